//! Conversions between numbers of fixed size.

use std::ops::RangeInclusive;

use svm_bytecode::{BinaryOp, Condition, Conversion, UnaryOp};
use svm_frontend_ir::{Op, Var};

use super::Arithmetic;
use crate::check::typed::Check;
use crate::classes::{Number, Scalar};
use crate::lower::control::Control;
use crate::lower::layout::scalar_storage;
use crate::lower::numbers;

impl Arithmetic<'_> {
    /// A number that does not fit raises an overflow. A float loses its fraction.
    pub fn convert(&mut self, value: Var, from: Number, to: Number) -> Var {
        if from == to {
            return value;
        }
        if let Some(wanted) = to.range().filter(|_| self.checks_all) {
            self.check_range(value, from, &wanted);
        }
        let integer = if from.is_float() { to } else { from };
        let conversion = if matches!(integer, Number::Unsigned(_)) { Conversion::Unsigned } else { Conversion::Signed };
        let register = scalar_storage(Scalar::Number(to)).register_type();
        let converted = numbers::resize(self.code, value, register, conversion);
        if matches!((from, to), (Number::Float(long), Number::Float(short)) if short < long) {
            self.check_finite(converted);
        }
        if from.widens_to(to) && self.checks_all {
            return converted;
        }
        numbers::wrap(self.code, converted, Scalar::Number(to))
    }

    /// Fails unless the whole part of `value`, which is a `from`, lies in `wanted`.
    fn check_range(&mut self, value: Var, from: Number, wanted: &RangeInclusive<i128>) {
        let fits = match from.range() {
            Some(own) if wanted.contains(own.start()) && wanted.contains(own.end()) => return,
            Some(own) => {
                let common = *own.start().max(wanted.start())..=*own.end().min(wanted.end());
                numbers::is_within(self.code, value, Some(from), &common)
            }
            None => {
                let float = self.code.type_of(value);
                let whole = self.code.compute(Op::Unary(UnaryOp::Truncate), &[value], float);
                // Both limits are zero or powers of two, which any float holds exactly.
                let [low, high] =
                    [*wanted.start(), wanted.end() + 1].map(|limit| numbers::real(self.code, limit as f64, float));
                let is_above = self.code.compare(Condition::Ge, whole, low);
                let is_below = self.code.compare(Condition::Lt, whole, high);
                self.code.binary(BinaryOp::And, is_above, is_below)
            }
        };
        self.fail_unless(fits, Check::IntegerOverflow);
    }
}
