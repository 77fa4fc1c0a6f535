//! The routines that the library declares and leaves deferred, because only the compiler can write them.

use svm_bytecode::Condition;
use svm_frontend_ir::{Callee, Op, Var};

use super::arithmetic::Arithmetic;
use super::arrays::Array;
use super::control::Control;
use super::ownership::Value;
use super::tasks::{Generated, Task};
use super::writer::FunctionWriter;
use super::{calls, objects};
use crate::classes::{Member, TypeId};

/// Calls `member`, which the library declares as `name`. An heir may have renamed it.
pub(super) fn call(
    writer: &mut FunctionWriter,
    name: &str,
    member: &Member,
    own: Value,
    inputs: &[Value],
) -> Option<Value> {
    let (ty, args) = (member.owner, inputs.iter().map(|input| input.var).collect::<Vec<_>>());
    let scalar = writer.program.universe.scalar(ty);
    let result = match (name, scalar) {
        ("type", _) => {
            let name = writer.text(writer.program.universe.type_name(ty).as_bytes());
            Some(calls::call_class(writer, "TYPE", "named", &[name]))
        }
        ("copy", Some(_)) => Some(own.var),
        ("copy", None) => {
            writer.code.emit(Op::Require, &[own.var], &[]);
            Some(objects::call_generated(writer, Generated::Clone, ty, &[own.var]))
        }
        ("is_equal", _) if writer.code.type_of(args[0]).is_reference() => {
            Some(equals_object(writer, own.var, ty, args[0]))
        }
        ("string", None) => {
            writer.code.emit(Op::Require, &[own.var], &[]);
            let routine = writer.program.request(Task::Generated(Generated::Text, ty));
            Some(writer.compute(Op::Call(Callee::Direct(routine)), &[own.var], member.signature.result?))
        }
        (_, Some(scalar)) => Arithmetic::new(writer).routine(name, scalar, own.var, &args),
        (_, None) => {
            // An element is held by its array, and not fresh like the results above.
            let array = Array::new(writer.program, own.var, ty);
            if let Some(result) = array.and_then(|array| array.routine(writer, name, inputs)) {
                return Some(result);
            }
            None
        }
    };
    // Only a class that has been reported as wrong can have a routine that does not suit it.
    member.signature.result.map(|ty| Value::fresh(result.unwrap_or_else(|| writer.var(ty))))
}

/// The predefined `=`, whose argument `other` may be of any class.
fn equals_object(writer: &mut FunctionWriter, own: Var, ty: TypeId, other: Var) -> Var {
    if !writer.program.universe.is_value(ty) {
        return writer.code.compare(Condition::Eq, own, other);
    }
    let (is_same_class, is_equal) = (objects::is_instance(writer, other, ty), writer.code.int(0));
    writer.when(is_same_class, |writer| {
        let other = objects::narrow(writer, other, ty);
        let op = match writer.program.universe.scalar(ty) {
            Some(_) => Op::Compare(Condition::Eq),
            None => Op::Call(Callee::Direct(writer.program.request(Task::Generated(Generated::Equal, ty)))),
        };
        writer.code.emit(op, &[own, other], &[is_equal]);
    });
    is_equal
}
