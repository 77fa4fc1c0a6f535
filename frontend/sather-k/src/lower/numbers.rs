//! Operations on numbers that cannot fail.
//!
//! A number that is narrower than its variable is kept extended, with its sign if it has one.

use std::ops::RangeInclusive;

use svm_bytecode::{BinaryOp, Condition, Conversion, Type as IrType};
use svm_frontend_ir::{Builder, Op, Var};

use super::layout::scalar_storage;
use crate::classes::{Number, Scalar};

/// A constant with the low bits of `value`.
pub(super) fn integer(code: &mut Builder, value: i128, ty: IrType) -> Var {
    code.compute(Op::Const(if ty == IrType::I32 { (value as i32).into() } else { value as i64 }), &[], ty)
}

pub(super) fn real(code: &mut Builder, value: f64, ty: IrType) -> Var {
    let bits = if ty == IrType::F32 { (value as f32).to_bits().into() } else { value.to_bits() as i64 };
    code.compute(Op::Const(bits), &[], ty)
}

/// Converts `value`, unless it has the type `to` already.
pub(super) fn resize(code: &mut Builder, value: Var, to: IrType, conversion: Conversion) -> Var {
    if code.type_of(value) == to { value } else { code.compute(Op::Convert(conversion), &[value], to) }
}

pub(super) fn increment(code: &mut Builder, counter: Var) {
    let one = code.int(1);
    code.emit(Op::Binary(BinaryOp::Add), &[counter, one], &[counter]);
}

/// Drops the bits that are beyond a narrow type.
pub(super) fn wrap(code: &mut Builder, value: Var, scalar: Scalar) -> Var {
    let Some(width) = scalar.width().filter(|&width| width < 32) else { return value };
    if scalar != Scalar::Number(Number::Signed(width)) {
        let mask = code.int((1 << width) - 1);
        return code.binary(BinaryOp::And, value, mask);
    }
    let spare = code.int(32 - width as i32);
    let high = code.binary(BinaryOp::ShiftLeft, value, spare);
    code.binary(BinaryOp::ShiftRight, high, spare)
}

/// The bits of a simple value, in the low end of an `I64`.
pub(super) fn raw_bits(code: &mut Builder, value: Var, scalar: Scalar) -> Var {
    let bits = match scalar {
        Scalar::Number(Number::Float(width)) => {
            resize(code, value, if width == 32 { IrType::I32 } else { IrType::I64 }, Conversion::Bits)
        }
        Scalar::Number(Number::Signed(width)) => wrap(code, value, Scalar::Number(Number::Unsigned(width))),
        _ => value,
    };
    resize(code, bits, IrType::I64, Conversion::Unsigned)
}

pub(super) fn from_raw_bits(code: &mut Builder, bits: Var, scalar: Scalar) -> Var {
    let register = scalar_storage(scalar).register_type();
    let low = if matches!(register, IrType::I32 | IrType::F32) {
        resize(code, bits, IrType::I32, Conversion::Signed)
    } else {
        bits
    };
    let value = resize(code, low, register, Conversion::Bits);
    if scalar == Scalar::Boolean {
        let one = code.int(1);
        return code.binary(BinaryOp::And, value, one);
    }
    wrap(code, value, scalar)
}

/// Whether `value` lies in `range`, whose ends are values of its type. It is signed only if it is a signed `number`.
pub(super) fn is_within(code: &mut Builder, value: Var, number: Option<Number>, range: &RangeInclusive<i128>) -> Var {
    let [low, high] = [*range.start(), *range.end()].map(|end| integer(code, end, code.type_of(value)));
    let at_most = if matches!(number, Some(Number::Signed(_))) { Condition::Le } else { Condition::LeU };
    let tests = [(low, value), (value, high)].map(|(small, large)| code.compare(at_most, small, large));
    code.binary(BinaryOp::And, tests[0], tests[1])
}
