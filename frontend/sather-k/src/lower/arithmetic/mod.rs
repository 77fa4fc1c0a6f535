//! The built-in routines of the simple value classes, with their checks. This knows only [`Scalar`]s, and no classes.

mod conversions;
mod floats;
mod integers;

use svm_bytecode::{BinaryOp, Condition, Conversion, UnaryOp};
use svm_frontend_ir::{Builder, Op, Tables, Terminator, Var};

use super::checks::CheckMessages;
use super::control::Control;
use super::writer::FunctionWriter;
use super::{ProgramLowering, numbers};
use crate::check::typed::Check;
use crate::classes::{Number, Scalar};

pub(super) struct Arithmetic<'w> {
    code: &'w mut Builder,
    tables: &'w mut Tables,
    messages: &'w mut CheckMessages,
    /// Whether to test for overflow and underflow.
    checks_all: bool,
}

impl<'w> Arithmetic<'w> {
    pub fn new(writer: &'w mut FunctionWriter) -> Self {
        let ProgramLowering { tables, check_messages, checks_all, .. } = &mut *writer.program;
        Self { code: &mut writer.code, tables, messages: check_messages, checks_all: *checks_all }
    }

    /// Calls the routine `name` on `own`, which is a `scalar`. Gives nothing if there is no such routine.
    pub fn routine(&mut self, name: &str, scalar: Scalar, own: Var, args: &[Var]) -> Option<Var> {
        let (register, is_signed) = (self.code.type_of(own), matches!(scalar, Scalar::Number(Number::Signed(_))));
        let unary = |it: &mut Self, op| it.code.compute(Op::Unary(op), &[own], register);
        Some(match (name, args, scalar) {
            ("raw_width", [], _) => self.code.int(scalar.width().unwrap_or(1) as i32),
            ("raw_bits", [], _) => numbers::raw_bits(self.code, own, scalar),
            ("from_raw_bits", &[bits], _) => numbers::from_raw_bits(self.code, bits, scalar),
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
                let places = numbers::resize(self.code, places, register, Conversion::Signed);
                let shifted =
                    self.code.binary(if name == "shifted_left" { BinaryOp::ShiftLeft } else { right }, own, places);
                numbers::wrap(self.code, shifted, scalar)
            }
            ("wrapping_plus" | "wrapping_times", &[other], _) => {
                let result =
                    self.code.binary(if name == "wrapping_plus" { BinaryOp::Add } else { BinaryOp::Mul }, own, other);
                numbers::wrap(self.code, result, scalar)
            }
            (_, &[other], _) if let Some(condition) = comparison(name, scalar) => {
                self.code.compare(condition, own, other)
            }
            (_, &[other], Scalar::Number(Number::Float(_))) => self.float_operation(name, own, other)?,
            (_, &[other], Scalar::Number(number)) => self.integer_operation(name, number, own, other)?,
            _ => return None,
        })
    }
}

impl Control for Arithmetic<'_> {
    fn code(&mut self) -> &mut Builder {
        self.code
    }

    fn failure(&mut self, check: Check) -> Terminator {
        self.messages.failure(self.tables, check)
    }
}

/// The test that the routine `name` makes of two `scalar`s, if it is a comparison.
fn comparison(name: &str, scalar: Scalar) -> Option<Condition> {
    let (signed, unsigned) = match name {
        "is_equal" => (Condition::Eq, Condition::Eq),
        "is_lt" => (Condition::Lt, Condition::LtU),
        "is_leq" => (Condition::Le, Condition::LeU),
        "is_gt" => (Condition::Gt, Condition::GtU),
        "is_geq" => (Condition::Ge, Condition::GeU),
        _ => return None,
    };
    Some(if matches!(scalar, Scalar::Number(Number::Signed(_) | Number::Float(_))) { signed } else { unsigned })
}
