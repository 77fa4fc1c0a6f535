//! Arithmetic on reals, with no branches. An error is an infinity or a NaN, which most operations pass on.
//!
//! Some do not: `1 / inf` is 0. Their results are *tainted*, which makes them NaN if an operand is an error.

use svm_bytecode::{BinaryOp, Condition, Type, UnaryOp};
use svm_frontend_ir::{BlockId, Op, Var};

use super::code::Code;
use super::slots::LARGEST_INTEGER;
use crate::graph::{Rounding, Scalar};

impl Code<'_, '_> {
    /// `may_be_errors` are those of `operands` that are not known to be proper.
    pub(super) fn float_operation(&mut self, op: Scalar, operands: &[Var], may_be_errors: &[Var]) -> Var {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        let result = match op {
            Scalar::Add => return self.binary(BinaryOp::Add, a, b),
            Scalar::Subtract => return self.binary(BinaryOp::Sub, a, b),
            Scalar::Multiply => return self.binary(BinaryOp::Mul, a, b),
            Scalar::Negate => return self.unary(UnaryOp::Negate, a),
            Scalar::Abs => return self.unary(UnaryOp::Abs, a),
            Scalar::SquareRoot => return self.unary(UnaryOp::Sqrt, a),
            Scalar::Divide => {
                let quotient = self.binary(BinaryOp::Div, a, b);
                return if may_be_errors.contains(&b) { self.tainted(quotient, &[b]) } else { quotient };
            }
            Scalar::Min => self.limited(a, Condition::Lt, b),
            Scalar::Max => self.limited(a, Condition::Gt, b),
            Scalar::Power => self.in_double("maths_pow", operands),
            Scalar::Maths(native) => self.in_double(native, operands),
            _ => unreachable!("{op:?} does not give a real"),
        };
        self.tainted(result, may_be_errors)
    }

    fn unary(&mut self, op: UnaryOp, operand: Var) -> Var {
        let ty = self.type_of(operand);
        self.compute(Op::Unary(op), &[operand], ty)
    }

    /// `x - x` is +0 for a finite `x`, and taking that away changes nothing, not even the sign of a zero.
    fn tainted(&mut self, result: Var, operands: &[Var]) -> Var {
        operands.iter().fold(result, |result, &operand| {
            let (zero_or_nan, ty) = (self.subtract(operand, operand), self.type_of(result));
            let zero_or_nan = self.convert(zero_or_nan, ty);
            self.subtract(result, zero_or_nan)
        })
    }

    /// Calls a native of doubles, and rounds its result to the type of the first operand.
    fn in_double(&mut self, name: &str, operands: &[Var]) -> Var {
        let arguments: Vec<Var> = operands.iter().map(|&operand| self.convert(operand, Type::F64)).collect();
        let (result, ty) = (self.call_native(name, &arguments, Type::F64), self.type_of(operands[0]));
        self.convert(result, ty)
    }

    fn float_constant(&mut self, ty: Type, value: f64) -> Var {
        self.constant(ty, if ty == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() as i64 })
    }

    pub(super) fn test_finite(&mut self, float: Var) -> Var {
        let (magnitude, infinity) =
            (self.unary(UnaryOp::Abs, float), self.float_constant(self.type_of(float), f64::INFINITY));
        self.compare(Condition::Lt, magnitude, infinity)
    }

    /// The integer for `float`, which may be an error.
    pub(super) fn rounded(&mut self, float: Var, rounding: Rounding, failed: BlockId) -> Var {
        let mut exact = self.convert(float, Type::F64);
        if rounding == Rounding::Nearest {
            let half = self.float_constant(Type::F64, 0.5);
            exact = self.add(exact, half);
        }
        let whole =
            self.unary(if rounding == Rounding::TowardsZero { UnaryOp::Truncate } else { UnaryOp::Floor }, exact);
        let (magnitude, largest) =
            (self.unary(UnaryOp::Abs, whole), self.float_constant(Type::F64, LARGEST_INTEGER as f64));
        self.require(magnitude, Condition::Le, largest, failed);
        self.convert(whole, Type::I32)
    }
}
