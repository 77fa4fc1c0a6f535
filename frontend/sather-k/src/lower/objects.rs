//! Making objects, and seeing them through polymorphic types.

use svm_bytecode::{BinaryOp, Condition, Type as IrType};
use svm_frontend_ir::{Callee, Op, Var};

use super::control::Control;
use super::layout::{BOXED, ELEMENT, field};
use super::tasks::{Generated, Task};
use super::writer::FunctionWriter;
use crate::check::BodyId;
use crate::check::typed::Check;
use crate::classes::TypeId;

/// An initialised object of the class `ty`.
pub(super) fn create(writer: &mut FunctionWriter, ty: TypeId, bounds: &[Var]) -> Var {
    let creation = writer.program.request(Task::Body(BodyId::Creation(ty)));
    writer.compute(Op::Call(Callee::Direct(creation)), bounds, ty)
}

/// Void, or zero, or a value object that nothing has initialised.
pub(super) fn blank(writer: &mut FunctionWriter, ty: TypeId) -> Var {
    if writer.program.is_owned(ty) && !writer.program.universe.is_polymorphic(ty) {
        return call_generated(writer, Generated::Blank, ty, &[]);
    }
    writer.compute(Op::Const(0), &[], ty)
}

/// A zeroed object of the class `ty`. A `ROW` needs no extent.
pub(super) fn allocate(writer: &mut FunctionWriter, ty: TypeId, extents: &[Var]) -> Var {
    let length = match (writer.program.layout(ty).array, extents) {
        (None, _) => return writer.compute(Op::New, &[], ty),
        (Some(array), _) if let Some(length) = array.length => writer.code.int(length as i32),
        (_, &[length]) => length,
        _ => extents.iter().fold(writer.code.int(1), |product, &extent| {
            let zero = writer.code.int(0);
            let faults = [
                writer.code.compare(Condition::Lt, extent, zero),
                writer.code.binary(BinaryOp::MulOverflows, product, extent),
            ];
            faults.into_iter().for_each(|fault| writer.fail_if(fault, Check::Index));
            writer.code.binary(BinaryOp::Mul, product, extent)
        }),
    };
    let array = writer.compute(Op::NewArray, &[length], ty);
    for (position, &extent) in extents.iter().enumerate().filter(|_| extents.len() > 1) {
        writer.code.emit(Op::SetField(field(position)), &[array, extent], &[]);
    }
    array
}

/// Gives each element of `array` what `element` makes from its index.
pub(super) fn fill(writer: &mut FunctionWriter, array: Var, element: impl FnOnce(&mut FunctionWriter, Var) -> Var) {
    let length = writer.code.compute(Op::Length, &[array], IrType::I32);
    writer.count_to(length, |writer, index| {
        let value = element(writer, index);
        writer.code.emit(Op::SetElement(ELEMENT), &[array, index, value], &[]);
    });
}

/// Calls a generated routine that gives a `ty`.
pub(super) fn call_generated(writer: &mut FunctionWriter, routine: Generated, ty: TypeId, args: &[Var]) -> Var {
    let callee = match writer.program.universe.is_polymorphic(ty) {
        true => Callee::Dispatch(writer.program.generated_selector(routine, ty)),
        false => Callee::Direct(writer.program.request(Task::Generated(routine, ty))),
    };
    writer.compute(Op::Call(callee), args, ty)
}

pub(super) fn is_instance(writer: &mut FunctionWriter, object: Var, ty: TypeId) -> Var {
    let set = writer.program.class_set(ty);
    writer.code.compute(Op::InstanceOf(set), &[object], IrType::I32)
}

/// An object that is known to conform to `to`, as a value of that type.
pub(super) fn narrow(writer: &mut FunctionWriter, object: Var, to: TypeId) -> Var {
    if writer.program.universe.is_polymorphic(to) {
        return object;
    }
    let class = writer.program.class(to);
    let exact = writer.code.compute(Op::Cast, &[object], IrType::Ref(class));
    if writer.program.universe.scalar(to).is_some() { writer.compute(Op::GetField(BOXED), &[exact], to) } else { exact }
}
