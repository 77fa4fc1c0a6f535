//! The built-in routines of the simple value classes, but for the arithmetic of [`floats`](super::floats).
//!
//! A number that is narrower than its variable is kept extended, with its sign if it has one.

use svm_bytecode::{BinaryOp, Condition, Conversion, Type as IrType, UnaryOp};
use svm_frontend_ir::{Op, Var};

use super::FunctionLowering;
use super::layout::scalar_storage;
use crate::check::typed::Check;
use crate::classes::{Number, Scalar};

fn condition(name: &str, is_unsigned: bool) -> Option<Condition> {
    let (signed, unsigned) = match name {
        "is_equal" => (Condition::Eq, Condition::Eq),
        "is_lt" => (Condition::Lt, Condition::LtU),
        "is_leq" => (Condition::Le, Condition::LeU),
        "is_gt" => (Condition::Gt, Condition::GtU),
        "is_geq" => (Condition::Ge, Condition::GeU),
        _ => return None,
    };
    Some(if is_unsigned { unsigned } else { signed })
}

impl FunctionLowering<'_, '_, '_> {
    /// Gives nothing if there is no routine of that name.
    pub(super) fn scalar_routine(&mut self, name: &str, scalar: Scalar, own: Var, args: &[Var]) -> Option<Var> {
        let (register, is_signed) = (self.code.type_of(own), matches!(scalar, Scalar::Number(Number::Signed(_))));
        let unary = |it: &mut Self, op| it.code.compute(Op::Unary(op), &[own], register);
        Some(match (name, args, scalar) {
            ("raw_width", [], _) => self.code.int(scalar.width().unwrap_or(1) as i32),
            ("raw_bits", [], _) => self.raw_bits(own, scalar),
            ("from_raw_bits", &[bits], _) => self.with_raw_bits(bits, scalar),
            ("minus", [], _) => unary(self, UnaryOp::Negate),
            ("abs", [], _) => unary(self, UnaryOp::Abs),
            ("sqrt", [], _) => unary(self, UnaryOp::Sqrt),
            ("rounded_down", [], _) => unary(self, UnaryOp::Floor),
            ("rounded_up", [], _) => unary(self, UnaryOp::Ceiling),
            ("bitand", &[other], _) => self.code.binary(BinaryOp::And, own, other),
            ("bitor", &[other], _) => self.code.binary(BinaryOp::Or, own, other),
            ("bitxor", &[other], _) => self.code.binary(BinaryOp::Xor, own, other),
            ("shifted_left" | "shifted_right", &[places], _) => {
                let right = if is_signed { BinaryOp::ShiftRight } else { BinaryOp::ShiftRightUnsigned };
                let places = self.resize(places, register, Conversion::Signed);
                let shifted =
                    self.code.binary(if name == "shifted_left" { BinaryOp::ShiftLeft } else { right }, own, places);
                self.wrap(shifted, scalar)
            }
            ("wrapping_plus" | "wrapping_times", &[other], _) => {
                let result =
                    self.code.binary(if name == "wrapping_plus" { BinaryOp::Add } else { BinaryOp::Mul }, own, other);
                self.wrap(result, scalar)
            }
            (_, &[other], _) if let Some(condition) = condition(name, !is_signed && !register.is_float()) => {
                self.code.compare(condition, own, other)
            }
            (_, &[other], Scalar::Number(Number::Float(_))) => self.float_operation(name, own, other)?,
            (_, &[other], Scalar::Number(number)) => self.integer_operation(name, number, own, other)?,
            _ => return None,
        })
    }

    /// Drops the bits that are beyond a narrow type.
    pub(super) fn wrap(&mut self, value: Var, scalar: Scalar) -> Var {
        let Some(width) = scalar.width().filter(|&width| width < 32) else { return value };
        if scalar != Scalar::Number(Number::Signed(width)) {
            let mask = self.code.int((1 << width) - 1);
            return self.code.binary(BinaryOp::And, value, mask);
        }
        let spare = self.code.int(32 - width as i32);
        let high = self.code.binary(BinaryOp::ShiftLeft, value, spare);
        self.code.binary(BinaryOp::ShiftRight, high, spare)
    }

    /// The bits of a simple value, in the low end of an `I64`.
    pub(super) fn raw_bits(&mut self, value: Var, scalar: Scalar) -> Var {
        let bits = match scalar {
            Scalar::Number(Number::Float(width)) => {
                self.resize(value, if width == 32 { IrType::I32 } else { IrType::I64 }, Conversion::Bits)
            }
            Scalar::Number(Number::Signed(width)) => self.wrap(value, Scalar::Number(Number::Unsigned(width))),
            _ => value,
        };
        self.resize(bits, IrType::I64, Conversion::Unsigned)
    }

    fn with_raw_bits(&mut self, bits: Var, scalar: Scalar) -> Var {
        let register = scalar_storage(scalar).register_type();
        let low = if matches!(register, IrType::I32 | IrType::F32) {
            self.resize(bits, IrType::I32, Conversion::Signed)
        } else {
            bits
        };
        let value = self.resize(low, register, Conversion::Bits);
        if scalar == Scalar::Boolean {
            let one = self.code.int(1);
            return self.code.binary(BinaryOp::And, value, one);
        }
        self.wrap(value, scalar)
    }

    fn integer_operation(&mut self, name: &str, number: Number, left: Var, right: Var) -> Option<Var> {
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
        if self.program.checks_all && matches!(number, Number::Signed(32 | 64)) {
            return Some(self.code.binary(checked, left, right));
        }
        let result = self.code.binary(plain, left, right);
        let wrapped = self.wrap(result, Scalar::Number(number));
        if self.program.checks_all {
            let overflows = match plain {
                // Even the product of two narrow numbers is exact in 32 bits.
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
