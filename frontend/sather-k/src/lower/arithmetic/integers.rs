//! Integer arithmetic, and its tests for overflow.

use svm_bytecode::{BinaryOp, Condition};
use svm_frontend_ir::{Op, Var};

use super::Arithmetic;
use crate::check::typed::Check;
use crate::classes::{Number, Scalar};
use crate::lower::control::Control;
use crate::lower::numbers;

impl Arithmetic<'_> {
    pub(super) fn integer_operation(&mut self, name: &str, number: Number, left: Var, right: Var) -> Option<Var> {
        use BinaryOp::*;
        let is_signed = matches!(number, Number::Signed(_));
        let (plain, checked) = match name {
            "plus" => (Add, AddChecked),
            "minus" => (Sub, SubChecked),
            "times" => (Mul, MulChecked),
            "divide" if is_signed => (Div, DivChecked),
            "divide" => return Some(self.code.binary(DivUnsigned, left, right)),
            "modulo" => return Some(self.code.binary(if is_signed { Rem } else { RemUnsigned }, left, right)),
            _ => return None,
        };
        if self.checks_all && matches!(number, Number::Signed(32 | 64)) {
            return Some(self.code.binary(checked, left, right));
        }
        let result = self.code.binary(plain, left, right);
        let wrapped = numbers::wrap(self.code, result, Scalar::Number(number));
        if self.checks_all {
            let overflows = match plain {
                // A narrow type has needed a wrap. Even the product of two such numbers is exact in 32 bits.
                _ if wrapped != result => self.code.compare(Condition::Ne, wrapped, result),
                Add => self.code.compare(Condition::LtU, result, left),
                Sub => self.code.compare(Condition::LtU, left, right),
                _ => self.unsigned_product_overflows(left, right, result),
            };
            self.fail_if(overflows, Check::IntegerOverflow);
        }
        Some(wrapped)
    }

    fn unsigned_product_overflows(&mut self, left: Var, right: Var, product: Var) -> Var {
        let (overflows, zero) = (self.code.int(0), self.code.zero(self.code.type_of(left)));
        let is_divisor = self.code.compare(Condition::Ne, right, zero);
        self.when(is_divisor, |it| {
            let quotient = it.code.binary(BinaryOp::DivUnsigned, product, right);
            it.code.emit(Op::Compare(Condition::Ne), &[quotient, left], &[overflows]);
        });
        overflows
    }
}
