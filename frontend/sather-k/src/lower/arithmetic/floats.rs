//! Floating-point arithmetic, and the tests of its results.

use svm_bytecode::{BinaryOp, Condition, UnaryOp};
use svm_frontend_ir::{Op, Var};

use super::Arithmetic;
use crate::check::typed::Check;
use crate::lower::control::Control;
use crate::lower::numbers;

impl Arithmetic<'_> {
    pub(super) fn float_operation(&mut self, name: &str, left: Var, right: Var) -> Option<Var> {
        let op = match name {
            "plus" => BinaryOp::Add,
            "minus" => BinaryOp::Sub,
            "times" => BinaryOp::Mul,
            "quotient" => BinaryOp::Div,
            _ => return None,
        };
        if op == BinaryOp::Div {
            let is_zero = self.code.all_zero(&[right]);
            self.fail_if(is_zero, Check::ZeroDivide);
        }
        let result = self.code.binary(op, left, right);
        match op {
            BinaryOp::Mul if self.checks_all => self.check_product(result, &[left, right]),
            BinaryOp::Div if self.checks_all => self.check_product(result, &[left]),
            _ => self.check_finite(result),
        }
        Some(result)
    }

    /// Compares the magnitude of a float with `limit`.
    fn magnitude_is(&mut self, value: Var, condition: Condition, limit: f64) -> Var {
        let register = self.code.type_of(value);
        let magnitude = self.code.compute(Op::Unary(UnaryOp::Abs), &[value], register);
        let limit = numbers::real(self.code, limit, register);
        self.code.compare(condition, magnitude, limit)
    }

    pub(super) fn check_finite(&mut self, value: Var) {
        if self.checks_all {
            let is_infinite = self.magnitude_is(value, Condition::Ge, f64::INFINITY);
            self.fail_if(is_infinite, Check::FloatOverflow);
        }
    }

    /// A product must be finite, and may be zero only if one of its `factors` is.
    fn check_product(&mut self, product: Var, factors: &[Var]) {
        self.check_finite(product);
        let (is_zero, is_fine) = (self.magnitude_is(product, Condition::Le, 0.0), self.code.block());
        self.code.continue_if(is_zero, is_fine);
        for &factor in factors {
            let is_nonzero = self.magnitude_is(factor, Condition::Gt, 0.0);
            self.code.continue_if(is_nonzero, is_fine);
        }
        self.fail(Check::FloatUnderflow);
        self.code.fall_into(is_fine);
    }
}
