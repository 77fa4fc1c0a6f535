//! Routines whose body is `builtin NAME`. The library's README lists the names.

use svm_bytecode::{BinaryOp, Condition, Conversion, NativeImport, Type, UnaryOp};
use svm_frontend_base::Checks;
use svm_frontend_ir::{Op, Var};

use super::expressions::one;
use super::identity::IS_SAME;
use super::{FunctionLowering, Value};
use crate::classes::{Member, MemberId, MemberKind, TypeId, Universe};
use crate::syntax::tree::{Body, Routine};

pub(super) const ARRAY_FILL: &str = "ARRAY_FILL";

pub(super) fn builtin_name<'u>(universe: &'u Universe, member: &Member) -> Option<&'u str> {
    let MemberKind::Routine(Routine { body: Body::Builtin(name), .. }, _) = member.kind else { return None };
    Some(universe.names.text(name.symbol))
}

/// The name of a built-in routine that has no contract to check, and so is expanded where it is called.
pub(super) fn direct_builtin<'u>(universe: &'u Universe, checks: Checks, id: MemberId) -> Option<&'u str> {
    let member = universe.members[id];
    let is_plain = matches!(member.kind, MemberKind::Routine(Routine { pre: None, post: None, .. }, _));
    builtin_name(universe, &member).filter(|_| is_plain || checks != Checks::All)
}

/// The operator of an intrinsic on two numbers of one type. `is_checked` asks for one that faults on overflow.
fn binary_operator(name: &str, ty: Type, is_checked: bool) -> Option<BinaryOp> {
    use BinaryOp::*;
    let by_checks = |checked, wrapping| if is_checked && ty.is_integer() { checked } else { wrapping };
    Some(match name {
        "PLUS" => by_checks(AddChecked, Add),
        "MINUS" => by_checks(SubChecked, Sub),
        "TIMES" => by_checks(MulChecked, Mul),
        "DIV" if ty.is_float() => Div,
        _ if ty.is_float() => return None,
        "DIV" => by_checks(DivEuclidChecked, DivEuclid),
        "MOD" => RemEuclid,
        "WRAPPING_PLUS" => Add,
        "WRAPPING_MINUS" => Sub,
        "WRAPPING_TIMES" => Mul,
        "UNSIGNED_PLUS" => by_checks(AddUnsignedChecked, Add),
        "UNSIGNED_MINUS" => by_checks(SubUnsignedChecked, Sub),
        "UNSIGNED_TIMES" => by_checks(MulUnsignedChecked, Mul),
        "UNSIGNED_DIV" => DivUnsigned,
        "UNSIGNED_MOD" => RemUnsigned,
        "TRUNCATING_DIV" => by_checks(DivChecked, Div),
        "TRUNCATING_MOD" => Rem,
        "PLUS_OVERFLOWS" => AddOverflows,
        "MINUS_OVERFLOWS" => SubOverflows,
        "TIMES_OVERFLOWS" => MulOverflows,
        "BIT_AND" => And,
        "BIT_OR" => Or,
        "BIT_XOR" => Xor,
        "SHIFT_LEFT" => ShiftLeft,
        "SHIFT_RIGHT" => ShiftRight,
        "SHIFT_RIGHT_UNSIGNED" => ShiftRightUnsigned,
        "ROTATE_LEFT" => RotateLeft,
        _ => return None,
    })
}

fn unary_operator(name: &str, ty: Type) -> Option<UnaryOp> {
    Some(match (name, ty.is_float()) {
        ("NEGATE", _) => UnaryOp::Negate,
        ("ABS", _) => UnaryOp::Abs,
        ("SQRT", true) => UnaryOp::Sqrt,
        ("FLOOR", true) => UnaryOp::Floor,
        ("CEILING", true) => UnaryOp::Ceiling,
        ("TRUNCATE", true) => UnaryOp::Truncate,
        ("NEAREST", true) => UnaryOp::Nearest,
        ("LEADING_ZEROS", false) => UnaryOp::LeadingZeros,
        ("TRAILING_ZEROS", false) => UnaryOp::TrailingZeros,
        ("COUNT_ONES", false) => UnaryOp::CountOnes,
        _ => return None,
    })
}

fn condition(name: &str) -> Option<Condition> {
    match name {
        "IS_EQ" => Some(Condition::Eq),
        "IS_LT" => Some(Condition::Lt),
        "IS_UNSIGNED_LT" => Some(Condition::LtU),
        _ => None,
    }
}

impl FunctionLowering<'_, '_, '_> {
    /// Does what the built-in routine `id` does, and gives all its results.
    pub(super) fn builtin(&mut self, id: MemberId, receiver: &[Var], arguments: &[Var]) -> Value {
        let member = self.program.universe.members[id];
        let name = builtin_name(self.program.universe, &member).unwrap_or_default().to_owned();
        let results = if name.starts_with(|first: char| first.is_ascii_lowercase()) {
            Some(self.native(name.clone(), &member, arguments))
        } else if let ("INDEX_CHECK", &[index, size]) = (name.as_str(), arguments) {
            Some(one(self.check_index(index, size)))
        } else if let (IS_SAME, &[a, b]) = (name.as_str(), arguments) {
            Some(one(self.are_same(&[a], &[b])))
        } else if let "ARRAY_SIZE" | "ARRAY_SIZE_OR_ZERO" | "ARRAY_GET" | "ARRAY_SET" | "ARRAY_COPY" = name.as_str() {
            self.array_intrinsic(&name, &member, receiver, arguments)
        } else if let "FOREIGN_GET" | "FOREIGN_SET" = name.as_str() {
            self.foreign_intrinsic(&name, &member, arguments)
        } else {
            member
                .signature
                .result
                .and_then(|result| self.number_intrinsic(&name, receiver, arguments, result))
                .map(one)
        };
        // A program can include a built-in routine in a class that it makes no sense for.
        results.filter(|_| !member.is_iterator).unwrap_or_else(|| {
            if let Some(span) = member.included_at.or(member.span()) {
                let routine = member.qualified_name(self.program.universe);
                self.program.universe.reports.error(span, format!("`{routine}` cannot be the built-in routine {name}"));
            }
            self.result_variables(member.signature)
        })
    }

    fn native(&mut self, name: String, member: &Member, arguments: &[Var]) -> Value {
        let signature = self.program.signature(member.signature, false);
        let (native, results) =
            (self.program.tables.native(NativeImport { name, signature }), self.result_variables(member.signature));
        self.code.emit(Op::CallNative(native), arguments, &results);
        results
    }

    fn number_intrinsic(&mut self, name: &str, receiver: &[Var], arguments: &[Var], result: TypeId) -> Option<Var> {
        let is_checked = self.program.checks == Checks::All;
        if name == "CHECKS_ON" {
            return Some(self.code.int(is_checked.into()));
        }
        let (&[lhs], &[scalar]) = (receiver, self.program.universe.scalars(result)) else { return None };
        let (ty, wanted) = (self.code.type_of(lhs), self.program.types(result).next()?);
        if ty.is_reference()
            || wanted.is_reference()
            || arguments.iter().any(|&it| self.code.type_of(it).is_reference())
        {
            return None;
        }
        let value = match (name, arguments) {
            ("NOT", []) => {
                let one = self.code.int(1);
                self.code.binary(BinaryOp::Xor, lhs, one)
            }
            ("NEGATE", []) if is_checked && ty.is_integer() => {
                let zero = self.code.zero(ty);
                self.code.binary(BinaryOp::SubChecked, zero, lhs)
            }
            ("BITS", []) if Conversion::Bits.accepts(ty, wanted) => self.resize(lhs, wanted, Conversion::Bits),
            ("CONVERT" | "CONVERT_UNSIGNED", []) => {
                let conversion = if name == "CONVERT" { Conversion::Signed } else { Conversion::Unsigned };
                let converted = self.resize(lhs, wanted, conversion);
                let Some(mask) = scalar.mask() else { return Some(converted) };
                let mask = self.code.int(mask);
                self.code.binary(BinaryOp::And, converted, mask)
            }
            (_, []) => self.code.compute(Op::Unary(unary_operator(name, ty)?), &[lhs], ty),
            (_, &[rhs]) => {
                let rhs = self.resize(rhs, ty, Conversion::Signed);
                match condition(name) {
                    Some(condition) => self.code.compare(condition, lhs, rhs),
                    None => self.code.binary(binary_operator(name, ty, is_checked)?, lhs, rhs),
                }
            }
            _ => return None,
        };
        Some(self.resize(value, wanted, Conversion::Signed))
    }

    fn resize(&mut self, number: Var, ty: Type, conversion: Conversion) -> Var {
        if self.code.type_of(number) == ty { number } else { self.code.compute(Op::Convert(conversion), &[number], ty) }
    }
}
