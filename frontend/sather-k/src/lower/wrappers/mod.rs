//! Functions that only pass a call on to a member: from dispatch, a bound method, the VM, a host or C.

mod forwarding;

use svm_bytecode::Type as IrType;
use svm_frontend_ir::{Op, Terminator, Var};

use super::closures::Closure;
use super::control::Control;
use super::layout::BOXED;
use super::ownership::Value;
use super::writer::FunctionWriter;
use super::{calls, invariants, objects};
use crate::classes::{MemberId, TypeId};
use forwarding::{Arrival, Forwarder};

/// The body of [`Task::Adapter`](super::Task::Adapter).
pub(super) fn adapter(writer: &mut FunctionWriter, dispatcher: MemberId, target: MemberId) {
    let (outer, actual) =
        (writer.program.universe.member(dispatcher).signature, writer.program.universe.member(target));
    let mut receiver = writer.code.param(IrType::Ref(writer.program.class(actual.owner)));
    if writer.program.universe.scalar(actual.owner).is_some() {
        receiver = writer.compute(Op::GetField(BOXED), &[receiver], actual.owner);
    }
    let forwarder = Forwarder::declare(writer, outer, target, Arrival::AsDeclared);
    // Objects of different classes are unequal, even if `is_equal` takes only its own.
    if let ("is_equal", &[Some(other)], [wanted], [IrType::I32]) =
        (actual.name.text, forwarder.arguments(), actual.signature.parameters, &writer.code.function.results[..])
        && !writer.program.universe.conforms(outer.parameters[0].ty, wanted.ty)
    {
        let is_comparable = objects::is_instance(writer, other, wanted.ty);
        let is_unequal = writer.code.all_zero(&[is_comparable]);
        writer.when(is_unequal, |writer| writer.code.leave(Terminator::Return(vec![is_comparable])));
    }
    forwarder.call(writer, &[Some(receiver)]);
}

/// The call of a bound method.
pub(super) fn closure_call(writer: &mut FunctionWriter, closure: &Closure) {
    let object = writer.code.param(IrType::Ref(closure.class(writer.program)));
    let held = closure.held_values(writer, object);
    let call = writer.program.universe.call_member(closure.ty);
    let outer = writer.program.universe.member(call).signature;
    Forwarder::declare(writer, outer, closure.member, Arrival::AsDeclared).call(writer, &held);
}

/// Calls `main`, and gives the exit status.
pub(super) fn entry(writer: &mut FunctionWriter, main: MemberId) {
    let member = writer.program.universe.member(main);
    let words = member.signature.parameters.iter().map(|_| calls::call_class(writer, "SYSTEM", "arguments", &[]));
    let words: Vec<_> = words.map(Value::fresh).collect();
    let object = objects::blank(writer, member.owner);
    let status =
        calls::call(writer, main, Value::fresh(object), &words).first().map_or_else(|| writer.code.int(0), |it| it.var);
    writer.code.return_values(&[status]);
}

pub(super) fn callback(writer: &mut FunctionWriter, id: MemberId) {
    let member = writer.program.universe.member(id);
    let no_object = objects::blank(writer, member.owner);
    Forwarder::declare(writer, member.signature, id, Arrival::AllAtStart).call(writer, &[Some(no_object)]);
}

pub(super) fn export(writer: &mut FunctionWriter, id: MemberId) {
    let member = writer.program.universe.member(id);
    let (receiver, outer) = (enter_from_host(writer, member.owner), writer.program.host_signature(member.signature));
    Forwarder::declare(writer, outer, id, Arrival::AllAtStart).call(writer, &[Some(receiver)]);
}

/// `#C` for a host, which passes the bounds.
pub(super) fn exported_creation(writer: &mut FunctionWriter, class: TypeId) {
    enter_from_host(writer, class);
    let bounds: Vec<Var> =
        writer.program.universe.table(class).bounds.iter().map(|_| writer.code.param(IrType::I32)).collect();
    let object = objects::create(writer, class, &bounds);
    writer.code.return_values(&[object]);
}

/// Starts a function that a host calls, and gives its receiver. Void stands for a blank object of a value class.
fn enter_from_host(writer: &mut FunctionWriter, owner: TypeId) -> Var {
    let receiver = writer.param(owner);
    if writer.program.universe.is_value(owner) {
        let is_void = writer.code.all_zero(&[receiver]);
        writer.when(is_void, |writer| {
            let blank = objects::blank(writer, owner);
            writer.code.emit(Op::Move, &[blank], &[receiver]);
        });
    }
    invariants::reset(writer);
    receiver
}
