//! Removes the parameters that a routine never needs, such as a `self` that a recursion only passes on.

use svm_bytecode::RoutineId;
use svm_frontend_ir::{Callee, Op, Program, Var};

pub(super) fn remove_dead_params(program: &mut Program) {
    let needed = needed_params(program);
    for (function, own) in program.functions.iter_mut().zip(&needed) {
        let mut flags = own.iter();
        function.params.retain(|_| flags.next() == Some(&true));
        for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
            if let Op::Call(Callee::Direct(callee)) = inst.op {
                let mut flags = needed[callee.index()].iter();
                inst.args.retain(|_| flags.next() == Some(&true));
            }
        }
    }
}

/// A routine, and a position among its parameters.
type Param = (RoutineId, usize);

fn needed_params(program: &Program) -> Vec<Vec<bool>> {
    let counts = program.functions.iter().map(|function| function.params.len());
    let mut needed: Vec<Vec<bool>> = counts.clone().map(|count| vec![false; count]).collect();
    // For each parameter, those that are passed to it.
    let mut sources: Vec<Vec<Vec<Param>>> = counts.map(|count| vec![Vec::new(); count]).collect();
    let mut pending: Vec<Param> = Vec::new();
    let methods = program.classes.iter().flat_map(|class| &class.methods).map(|method| method.routine);
    for routine in methods.chain(program.roots()) {
        pending.extend((0..needed[routine.index()].len()).map(|position| (routine, position)));
    }
    for (id, function) in program.functions.iter().enumerate() {
        let mut params = vec![None; function.vars.len()];
        for (position, param) in function.params.iter().enumerate() {
            params[param.index()] = Some((RoutineId::new(id), position));
        }
        let param = |var: &Var| params[var.index()];
        pending.extend(function.blocks.iter().flat_map(|block| block.terminator.args()).filter_map(param));
        for inst in function.insts() {
            match inst.op {
                Op::Call(Callee::Direct(callee)) => {
                    sources[callee.index()].iter_mut().zip(&inst.args).for_each(|(list, arg)| list.extend(param(arg)));
                }
                _ => pending.extend(inst.args.iter().filter_map(param)),
            }
        }
    }
    while let Some((routine, position)) = pending.pop() {
        needed[routine.index()][position] = true;
        pending.append(&mut sources[routine.index()][position]);
    }
    needed
}
