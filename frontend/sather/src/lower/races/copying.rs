//! Turns bulk copies of elements that have several parts into calls of a loop, which can then be guarded.

use svm_bytecode::{BinaryOp, Condition, RoutineId, Type};
use svm_frontend_ir::{Builder, Callee, Function, Op, Program, Terminator, Var, push};

use crate::lower::arrays::{read_element, write_element};

pub(super) fn copy_element_by_element(program: &mut Program) {
    let (mut loops, first_loop) = (Vec::new(), program.functions.len());
    for Function { blocks, vars, .. } in &mut program.functions {
        for inst in blocks.iter_mut().flat_map(|block| &mut block.insts).filter(|inst| inst.op == Op::CopyElements) {
            let arrays @ [Type::Ref(class), _] = [0, 2].map(|at| vars[inst.args[at].index()]) else { continue };
            let parts = program.classes[class.index()].element.iter().flatten().map(|part| part.register_type());
            let parts: Vec<Type> = parts.collect();
            if parts.len() > 1 {
                let routine = RoutineId::new(first_loop + push(&mut loops, copying_loop(arrays, &parts)));
                inst.op = Op::Call(Callee::Direct(routine));
            }
        }
    }
    program.functions.append(&mut loops);
}

/// Does what `CopyElements` does, going in the direction that is safe for ranges that overlap.
fn copying_loop([target, source]: [Type; 2], parts: &[Type]) -> Function {
    let mut code = Builder::new("copy elements".to_owned());
    let params @ [to, to_index, from, from_index, count] =
        [target, Type::I32, source, Type::I32, Type::I32].map(|ty| code.var(ty));
    code.function.params = params.into();
    let [top, done] = [(); 2].map(|()| code.block());
    let (zero, one, minus_one) = (code.int(0), code.int(1), code.int(-1));
    let (is_upwards, last) =
        (code.compare(Condition::Le, to_index, from_index), code.binary(BinaryOp::Sub, count, one));
    let offset = code.compute(Op::Select, &[is_upwards, zero, last], Type::I32);
    let step = code.compute(Op::Select, &[is_upwards, one, minus_one], Type::I32);
    code.fall_into(top);
    let has_more = code.compare(Condition::Gt, count, zero);
    code.continue_if(has_more, done);
    let [to_index, from_index] = [to_index, from_index].map(|start| code.binary(BinaryOp::Add, start, offset));
    let value: Vec<Var> = parts.iter().map(|&ty| code.var(ty)).collect();
    read_element(&mut code, from, from_index, &value);
    write_element(&mut code, to, to_index, &value);
    code.emit(Op::Binary(BinaryOp::Add), &[offset, step], &[offset]);
    code.emit(Op::Binary(BinaryOp::Sub), &[count, one], &[count]);
    code.end(Terminator::Jump(top), done);
    // Nothing is left to copy, but this faults if the count was negative.
    code.emit(Op::CopyElements, &params, &[]);
    code.leave(Terminator::Return(Vec::new()));
    code.function
}
