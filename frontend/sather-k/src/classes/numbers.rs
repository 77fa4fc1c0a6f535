//! The simple value classes, and which numbers widen to which.

use std::ops::RangeInclusive;

use dashu_int::IBig;

use super::{TypeId, Universe};

/// What the objects of a simple value class are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Boolean,
    Character,
    Byte,
    Pointer,
    Number(Number),
}

/// A kind of number, with its bits. The order is that in which overloading tries them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Number {
    Signed(usize),
    Unsigned(usize),
    /// `INTINF`, which is a reference class and so has no [`Scalar`].
    Unbounded,
    Float(usize),
}

impl Scalar {
    pub(super) fn of_predefined(name: &str) -> Option<Self> {
        Some(Self::Number(match name {
            "BOOL" => return Some(Self::Boolean),
            "CHAR" => return Some(Self::Character),
            "BYTE" => return Some(Self::Byte),
            "EXTOB" => return Some(Self::Pointer),
            "SHORT_INT" => Number::Signed(16),
            "INT" => Number::Signed(32),
            "LONG_INT" => Number::Signed(64),
            "SHORT_UNSIGNED" => Number::Unsigned(16),
            "UNSIGNED" => Number::Unsigned(32),
            "LONG_UNSIGNED" => Number::Unsigned(64),
            "FLT" => Number::Float(32),
            "FLTD" => Number::Float(64),
            _ => return None,
        }))
    }

    /// The `n` of the `BITS[n]` that it is a subtype of.
    pub fn width(self) -> Option<usize> {
        match self {
            Self::Character | Self::Byte => Some(8),
            Self::Number(Number::Signed(bits) | Number::Unsigned(bits) | Number::Float(bits)) => Some(bits),
            Self::Boolean | Self::Pointer | Self::Number(Number::Unbounded) => None,
        }
    }
}

impl Number {
    pub fn is_float(self) -> bool {
        matches!(self, Self::Float(_))
    }

    /// Whether an assignment or a call converts it to `other` unasked.
    pub fn widens_to(self, other: Self) -> bool {
        match (self, other) {
            (Self::Float(from), Self::Float(to)) => from <= to,
            (Self::Float(_), _) => false,
            (_, Self::Float(_) | Self::Unbounded) => true,
            (Self::Signed(from) | Self::Unsigned(from), Self::Signed(to) | Self::Unsigned(to)) => {
                self == other || from < to
            }
            (Self::Unbounded, _) => false,
        }
    }

    /// The values of an integer of fixed size.
    pub fn range(self) -> Option<RangeInclusive<i128>> {
        match self {
            Self::Signed(bits) => Some(-(1 << (bits - 1))..=(1 << (bits - 1)) - 1),
            Self::Unsigned(bits) => Some(0..=(1 << bits) - 1),
            Self::Unbounded | Self::Float(_) => None,
        }
    }

    pub fn holds_integer(self, value: &IBig) -> bool {
        match self.range() {
            Some(range) => i128::try_from(value).is_ok_and(|value| range.contains(&value)),
            None => {
                self == Self::Unbounded
                    || (value.to_f64().value().is_finite() && self.holds_real(value.to_f64().value()))
            }
        }
    }

    pub fn holds_real(self, value: f64) -> bool {
        self == Self::Float(64) || (self == Self::Float(32) && (value as f32).is_finite() == value.is_finite())
    }
}

impl Universe<'_> {
    pub fn scalar(&mut self, ty: TypeId) -> Option<Scalar> {
        if self.is_value(ty) { self.table(ty).scalar } else { None }
    }

    pub fn number(&mut self, ty: TypeId) -> Option<Number> {
        match self.scalar(ty) {
            Some(Scalar::Number(number)) => Some(number),
            _ => self.is(ty, "INTINF").then_some(Number::Unbounded),
        }
    }
}
