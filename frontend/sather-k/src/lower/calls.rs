//! Calls of routines, whether they run a function or are done in line.

use svm_bytecode::{Condition, Type as IrType};
use svm_frontend_ir::{Builder, Callee, Op, Terminator, Var};

use super::arrays::Array;
use super::layout::TERMINATED;
use super::ownership::Value;
use super::places::Place;
use super::tasks::Task;
use super::writer::FunctionWriter;
use super::{ProgramLowering, built_in, conversions, foreign_calls, invariants, objects};
use crate::check::{BodyId, has_fixed_bounds};
use crate::classes::{Home, Member, MemberId, MemberKind, TypeId};

impl ProgramLowering<'_, '_> {
    /// What a call of `id` runs, unless it is done in line. Requests that function or selector.
    pub(super) fn callee(&mut self, id: MemberId) -> Option<Callee> {
        let has_body = match self.universe.member(id).kind {
            MemberKind::Dispatch(_) | MemberKind::Call => return Some(Callee::Dispatch(self.selector(id))),
            MemberKind::Method(method) => method.body.is_some(),
            MemberKind::Reader(attribute) => self.universe.attribute(attribute).home == Home::Constant,
            MemberKind::Writer(attribute) => has_fixed_bounds(self.universe, attribute),
            MemberKind::Extent(_) | MemberKind::Terminated => false,
        };
        has_body.then(|| Callee::Direct(self.request(Task::Body(BodyId::Member(id)))))
    }
}

/// Calls the routine `id`. Gives its result, and then what its parameters pass out.
pub(super) fn call(writer: &mut FunctionWriter, id: MemberId, receiver: Value, inputs: &[Value]) -> Vec<Value> {
    let (member, caller) = (writer.program.universe.member(id), writer.member());
    let actual = writer.program.redirected(id, caller);
    if actual != id {
        let types = writer.program.universe.member(actual).signature.result.zip(member.signature.result);
        let text = call(writer, actual, receiver, inputs);
        return types
            .iter()
            .zip(text)
            .map(|(&(from, to), text)| conversions::convert(writer, text, from, to))
            .collect();
    }
    let results = match writer.program.callee(id) {
        Some(callee) => call_function(writer, callee, &member, receiver, inputs),
        None => call_in_line(writer, id, receiver, inputs),
    };
    // Inside its class, an object may pass through states that its invariant forbids.
    if matches!(member.kind, MemberKind::Writer(_)) && !writer.is_inside(member.owner) {
        invariants::check(writer, receiver.var, member.owner);
    }
    results
}

fn call_in_line(writer: &mut FunctionWriter, id: MemberId, receiver: Value, inputs: &[Value]) -> Vec<Value> {
    let member = writer.program.universe.member(id);
    match member.kind {
        MemberKind::Reader(attribute) => vec![Place::attribute(writer.program, receiver.var, attribute).load(writer)],
        MemberKind::Writer(attribute) => {
            Place::attribute(writer.program, receiver.var, attribute).assign(writer, inputs[0]);
            Vec::new()
        }
        MemberKind::Extent(dimension) if let Some(array) = Array::new(writer.program, receiver.var, member.owner) => {
            vec![Value::fresh(array.extent(&mut writer.code, dimension))]
        }
        MemberKind::Terminated => {
            vec![Value::fresh(writer.code.compute(Op::GetField(TERMINATED), &[receiver.var], IrType::I32))]
        }
        _ if writer.program.universe.is_external(member.owner) => foreign_calls::call(writer, id, inputs),
        MemberKind::Method(method) if writer.program.universe.is_predefined(method.name.span) => {
            built_in::call(writer, method.name.text, &member, receiver, inputs).into_iter().collect()
        }
        // A concrete class has left it deferred, which has been reported.
        _ => member.signature.outputs().map(|ty| Value::fresh(writer.var(ty))).collect(),
    }
}

fn call_function(
    writer: &mut FunctionWriter,
    callee: Callee,
    member: &Member,
    receiver: Value,
    inputs: &[Value],
) -> Vec<Value> {
    let args: Vec<Var> = [receiver].iter().chain(inputs).map(|value| value.var).collect();
    let results: Vec<Var> = member.signature.outputs().map(|ty| writer.var(ty)).collect();
    let emit_call = |code: &mut Builder| code.emit(Op::Call(callee), &args, &results);
    match (callee, member.name.text, &args[..], &results[..]) {
        (Callee::Direct(_), "init", [_], _) if writer.program.invariant_of(member.owner).is_some() => {
            invariants::suspend(writer, |writer| emit_call(&mut writer.code))
        }
        // `=` is defined for void too.
        (Callee::Dispatch(_), "is_equal", &[left, right], &[result])
            if writer.code.type_of(right).is_reference() && writer.code.type_of(result) == IrType::I32 =>
        {
            let code = &mut writer.code;
            let (is_void, on_void, on_object, done) =
                (code.all_zero(&[left]), code.block(), code.block(), code.block());
            code.end(Terminator::Branch { test: is_void, yes: on_void, no: on_object }, on_void);
            code.emit(Op::Compare(Condition::Eq), &[left, right], &[result]);
            code.end(Terminator::Jump(done), on_object);
            emit_call(code);
            code.fall_into(done);
        }
        _ => emit_call(&mut writer.code),
    }
    // What is dispatched or bound may be a reader, which gives the attribute's own object.
    let value = if matches!(callee, Callee::Direct(_)) { Value::fresh } else { Value::held };
    results.into_iter().map(value).collect()
}

/// Calls a routine that the library has for the compiler, and that a program cannot undefine.
pub(super) fn call_library(writer: &mut FunctionWriter, object: Var, ty: TypeId, name: &str, args: &[Var]) -> Var {
    let table = writer.program.universe.table(ty);
    let takes_args = |id: &&MemberId| writer.program.universe.member(**id).signature.parameters.len() == args.len();
    let id = table.named(name).iter().find(takes_args).unwrap_or_else(|| panic!("the library has the routine {name}"));
    let results = call(writer, *id, Value::held(object), &args.iter().copied().map(Value::held).collect::<Vec<_>>());
    results.first().map_or(object, |result| result.var)
}

/// As [`call_library`], for a routine of the predefined `class` that needs no object.
pub(super) fn call_class(writer: &mut FunctionWriter, class: &str, name: &str, args: &[Var]) -> Var {
    let class = writer.program.universe.predefined(class);
    let blank = objects::blank(writer, class);
    call_library(writer, blank, class, name, args)
}
