//! Coercions, and the checked conversions that dispatch and hosts need.

use svm_bytecode::{BinaryOp, Conversion, Fault, Type as IrType};
use svm_frontend_ir::{Op, Var};

use super::arithmetic::Arithmetic;
use super::closures::Closure;
use super::control::Control;
use super::layout::{BOXED, ELEMENT};
use super::ownership::Value;
use super::streams::StreamObjectType;
use super::writer::FunctionWriter;
use super::{calls, numbers, objects, ownership};
use crate::classes::{Number, Scalar, Type, TypeId};

/// Makes a `to` of `value`, which is a `from`. It fails at run time if the object has the wrong class.
pub(super) fn convert(writer: &mut FunctionWriter, value: Value, from: TypeId, to: TypeId) -> Value {
    if from == to {
        return value;
    }
    let universe = &mut *writer.program.universe;
    Value::fresh(match (universe.ty(from), universe.ty(to)) {
        (Type::Error, _) | (_, Type::Error) => writer.var(to),
        (_, Type::Polymorphic(_)) if universe.conforms(from, to) => widen(writer, value, from),
        (Type::Polymorphic(_), Type::Class(_) | Type::Polymorphic(_)) => {
            return Value::held(narrow_checked(writer, value.var, to));
        }
        (Type::Method(..), Type::Method(..)) => convert_method(writer, value.var, from, to),
        _ => match convert_class(writer, value.var, from, to) {
            Some(converted) => converted,
            None if writer.program.universe.is_value(from) || writer.program.universe.is_value(to) => {
                fail_as_wrong_class(writer, to);
                writer.var(to)
            }
            None => {
                writer.unless_void(value.var, |writer| fail_as_wrong_class(writer, to));
                objects::blank(writer, to)
            }
        },
    })
}

/// Gives nothing if no `from` can become a `to`.
fn convert_class(writer: &mut FunctionWriter, var: Var, from: TypeId, to: TypeId) -> Option<Var> {
    let universe = &mut *writer.program.universe;
    let (scalar, numbers) = (universe.scalar(from), universe.number(from).zip(universe.number(to)));
    let (str, string) = (universe.predefined("STR"), universe.predefined("STRING"));
    let [strs, strings] = [str, string].map(|text| universe.predefined_array("ARRAY", 1, text));
    Some(match (scalar, numbers) {
        _ if scalar.is_some() && scalar == universe.scalar(to) => var,
        (_, Some((from, to))) => convert_number(writer, var, from, to),
        (Some(scalar), _) if universe.is(to, "ROW") => spread_bits(writer, var, scalar, to)?,
        _ if to == string && universe.is_subtype(from, str) => {
            let text = convert(writer, Value::held(var), from, str).var;
            calls::call_class(writer, "STRING", "from_str", &[text])
        }
        _ if (from, to) == (string, str) => calls::call_class(writer, "HOST_TEXT", "str", &[var]),
        _ if (from, to) == (strings, strs) => calls::call_class(writer, "HOST_TEXT", "strs", &[var]),
        _ if (from, to) == (strs, strings) => calls::call_class(writer, "HOST_TEXT", "strings", &[var]),
        _ if universe.is_value(to) && universe.is_subtype(from, to) => ownership::copy_as(writer, var, from, to),
        _ => return None,
    })
}

/// Makes a `from` fit for any polymorphic type.
fn widen(writer: &mut FunctionWriter, value: Value, from: TypeId) -> Var {
    writer.program.admit(from);
    if writer.program.universe.scalar(from).is_none() {
        return value.into_owned(writer, from);
    }
    let class = writer.program.class(from);
    let boxed = writer.code.compute(Op::New, &[], IrType::Ref(class));
    writer.code.emit(Op::SetField(BOXED), &[boxed, value.var], &[]);
    boxed
}

/// The object of a polymorphic type as a `to`, to which it may not conform.
fn narrow_checked(writer: &mut FunctionWriter, object: Var, to: TypeId) -> Var {
    let mut conforms = objects::is_instance(writer, object, to);
    if !writer.program.universe.is_value(to) {
        let is_void = writer.code.all_zero(&[object]);
        conforms = writer.code.binary(BinaryOp::Or, conforms, is_void);
    }
    let is_wrong = writer.code.all_zero(&[conforms]);
    writer.when(is_wrong, |writer| fail_as_wrong_class(writer, to));
    objects::narrow(writer, object, to)
}

/// Only a signature that mentions `SAME` lets a polymorphic call come to this.
fn fail_as_wrong_class(writer: &mut FunctionWriter, wanted: TypeId) {
    let message = format!(
        "`SAME` has another meaning in the receiver's class, so this call needs a `{}`",
        writer.program.universe.type_name(wanted)
    );
    writer.code.fail(&mut writer.program.tables, Fault::Cast, &message);
}

/// The `BITS[n]` of a simple value.
fn spread_bits(writer: &mut FunctionWriter, value: Var, scalar: Scalar, to: TypeId) -> Option<Var> {
    let (bits, width) = (numbers::raw_bits(&mut writer.code, value, scalar), writer.code.int(scalar.width()? as i32));
    let row = writer.compute(Op::NewArray, &[width], to);
    writer.count_to(width, |writer, index| {
        let place = numbers::resize(&mut writer.code, index, IrType::I64, Conversion::Signed);
        let one = numbers::integer(&mut writer.code, 1, IrType::I64);
        let shifted = writer.code.binary(BinaryOp::ShiftRightUnsigned, bits, place);
        let bit = writer.code.binary(BinaryOp::And, shifted, one);
        let bit = numbers::resize(&mut writer.code, bit, IrType::I32, Conversion::Signed);
        writer.code.emit(Op::SetElement(ELEMENT), &[row, index, bit], &[]);
    });
    Some(row)
}

/// Wraps a bound method or a stream object in one of another type, or makes a stream object. Void stays void.
fn convert_method(writer: &mut FunctionWriter, method: Var, from: TypeId, to: TypeId) -> Var {
    let (converted, member) = (writer.compute(Op::Const(0), &[], to), writer.program.universe.call_member(from));
    writer.unless_void(method, |writer| {
        let object_type = StreamObjectType::of(writer.program, to);
        let ty = object_type.map_or(to, StreamObjectType::bound_stream);
        let count = writer.program.universe.member(member).signature.parameters.len();
        let wrapper = Closure { member, is_held: (0..=count).map(|slot| slot == 0).collect(), ty };
        let bound = if ty == from { method } else { wrapper.create(writer, &[method]) };
        let value = object_type.map_or(bound, |object_type| object_type.create(writer, bound));
        writer.code.emit(Op::Move, &[value], &[converted]);
    });
    converted
}

fn convert_number(writer: &mut FunctionWriter, value: Var, from: Number, to: Number) -> Var {
    // `INTINF` converts to and from only the widest number of each kind, with the routines `name` and `from_name`.
    let (widest, name) = match if from == Number::Unbounded { to } else { from } {
        Number::Unsigned(_) => (Number::Unsigned(64), "long_unsigned"),
        Number::Float(_) => (Number::Float(64), "fltd"),
        _ => (Number::Signed(64), "long_int"),
    };
    match (from, to) {
        _ if from == to => value,
        (_, Number::Unbounded) => {
            let value = Arithmetic::new(writer).convert(value, from, widest);
            calls::call_class(writer, "INTINF", &format!("from_{name}"), &[value])
        }
        (Number::Unbounded, _) => {
            let class = writer.program.universe.predefined("INTINF");
            let value = calls::call_library(writer, value, class, name, &[]);
            Arithmetic::new(writer).convert(value, widest, to)
        }
        _ => Arithmetic::new(writer).convert(value, from, to),
    }
}
