//! What each operator computes: the one definition, shared by constant folders and interpreters.
//!
//! Values are 64-bit *cells*. An `I32` or `F32` is in the low half: the upper half of an input is ignored, and that of
//! a result is zero. Everything is inlined, so that a call with a constant operator and type folds to its one case.
//!
//! Callers pass a type that the operator accepts. Any other gives a meaningless result, but never a panic.

use crate::{BinaryOp, Condition, Conversion, Fault, Type, UnaryOp};

/// Defines a module with the integer operators of one width.
macro_rules! integer_operators {
    ($module:ident, $signed:ty, $unsigned:ty) => {
        mod $module {
            use super::*;

            #[inline(always)]
            pub fn binary(op: BinaryOp, a: u64, b: u64) -> Result<u64, Fault> {
                use BinaryOp::*;
                let (a, b, ua, ub) = (a as $signed, b as $signed, a as $unsigned, b as $unsigned);
                let result = match op {
                    Div | Rem | DivEuclid | RemEuclid | DivUnsigned | RemUnsigned | DivChecked | DivEuclidChecked
                        if b == 0 =>
                    {
                        return Err(Fault::ZeroDivide);
                    }
                    Add => a.wrapping_add(b),
                    Sub => a.wrapping_sub(b),
                    Mul => a.wrapping_mul(b),
                    Div => a.wrapping_div(b),
                    Rem => a.wrapping_rem(b),
                    DivEuclid => a.wrapping_div_euclid(b),
                    RemEuclid => a.wrapping_rem_euclid(b),
                    DivUnsigned => (ua / ub) as $signed,
                    RemUnsigned => (ua % ub) as $signed,
                    AddChecked => a.checked_add(b).ok_or(Fault::Overflow)?,
                    SubChecked => a.checked_sub(b).ok_or(Fault::Overflow)?,
                    MulChecked => a.checked_mul(b).ok_or(Fault::Overflow)?,
                    DivChecked => a.checked_div(b).ok_or(Fault::Overflow)?,
                    DivEuclidChecked => a.checked_div_euclid(b).ok_or(Fault::Overflow)?,
                    AddUnsignedChecked => ua.checked_add(ub).ok_or(Fault::Overflow)? as $signed,
                    SubUnsignedChecked => ua.checked_sub(ub).ok_or(Fault::Overflow)? as $signed,
                    MulUnsignedChecked => ua.checked_mul(ub).ok_or(Fault::Overflow)? as $signed,
                    AddOverflows => a.overflowing_add(b).1.into(),
                    SubOverflows => a.overflowing_sub(b).1.into(),
                    MulOverflows => a.overflowing_mul(b).1.into(),
                    And => a & b,
                    Or => a | b,
                    Xor => a ^ b,
                    ShiftLeft => a.wrapping_shl(b as u32),
                    ShiftRight => a.wrapping_shr(b as u32),
                    ShiftRightUnsigned => ua.wrapping_shr(b as u32) as $signed,
                    RotateLeft => a.rotate_left(b as u32),
                };
                Ok(result as $unsigned as u64)
            }

            #[inline(always)]
            pub fn unary(op: UnaryOp, a: u64) -> u64 {
                use UnaryOp::*;
                let a = a as $signed;
                let result = match op {
                    Negate => a.wrapping_neg(),
                    Abs => a.wrapping_abs(),
                    LeadingZeros => a.leading_zeros() as $signed,
                    TrailingZeros => a.trailing_zeros() as $signed,
                    CountOnes => a.count_ones() as $signed,
                    Sqrt | Floor | Ceiling | Truncate | Nearest => 0,
                };
                result as $unsigned as u64
            }

            #[inline(always)]
            pub fn holds(condition: Condition, a: u64, b: u64) -> bool {
                use Condition::*;
                let (a, b, ua, ub) = (a as $signed, b as $signed, a as $unsigned, b as $unsigned);
                match condition {
                    Eq => a == b,
                    Ne => a != b,
                    Lt => a < b,
                    Le => a <= b,
                    Gt => a > b,
                    Ge => a >= b,
                    LtU => ua < ub,
                    LeU => ua <= ub,
                    GtU => ua > ub,
                    GeU => ua >= ub,
                }
            }
        }
    };
}

/// Defines a module with the float operators of one width.
macro_rules! float_operators {
    ($module:ident, $float:ty, $bits:ty) => {
        mod $module {
            use super::*;

            #[inline(always)]
            pub fn value(cell: u64) -> $float {
                <$float>::from_bits(cell as $bits)
            }

            #[inline(always)]
            pub fn cell(value: $float) -> u64 {
                value.to_bits() as u64
            }

            #[inline(always)]
            pub fn binary(op: BinaryOp, a: u64, b: u64) -> u64 {
                let (a, b) = (value(a), value(b));
                cell(match op {
                    BinaryOp::Add => a + b,
                    BinaryOp::Sub => a - b,
                    BinaryOp::Mul => a * b,
                    BinaryOp::Div => a / b,
                    _ => 0.0,
                })
            }

            #[inline(always)]
            pub fn unary(op: UnaryOp, a: u64) -> u64 {
                use UnaryOp::*;
                let a = value(a);
                cell(match op {
                    Negate => -a,
                    Abs => a.abs(),
                    Sqrt => a.sqrt(),
                    Floor => a.floor(),
                    Ceiling => a.ceil(),
                    Truncate => a.trunc(),
                    Nearest => a.round_ties_even(),
                    LeadingZeros | TrailingZeros | CountOnes => 0.0,
                })
            }

            #[inline(always)]
            #[expect(clippy::neg_cmp_op_on_partial_ord, reason = "the negations are what makes NaN give true")]
            pub fn holds(condition: Condition, a: u64, b: u64) -> bool {
                use Condition::*;
                let (a, b) = (value(a), value(b));
                match condition {
                    Eq => a == b,
                    Ne => a != b,
                    Lt => a < b,
                    Le => a <= b,
                    Gt => a > b,
                    Ge => a >= b,
                    LtU => !(a >= b),
                    LeU => !(a > b),
                    GtU => !(a <= b),
                    GeU => !(a < b),
                }
            }
        }
    };
}

integer_operators!(int32, i32, u32);
integer_operators!(int64, i64, u64);
float_operators!(float32, f32, u32);
float_operators!(float64, f64, u64);

impl Type {
    /// The cell that holds `bits`, the operand of a `const` or the sign-extended immediate of another instruction.
    #[inline(always)]
    pub const fn cell(self, bits: i64) -> u64 {
        match self {
            Type::I32 | Type::F32 => bits as u32 as u64,
            _ => bits as u64,
        }
    }
}

impl BinaryOp {
    /// The result for two cells of type `ty`.
    #[inline(always)]
    pub fn evaluate(self, ty: Type, a: u64, b: u64) -> Result<u64, Fault> {
        match ty {
            Type::I32 => int32::binary(self, a, b),
            Type::F32 => Ok(float32::binary(self, a, b)),
            Type::F64 => Ok(float64::binary(self, a, b)),
            _ => int64::binary(self, a, b),
        }
    }

    /// Whether some operands of type `ty` make it fault. No float operation does.
    #[inline(always)]
    pub const fn can_fault(self, ty: Type) -> bool {
        use BinaryOp::*;
        let divides = matches!(self, Div | Rem | DivEuclid | RemEuclid | DivUnsigned | RemUnsigned);
        let signed = matches!(self, AddChecked | SubChecked | MulChecked | DivChecked | DivEuclidChecked);
        let unsigned = matches!(self, AddUnsignedChecked | SubUnsignedChecked | MulUnsignedChecked);
        ty.is_integer() && (divides || signed || unsigned)
    }

    /// Whether the operands may be exchanged.
    #[inline(always)]
    pub const fn is_commutative(self) -> bool {
        use BinaryOp::*;
        let adds = matches!(self, Add | AddChecked | AddUnsignedChecked | AddOverflows);
        let multiplies = matches!(self, Mul | MulChecked | MulUnsignedChecked | MulOverflows);
        adds || multiplies || matches!(self, And | Or | Xor)
    }
}

impl UnaryOp {
    /// The result for a cell of type `ty`.
    #[inline(always)]
    pub fn evaluate(self, ty: Type, a: u64) -> u64 {
        match ty {
            Type::I32 => int32::unary(self, a),
            Type::F32 => float32::unary(self, a),
            Type::F64 => float64::unary(self, a),
            _ => int64::unary(self, a),
        }
    }
}

impl Condition {
    /// Whether it is true of two cells of type `ty`. References are compared as whole cells.
    #[inline(always)]
    pub fn holds(self, ty: Type, a: u64, b: u64) -> bool {
        match ty {
            Type::I32 => int32::holds(self, a, b),
            Type::F32 => float32::holds(self, a, b),
            Type::F64 => float64::holds(self, a, b),
            _ => int64::holds(self, a, b),
        }
    }

    /// The condition that holds of values of type `ty` exactly when this one does not.
    #[inline(always)]
    pub const fn negated(self, ty: Type) -> Condition {
        use Condition::*;
        // For floats the answer on NaN must flip too; for integers the signedness must stay.
        let (for_integers, for_floats) = match self {
            Eq => (Ne, Ne),
            Ne => (Eq, Eq),
            Lt => (Ge, GeU),
            Le => (Gt, GtU),
            Gt => (Le, LeU),
            Ge => (Lt, LtU),
            LtU => (GeU, Ge),
            LeU => (GtU, Gt),
            GtU => (LeU, Le),
            GeU => (LtU, Lt),
        };
        if ty.is_float() { for_floats } else { for_integers }
    }

    /// The condition that holds of `b` and `a` exactly when this one holds of `a` and `b`.
    #[inline(always)]
    pub const fn swapped(self) -> Condition {
        use Condition::*;
        match self {
            Eq => Eq,
            Ne => Ne,
            Lt => Gt,
            Le => Ge,
            Gt => Lt,
            Ge => Le,
            LtU => GtU,
            LeU => GeU,
            GtU => LtU,
            GeU => LeU,
        }
    }
}

impl Conversion {
    /// The cell of type `to` for a cell of type `from`.
    #[inline(always)]
    pub fn evaluate(self, from: Type, to: Type, a: u64) -> u64 {
        let signed = self == Conversion::Signed;
        // Rust's `as` has just the meaning wanted. Each case converts in one step, since two would round twice.
        macro_rules! convert {
            ($value:expr) => {
                match to {
                    Type::F32 => float32::cell($value as f32),
                    Type::F64 => float64::cell($value as f64),
                    Type::I32 if signed => $value as i32 as u32 as u64,
                    Type::I32 => $value as u32 as u64,
                    _ if signed => $value as i64 as u64,
                    _ => $value as u64,
                }
            };
        }
        match from {
            _ if self == Conversion::Bits => to.cell(a as i64),
            Type::F32 => convert!(float32::value(a)),
            Type::F64 => convert!(float64::value(a)),
            Type::I32 if signed => convert!(a as i32),
            Type::I32 => convert!(a as u32),
            _ if signed => convert!(a as i64),
            _ => convert!(a),
        }
    }

    /// Whether it is defined from the type `from` to the type `to`.
    #[inline(always)]
    pub fn accepts(self, from: Type, to: Type) -> bool {
        use Type::*;
        match self {
            Conversion::Bits => matches!((from, to), (I32, F32) | (F32, I32) | (I64, F64) | (F64, I64)),
            Conversion::Signed | Conversion::Unsigned => from != to && !from.is_reference() && !to.is_reference(),
        }
    }
}
