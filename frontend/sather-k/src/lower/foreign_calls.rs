//! Calls of the routines of external classes: those of C, of the host, and the library's natives.

use svm_bytecode::NativeImport;
use svm_frontend_ir::{Op, Var};

use super::calls;
use super::control::Control;
use super::ownership::Value;
use super::writer::FunctionWriter;
use crate::classes::{Member, MemberId, TypeId};

/// Gives the result, and then what the parameters pass out.
pub(super) fn call(writer: &mut FunctionWriter, id: MemberId, inputs: &[Value]) -> Vec<Value> {
    let member = writer.program.universe.member(id);
    if writer.program.universe.is_predefined(member.name.span) {
        return call_native(writer, &member, inputs);
    }
    let parameters = member.signature.parameters.iter().filter(|parameter| parameter.mode.passes_in());
    let args: Vec<Var> = inputs.iter().zip(parameters).map(|(&value, it)| pass(writer, value, it.ty)).collect();
    let crossing: Vec<TypeId> = member.signature.outputs().map(|ty| writer.program.crossing_type(ty)).collect();
    let results: Vec<Var> = crossing.iter().map(|&ty| writer.var(ty)).collect();
    writer.code.emit(Op::CallForeign(writer.program.import(id)), &args, &results);
    let typed = results.into_iter().zip(member.signature.outputs());
    typed.map(|(var, ty)| Value::fresh(receive(writer, var, ty))).collect()
}

/// What the other side is given for `value`, which is a `ty`.
fn pass(writer: &mut FunctionWriter, value: Value, ty: TypeId) -> Var {
    if !writer.program.universe.is(ty, "STRING") {
        return value.into_owned(writer, ty);
    }
    convert_text(writer, value.var, "STR", |writer| {
        calls::call_library(writer, value.var, ty, "trim_storage", &[]);
        calls::call_library(writer, value.var, ty, "characters", &[])
    })
}

/// The `ty` for what the other side has `given`.
fn receive(writer: &mut FunctionWriter, given: Var, ty: TypeId) -> Var {
    if !writer.program.universe.is(ty, "STRING") {
        return Value::held(given).into_owned(writer, ty);
    }
    convert_text(writer, given, "STRING", |writer| calls::call_class(writer, "STRING", "from_str", &[given]))
}

/// What `convert` gives, which is of the predefined `class`, or void if `text` is.
fn convert_text(
    writer: &mut FunctionWriter,
    text: Var,
    class: &str,
    convert: impl FnOnce(&mut FunctionWriter) -> Var,
) -> Var {
    let class = writer.program.universe.predefined(class);
    let result = writer.compute(Op::Const(0), &[], class);
    writer.unless_void(text, |writer| {
        let converted = convert(writer);
        writer.code.emit(Op::Move, &[converted], &[result]);
    });
    result
}

fn call_native(writer: &mut FunctionWriter, member: &Member, inputs: &[Value]) -> Vec<Value> {
    let args: Vec<Var> = inputs.iter().map(|input| input.var).collect();
    let results: Vec<Var> = member.signature.outputs().map(|ty| writer.var(ty)).collect();
    let op = if member.name.text == "copy_elements" {
        Op::CopyElements
    } else {
        let import = NativeImport { name: member.name.text.to_owned(), signature: writer.program.signature(member) };
        Op::CallNative(writer.program.tables.native(import))
    };
    writer.code.emit(op, &args, &results);
    results.into_iter().map(Value::fresh).collect()
}
