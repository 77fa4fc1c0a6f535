//! Turns dispatch into a direct call where only one class can receive it.

use rustc_hash::FxHashMap;
use svm_bytecode::{Class, ClassId, RoutineId, SelectorId, Type};
use svm_frontend_ir::{Callee, Function, Inst, Op, Program, Terminator};

pub(super) fn method_of(class: &Class, selector: SelectorId) -> Option<RoutineId> {
    class.methods.iter().find(|method| method.selector == selector).map(|method| method.routine)
}

/// The program must be pruned, so that only classes with objects have methods.
pub(super) fn devirtualize(program: &mut Program) {
    let mut receivers = vec![Vec::new(); program.selectors.len()];
    for (id, class) in program.classes.iter().enumerate() {
        class.methods.iter().for_each(|method| receivers[method.selector.index()].push(ClassId::new(id)));
    }
    let target = |selector: SelectorId, receiver: Type| match (receiver, &receivers[selector.index()][..]) {
        (Type::Ref(class), _) | (_, &[class]) => Some((class, method_of(&program.classes[class.index()], selector)?)),
        _ => None,
    };
    program.functions.iter_mut().for_each(|function| bind_calls(function, target));
}

fn bind_calls(function: &mut Function, target: impl Fn(SelectorId, Type) -> Option<(ClassId, RoutineId)>) {
    let dispatches =
        |inst: &Inst| matches!(inst.op, Op::Call(Callee::Dispatch(_)) | Op::StartIterator(_, Callee::Dispatch(_)));
    let mut bound_sites = FxHashMap::default();
    for id in function.block_ids() {
        if !function[id].insts.iter().any(dispatches) {
            continue;
        }
        for mut inst in std::mem::take(&mut function[id].insts) {
            if let Op::Call(callee) | Op::StartIterator(_, callee) = &mut inst.op
                && let Callee::Dispatch(selector) = *callee
                && let Some((class, routine)) = target(selector, function.type_of(inst.args[0]))
            {
                *callee = Callee::Direct(routine);
                if let Op::StartIterator(site, callee) = inst.op {
                    bound_sites.insert(site, callee);
                }
                let receiver = function.add_var(Type::Ref(class));
                let cast = Inst::new(Op::Cast, &[inst.args[0]], &[receiver]);
                let require = Inst::new(Op::Require, &[receiver], &[]);
                function[id].insts.extend([cast.located(inst.at), require.located(inst.at)]);
                inst.args[0] = receiver;
            }
            function[id].insts.push(inst);
        }
    }
    for block in &mut function.blocks {
        if let Terminator::Resume { site, callee, .. } = &mut block.terminator {
            *callee = bound_sites.get(site).copied().unwrap_or(*callee);
        }
    }
}
