//! Integer arithmetic. Each operation gives a proper integer, or goes to the block `failed`.
//!
//! The tests are plain comparisons where they can be, because the optimiser's range analysis removes those.

use svm_bytecode::Condition::{Eq, Ge, Gt, GtU, Le, LeU, Lt, Ne};
use svm_bytecode::{BinaryOp, Type};
use svm_frontend_ir::{BlockId, Var};

use super::code::{Code, Slots};
use super::flow::Flow;
use super::slots::{INTEGER_ERROR, LARGEST_INTEGER};
use crate::graph::Scalar;

impl Code<'_, '_> {
    /// The `I64` `wide` as an integer, if it fits.
    pub(super) fn narrowed(&mut self, wide: Var, failed: BlockId) -> Var {
        let above_least = self.add(wide, LARGEST_INTEGER);
        self.require(above_least, LeU, 2 * LARGEST_INTEGER, failed);
        self.convert(wide, Type::I32)
    }

    /// `Add`, `Subtract` or `Multiply` of proper integers.
    pub(super) fn checked(&mut self, op: Scalar, a: Var, b: Var, failed: BlockId) -> Var {
        let (wrapping, overflows) = match op {
            Scalar::Add => (BinaryOp::Add, BinaryOp::AddOverflows),
            Scalar::Subtract => (BinaryOp::Sub, BinaryOp::SubOverflows),
            _ => (BinaryOp::Mul, BinaryOp::MulOverflows),
        };
        let overflows = self.binary(overflows, a, b);
        self.require(overflows, Eq, 0, failed);
        let result = self.binary(wrapping, a, b);
        self.require(result, Ne, INTEGER_ERROR, failed);
        result
    }

    /// `a + step`. The test for overflow also catches an `a` that is an error.
    pub(super) fn plus_constant(&mut self, a: Var, step: i64, failed: BlockId) -> Var {
        self.require(a, Ge, -LARGEST_INTEGER - step.min(0), failed);
        if step > 0 {
            self.require(a, Le, LARGEST_INTEGER - step, failed);
        }
        self.add(a, step)
    }

    /// `a * factor`. The test for overflow also catches an `a` that is an error.
    pub(super) fn times_constant(&mut self, a: Var, factor: i64, failed: BlockId) -> Var {
        let limit = LARGEST_INTEGER / factor.abs().max(1);
        self.require(a, Ge, -limit, failed);
        self.require(a, Le, limit, failed);
        self.calculate(BinaryOp::Mul, a, factor)
    }

    /// The remainder with the sign of `b`, which is not 0.
    pub(super) fn modulo(&mut self, a: Var, b: Var) -> Var {
        self.attempt(
            |code, is_negative| {
                code.require(b, Gt, 0, is_negative);
                Slots::from_elem(code.binary(BinaryOp::RemEuclid, a, b), 1)
            },
            |code| {
                let remainder = code.binary(BinaryOp::Rem, a, b);
                let (is_positive, lowered) = (code.test(remainder, Gt, 0), code.add(remainder, b));
                Slots::from_elem(code.select(is_positive, lowered, remainder), 1)
            },
        )[0]
    }

    /// How many integers there are from `low` to `high`.
    pub(super) fn extent(&mut self, low: Var, high: Var, failed: BlockId) -> Var {
        let [low, high] = [low, high].map(|bound| self.convert(bound, Type::I64));
        let distance = self.subtract(high, low);
        self.require(distance, Lt, LARGEST_INTEGER, failed);
        let count = self.add(distance, 1);
        let count = self.limited(count, Ge, 0);
        self.convert(count, Type::I32)
    }

    /// A shift by more than the width shifts everything out, and one by a negative count is an error.
    pub(super) fn bitwise(&mut self, op: BinaryOp, a: Var, b: Var, failed: BlockId) -> Var {
        let result = if matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight) {
            self.require(b, Ge, 0, failed);
            let count = self.limited(b, Le, 32);
            let [a, count] = [a, count].map(|it| self.convert(it, Type::I64));
            let shifted = self.binary(op, a, count);
            self.convert(shifted, Type::I32)
        } else {
            self.binary(op, a, b)
        };
        self.require(result, Ne, INTEGER_ERROR, failed);
        result
    }

    /// The routine for `exp` of two proper integers. Its result may be an error.
    pub(super) fn integer_power(&mut self) -> Slots {
        let [base, exponent] = [Type::I32; 2].map(|ty| self.param(ty));
        let power = |code: &mut Self, failed| {
            let result = code.int(1);
            // To a negative power, 1 and -1 give what they do to the positive one, and anything larger truncates to 0.
            code.when(exponent, Lt, 0, |code| {
                code.require(base, Ne, 0, failed);
                let (from_least, zero) = (code.add(base, 1), code.int(0));
                code.when(from_least, GtU, 2, |code| code.return_early(&[zero]));
                let is_odd = code.calculate(BinaryOp::And, exponent, 1);
                code.set(exponent, is_odd);
            });
            code.repeat(|code, done| {
                let is_odd = code.calculate(BinaryOp::And, exponent, 1);
                code.when(is_odd, Ne, 0, |code| {
                    let product = code.checked(Scalar::Multiply, result, base, failed);
                    code.set(result, product);
                });
                let half = code.calculate(BinaryOp::ShiftRight, exponent, 1);
                code.set(exponent, half);
                code.require(exponent, Ne, 0, done);
                let square = code.checked(Scalar::Multiply, base, base, failed);
                code.set(base, square);
            });
            Slots::from_elem(result, 1)
        };
        self.attempt(power, |code| Slots::from_elem(code.constant(Type::I32, INTEGER_ERROR), 1))
    }
}
