//! Gives every iterator a frame class and the routines that start and resume it, and every iterator selector a second
//! selector, which resumes the frame that the first one makes.

use std::mem::take;

use svm_bytecode::{Class, ClassId, ConstantId, Method, RoutineId, SelectorId, Signature, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, Callee, Function, Inst, Op, Program, Selector, Terminator};

use super::delegation::delegating_sites;
use super::machine::{self, Machine};
use super::sites::{Machines, lower_sites};
use super::threading::thread_states;
use crate::Level;

const TOO_DEEP: &[u8] = b"stack overflow: iterators are nested too deeply";

pub(crate) fn lower_iterators(program: &mut Program, level: Level) {
    let function_count = program.functions.len();
    let machines = declare_machines(program);
    let too_deep = program.constants.iter().position(|constant| constant == TOO_DEEP).unwrap_or_else(|| {
        program.constants.push(TOO_DEEP.to_vec());
        program.constants.len() - 1
    });
    for id in (0..function_count).map(RoutineId::new) {
        let function = &mut program.functions[id.index()];
        lower_iterator_objects(function, &machines);
        let delegating = delegating_sites(function, id);
        let sites = lower_sites(function, &delegating, &machines);
        if level == Level::Full && !sites.started_flags.is_empty() {
            thread_states(function, &sites.started_flags);
            ir::tidy(function);
        }
        if let Some(machine) = machines.of_iterator[id.index()] {
            let built = machine::build(take(function), machine.frame, &sites, ConstantId::new(too_deep));
            program.classes[machine.frame.index()].fields = built.fields;
            program.functions[machine.start.index()] = built.start;
            program.functions[machine.resume.index()] = built.resume;
        }
    }
}

/// An iterator that is an object is its frame, so its two operations are dispatched calls.
fn lower_iterator_objects(function: &mut Function, machines: &Machines) {
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        let selector = match inst.op {
            Op::OpenIterator(selector) => Some(selector),
            Op::StepIterator(selector) => machines.resume_selector[selector.index()],
            _ => None,
        };
        inst.op = selector.map_or(inst.op, |selector| Op::Call(Callee::Dispatch(selector)));
    }
}

/// Makes the table entries. The frames' fields and the routines' code come later.
fn declare_machines(program: &mut Program) -> Machines {
    let mut machines = Machines { of_iterator: Vec::new(), resume_selector: Vec::new() };
    for id in 0..program.functions.len() {
        let machine = program.functions[id].is_iterator().then(|| {
            let frame = ClassId::new(program.classes.len());
            program.classes.push(Class { name: program.functions[id].name.clone(), ..Class::default() });
            let start = add_function(program, Function::default());
            Machine { frame, start, resume: RoutineId::new(id) }
        });
        machines.of_iterator.push(machine);
    }
    for id in 0..program.selectors.len() {
        let resume_id = SelectorId::new(program.selectors.len());
        let selector = &mut program.selectors[id];
        let resume = selector.hot_params.take().map(|hot_params| {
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
            let opener = opener(&program.functions[export.routine.index()], machine);
            export.routine = add_function(program, Function { results: vec![Type::Ref(machine.frame)], ..opener });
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
                method.routine = *openers[iterator]
                    .get_or_insert_with(|| add_function(program, opener(&program.functions[iterator], machine)));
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

/// The method that starts `iterator` in a new frame.
fn opener(iterator: &Function, machine: Machine) -> Function {
    let mut opener =
        Function { name: format!("{} (open)", iterator.name), results: vec![Type::Any], ..Function::default() };
    opener.params = iterator.params.iter().map(|&param| opener.add_var(iterator.type_of(param))).collect();
    let frame = opener.add_var(Type::Ref(machine.frame));
    let args: Vec<_> = [frame].into_iter().chain(opener.params.iter().copied()).collect();
    let start = Inst::new(Op::Call(Callee::Direct(machine.start)), &args, &[frame]);
    opener.add_block(Block::new(vec![start], Terminator::Return(vec![frame])));
    opener
}

fn add_function(program: &mut Program, function: Function) -> RoutineId {
    program.functions.push(function);
    RoutineId::new(program.functions.len() - 1)
}
