//! Has the VM keep each element whole in a bulk copy of elements that have several parts.

use rustc_hash::FxHashMap;
use svm_bytecode::{NativeId, RoutineId, Type};
use svm_frontend_ir::{Builder, Callee, Function, Op, Tables, Terminator, push};

use super::import;

pub(super) fn keep_elements_whole(tables: &mut Tables) {
    let native = import(tables, "value_copy", &[Type::Any, Type::I32, Type::Any, Type::I32, Type::I32], &[Type::I32]);
    let program = &mut tables.program;
    let (mut copiers, mut known, first) = (Vec::new(), FxHashMap::default(), program.functions.len());
    for Function { blocks, vars, .. } in &mut program.functions {
        for inst in blocks.iter_mut().flat_map(|block| &mut block.insts).filter(|inst| inst.op == Op::CopyElements) {
            let arrays @ [Type::Ref(class), _] = [0, 2].map(|at| vars[inst.args[at].index()]) else { continue };
            if program.classes[class.index()].element.as_ref().is_some_and(|parts| parts.len() > 1) {
                let index = *known.entry(arrays).or_insert_with(|| push(&mut copiers, copier(arrays, native)));
                inst.op = Op::Call(Callee::Direct(RoutineId::new(first + index)));
            }
        }
    }
    program.functions.append(&mut copiers);
}

/// Takes the operands of `CopyElements`. What the native refuses is left to that, which has nothing to copy or faults.
fn copier([target, source]: [Type; 2], native: NativeId) -> Function {
    let mut code = Builder::new("copy elements".to_owned());
    let params = [target, Type::I32, source, Type::I32, Type::I32].map(|ty| code.param(ty));
    let [refused, done] = [(); 2].map(|()| code.block());
    let is_copied = code.compute(Op::CallNative(native), &params, Type::I32);
    code.end(Terminator::Branch { test: is_copied, yes: done, no: refused }, refused);
    code.emit(Op::CopyElements, &params, &[]);
    code.fall_into(done);
    code.return_values(&[]);
    code.function
}
