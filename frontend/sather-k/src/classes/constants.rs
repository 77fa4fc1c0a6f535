//! Values that are known at compile time, and the exact arithmetic of literals.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

use super::{Number, Scalar};
use crate::syntax::tree::Literal;

/// A larger result is left for `INTINF` to compute at run time.
const MAX_BITS: usize = 1 << 16;
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant<'a> {
    Integer(IBig),
    Real(f64),
    /// With the number of bits that its digits spell.
    Bits(IBig, usize),
    Boolean(bool),
    Character(u8),
    Text(&'a [u8]),
}

impl<'a> Constant<'a> {
    pub fn of(literal: Literal<'a>) -> Self {
        let parse = |digits, radix| IBig::from_str_radix(digits, radix).unwrap_or_default();
        match literal {
            Literal::Integer(digits) => Self::Integer(parse(digits, 10)),
            Literal::Bits { digits, bits_per_digit } => {
                Self::Bits(parse(digits, 1 << bits_per_digit), digits.len() * bits_per_digit)
            }
            Literal::Real(value) => Self::Real(value),
            Literal::Boolean(value) => Self::Boolean(value),
            Literal::Character(byte) => Self::Character(byte),
            Literal::String(bytes) => Self::Text(bytes),
        }
    }

    pub fn integer(self) -> Option<IBig> {
        if let Self::Integer(value) | Self::Bits(value, _) = self { Some(value) } else { None }
    }

    pub(super) fn boolean(self) -> Option<bool> {
        if let Self::Boolean(value) = self { Some(value) } else { None }
    }

    pub fn real(&self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value.to_f64().value()),
            Self::Real(value) => Some(*value),
            _ => None,
        }
    }

    /// Its value as a `scalar` that is not a float. Bits are read as they would be in that type.
    pub fn ordinal(self, scalar: Scalar) -> Option<i128> {
        Some(match (self, scalar) {
            (Self::Bits(bits, _), Scalar::Number(Number::Signed(width))) => {
                (i128::try_from(bits).ok()? << (128 - width)) >> (128 - width)
            }
            (Self::Boolean(value), _) => value.into(),
            (Self::Character(byte), _) => byte.into(),
            (other, _) => other.integer()?.try_into().ok()?,
        })
    }

    /// The same number as a `number`, if it fits and keeps any fraction.
    pub(super) fn coerced(self, number: Number) -> Option<Self> {
        match (number, &self) {
            (Number::Float(bits), _) => {
                let value = self.real().filter(|&value| number.holds_real(value))?;
                Some(Self::Real(if bits == 32 { (value as f32).into() } else { value }))
            }
            (_, Self::Integer(value)) => number.holds_integer(value).then_some(self),
            _ => None,
        }
    }

    /// The result of the operator whose routine is `name`. Gives nothing where that would raise an exception.
    pub fn apply(&self, name: &str, argument: Option<&Self>) -> Option<Self> {
        match (self, argument) {
            (Self::Integer(value), None) if name == "minus" => Some(Self::Integer(-value)),
            (Self::Real(value), None) if name == "minus" => Some(Self::Real(-value)),
            (Self::Integer(left), Some(Self::Integer(right))) if name != "quotient" => {
                comparison(name, Some(left.cmp(right))).or_else(|| integer_operation(name, left, right))
            }
            (Self::Character(left), Some(Self::Character(right))) => comparison(name, Some(left.cmp(right))),
            (Self::Boolean(left), Some(Self::Boolean(right))) => comparison(name, Some(left.cmp(right))),
            (left, right) => real_operation(name, left.real()?, right?.real()?),
        }
    }
}

fn comparison<'a>(name: &str, order: Option<Ordering>) -> Option<Constant<'a>> {
    let holds: fn(Ordering) -> bool = match name {
        "is_equal" => Ordering::is_eq,
        "is_lt" => Ordering::is_lt,
        "is_leq" => Ordering::is_le,
        "is_gt" => Ordering::is_gt,
        "is_geq" => Ordering::is_ge,
        _ => return None,
    };
    Some(Constant::Boolean(order.is_some_and(holds)))
}

fn integer_operation<'a>(name: &str, left: &IBig, right: &IBig) -> Option<Constant<'a>> {
    let bits = |value: &IBig| value.unsigned_abs().bit_len();
    Some(Constant::Integer(match name {
        "plus" => left + right,
        "minus" => left - right,
        "times" if bits(left) + bits(right) <= MAX_BITS => left * right,
        "divide" if *right != IBig::ZERO => left / right,
        "modulo" if *right != IBig::ZERO => left % right,
        "pow" => left.pow(usize::try_from(right).ok().filter(|&power| bits(left).saturating_mul(power) <= MAX_BITS)?),
        _ => return None,
    }))
}

fn real_operation<'a>(name: &str, left: f64, right: f64) -> Option<Constant<'a>> {
    // A zero that the operands do not explain is an underflow.
    let (value, may_be_zero) = match name {
        "plus" => (left + right, true),
        "minus" => (left - right, true),
        "times" => (left * right, left == 0.0 || right == 0.0),
        "quotient" => (left / right, left == 0.0),
        "pow" => (left.powf(right), left == 0.0),
        _ => return comparison(name, left.partial_cmp(&right)),
    };
    (value.is_finite() && (may_be_zero || value != 0.0)).then_some(Constant::Real(value))
}
