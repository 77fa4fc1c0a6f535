//! Gives every family of iterators a frame class and the routines that start and resume it, and every iterator selector
//! a second selector, which resumes the frame that the first one makes.

use std::mem::take;

use svm_bytecode::{Class, ClassId, ClassSet, ClassSetId, ConstantId, Method, RoutineId, SelectorId, Signature, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{BlockId, Callee, Function, Inst, Op, Program, Selector, Terminator, Var};

use super::family::{Family, Part, families};
use super::machine::{self, Machine};
use super::sites::{Machines, lower_sites};
use super::threading::thread_states;
use crate::Level;
use crate::append::{branch_on, compute, empty_block};
use crate::call_graph::CallGraph;

const TOO_DEEP: &[u8] = b"stack overflow: iterators are nested too deeply";

pub(crate) fn lower_iterators(program: &mut Program, level: Level) {
    let (families, is_started) = (families(program), started_iterators(program));
    let graph = CallGraph::new(program, |op| match op {
        Op::StartIterator(_, callee) => Some(callee),
        Op::Delegate(inner) => Some(Callee::Direct(inner)),
        _ => None,
    });
    let machines = declare_machines(program, &families);
    let too_deep = program.constants.iter().position(|constant| constant == TOO_DEEP).unwrap_or_else(|| {
        program.constants.push(TOO_DEEP.to_vec());
        program.constants.len() - 1
    });
    let mut site_vars = Vec::new();
    for (id, function) in (0..is_started.len()).map(RoutineId::new).zip(&mut program.functions) {
        lower_iterator_objects(function, &machines);
        let sites = lower_sites(function, &machines, |callee| graph.call_each_other(Callee::Direct(id), callee));
        if level == Level::Full && !sites.started_flags.is_empty() {
            thread_states(function, &sites.started_flags);
            ir::tidy(function);
        }
        site_vars.push(sites);
    }
    for members in families {
        let parts = members.iter().map(|&id| Part {
            id,
            code: take(&mut program.functions[id.index()]),
            sites: take(&mut site_vars[id.index()]),
            start: is_started[id.index()].then(|| machines.of(id).start),
        });
        let Machine { frame, resume, .. } = machines.of(members[0]);
        let built = machine::build(Family::merge(parts.collect()), frame, ConstantId::new(too_deep));
        program.classes[frame.index()].fields = built.fields;
        for (id, function) in built.starts.into_iter().chain([(resume, built.resume)]) {
            program.functions[id.index()] = function;
        }
    }
}

/// For each function, whether a site, a selector or a host may start it.
fn started_iterators(program: &Program) -> Vec<bool> {
    let direct = program.functions.iter().flat_map(Function::insts).filter_map(|inst| match inst.op {
        Op::StartIterator(_, Callee::Direct(id)) => Some(id),
        _ => None,
    });
    let methods = program.classes.iter().flat_map(|class| &class.methods).map(|method| method.routine);
    let mut is_started = vec![false; program.functions.len()];
    direct.chain(methods).chain(program.roots()).for_each(|id| is_started[id.index()] = true);
    is_started
}

/// An iterator that is an object is its frame, so its two operations are dispatched calls.
fn lower_iterator_objects(function: &mut Function, machines: &Machines) {
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        let selector = match inst.op {
            Op::OpenIterator(selector) => {
                // It has no used frame to pass, and a new variable is void.
                inst.args.push(Var(function.vars.len() as u32));
                function.vars.push(Type::Any);
                Some(selector)
            }
            Op::StepIterator(selector) => machines.resume_selector[selector.index()],
            _ => None,
        };
        inst.op = selector.map_or(inst.op, |selector| Op::Call(Callee::Dispatch(selector)));
    }
}

/// Makes the table entries. The frames' fields and the routines' code come later.
fn declare_machines(program: &mut Program, families: &[Vec<RoutineId>]) -> Machines {
    let mut machines = Machines { of_iterator: vec![None; program.functions.len()], resume_selector: Vec::new() };
    for members in families {
        let (frame, resume) = (ClassId::new(program.classes.len()), members[0]);
        program.classes.push(Class { name: program.functions[resume.index()].name.clone(), ..Class::default() });
        for member in members {
            let start = add_function(program, Function::default());
            machines.of_iterator[member.index()] = Some(Machine { frame, start, resume });
        }
    }
    for id in 0..program.selectors.len() {
        let resume_id = SelectorId::new(program.selectors.len());
        let selector = &mut program.selectors[id];
        let resume = selector.hot_params.take().map(|hot_params| {
            selector.signature.params.push(Type::Any);
            let yielded = std::mem::replace(&mut selector.signature.results, vec![Type::Any]);
            let params = [Type::Any].into_iter().chain(hot_params).collect();
            let signature = Signature { params, results: [Type::I32].into_iter().chain(yielded).collect() };
            Selector { name: format!("{} (resume)", selector.name), signature, hot_params: None }
        });
        machines.resume_selector.push(resume.is_some().then_some(resume_id));
        program.selectors.extend(resume);
    }
    split_methods(program, &machines);
    split_exports(program, &machines);
    machines
}

fn split_exports(program: &mut Program, machines: &Machines) {
    let mut exports = take(&mut program.exports.routines);
    for export in &mut exports {
        if let Some(machine) = machines.of_iterator[export.routine.index()] {
            let (mut opener, frame) = begin_opener(&program.functions[export.routine.index()], machine);
            opener.results = vec![Type::Ref(machine.frame)];
            start_and_return(&mut opener, BlockId::ENTRY, machine, frame);
            export.routine = add_function(program, opener);
            export.resume = Some(machine.resume);
        }
    }
    program.exports.routines = exports;
}

fn split_methods(program: &mut Program, machines: &Machines) {
    let mut openers = vec![None; machines.of_iterator.len()];
    let mut frame_methods = Vec::new();
    for class in 0..program.classes.len() {
        let mut methods = take(&mut program.classes[class].methods);
        for method in &mut methods {
            let iterator = method.routine.index();
            if let (Some(machine), Some(selector)) =
                (machines.of_iterator[iterator], machines.resume_selector[method.selector.index()])
            {
                frame_methods.push((machine.frame, Method { selector, routine: machine.resume }));
                method.routine =
                    *openers[iterator].get_or_insert_with(|| add_opening_method(program, iterator, machine));
            }
        }
        program.classes[class].methods = methods;
    }
    for (frame, method) in frame_methods {
        let methods = &mut program.classes[frame.index()].methods;
        if !methods.contains(&method) {
            methods.push(method);
        }
    }
}

/// Adds the method that starts `iterator`. Its last parameter is void or a used frame, which may be of another class.
fn add_opening_method(program: &mut Program, iterator: usize, machine: Machine) -> RoutineId {
    let (mut opener, frame) = begin_opener(&program.functions[iterator], machine);
    let (used, set) = (opener.add_var(Type::Any), ClassSetId::new(program.class_sets.len()));
    program.class_sets.push(ClassSet { classes: vec![machine.frame] });
    let fits = compute(&mut opener, BlockId::ENTRY, Op::InstanceOf(set), &[used], Type::I32);
    let (reuse, start) = branch_on(&mut opener, BlockId::ENTRY, fits);
    opener[reuse].insts.push(Inst::new(Op::Cast, &[used], &[frame]));
    opener[reuse].terminator = Terminator::Jump(start);
    start_and_return(&mut opener, start, machine, frame);
    opener.params.push(used);
    add_function(program, opener)
}

/// Gives a routine with the parameters of `iterator` and an empty entry, and its variable for the frame.
fn begin_opener(iterator: &Function, machine: Machine) -> (Function, Var) {
    let mut opener =
        Function { name: format!("{} (open)", iterator.name), results: vec![Type::Any], ..Function::default() };
    opener.params = iterator.params.iter().map(|&param| opener.add_var(iterator.type_of(param))).collect();
    empty_block(&mut opener);
    let frame = opener.add_var(Type::Ref(machine.frame));
    (opener, frame)
}

fn start_and_return(opener: &mut Function, block: BlockId, machine: Machine, frame: Var) {
    let args = [&[frame], &opener.params[..]].concat();
    opener[block].insts.push(Inst::new(Op::Call(Callee::Direct(machine.start)), &args, &[frame]));
    opener[block].terminator = Terminator::Return(vec![frame]);
}

fn add_function(program: &mut Program, function: Function) -> RoutineId {
    program.functions.push(function);
    RoutineId::new(program.functions.len() - 1)
}
