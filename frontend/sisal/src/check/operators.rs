//! Operators, conversions and `is error`.

use svm_bytecode::Condition;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{BodyChecker, Typed};
use crate::graph::{Measure, Op, Rounding, Scalar, Values};
use crate::syntax::tree::{Expr, Infix, Link, Prefix};
use crate::types::{Shape, TypeId};

impl BodyChecker<'_, '_> {
    pub(super) fn prefix(&mut self, operator: Prefix, operand: &Expr) -> Option<Typed> {
        let operand = self.value(operand)?;
        let (ty, leaf) = (operand.ty, operand.leaves[0]);
        let result = match operator {
            Prefix::Not => self.scalar(&operand, TypeId::BOOLEAN).map(|_| self.builder.scalar(Scalar::Not, &[leaf]))?,
            _ if !ty.is_number() => return self.unsuitable(&operand, "a sign", "a number"),
            Prefix::Plus => leaf,
            Prefix::Minus => self.builder.scalar(Scalar::Negate, &[leaf]),
        };
        Some(self.leaf(ty, result))
    }

    /// Reports that `user` cannot have `value`, as it needs something else.
    pub(super) fn unsuitable<T>(&mut self, value: &Typed, user: &str, needed: &str) -> Option<T> {
        self.fail(value.span, format!("{user} needs {needed}, but this is {}", self.checker.describe(value.ty)))
    }

    pub(super) fn chain(&mut self, first: &Expr, links: &[Link]) -> Option<Typed> {
        let mut value = self.value(first);
        for link in links {
            let next = match link.operator {
                Infix::And => self.logical(Op::And, value, &link.operand),
                Infix::Or => self.logical(Op::Or, value, &link.operand),
                _ => self.value(&link.operand).zip(value).and_then(|(rhs, lhs)| self.binary(link, &lhs, &rhs)),
            };
            value = next.map(|next| Typed { span: first.span.to(link.operand.span), ..next });
        }
        value
    }

    fn logical(&mut self, op: Op, lhs: Option<Typed>, rhs: &Expr) -> Option<Typed> {
        let lhs = lhs.and_then(|lhs| self.scalar(&lhs, TypeId::BOOLEAN));
        self.builder.open();
        let rhs = self.boolean(rhs);
        let region = self.builder.close(rhs.into_iter().collect::<Values>());
        let kinds = self.builder.kinds(&[rhs?]);
        let result = self.builder.structure(op, &[lhs?], vec![region], &kinds)[0];
        Some(self.leaf(TypeId::BOOLEAN, result))
    }

    fn binary(&mut self, link: &Link, lhs: &Typed, rhs: &Typed) -> Option<Typed> {
        let (ty, symbol) = (lhs.ty, format!("`{}`", self.checker.files.sources.excerpt(link.span)));
        let arithmetic = |op| (Some(op), ty.is_number(), "numbers");
        let is_ordered = ty.is_number() || ty == TypeId::CHARACTER;
        let order = |condition| (Some(Scalar::Compare(condition)), is_ordered, "numbers or characters");
        let equality = |condition| {
            (Some(Scalar::Compare(condition)), is_ordered || ty == TypeId::BOOLEAN, "numbers, characters or booleans")
        };
        let (op, suits, needed) = match link.operator {
            Infix::Times => arithmetic(Scalar::Multiply),
            Infix::Divide => arithmetic(Scalar::Divide),
            Infix::Plus => arithmetic(Scalar::Add),
            Infix::Minus => arithmetic(Scalar::Subtract),
            Infix::Less => order(Condition::Lt),
            Infix::LessOrEqual => order(Condition::Le),
            Infix::Greater => order(Condition::Gt),
            Infix::GreaterOrEqual => order(Condition::Ge),
            Infix::Equal => equality(Condition::Eq),
            Infix::NotEqual => equality(Condition::Ne),
            _ => (None, self.types().element(ty).is_some(), "arrays or streams"),
        };
        if !suits {
            return self.unsuitable(lhs, &symbol, needed);
        }
        self.require_same_type(&symbol, link.span, lhs, rhs)?;
        let operands = [lhs.leaves[0], rhs.leaves[0]];
        let result = match op {
            Some(op) => self.builder.scalar(op, &operands),
            None => self.builder.node(Op::Catenate, &operands, &[self.builder.kind(operands[0])])[0],
        };
        Some(self.leaf(if matches!(op, Some(Scalar::Compare(_))) { TypeId::BOOLEAN } else { ty }, result))
    }

    /// Checks that the two operands of `user` have one type.
    pub(super) fn require_same_type(&mut self, user: &str, span: Span, lhs: &Typed, rhs: &Typed) -> Option<()> {
        if lhs.ty == rhs.ty {
            return Some(());
        }
        let [left, right] = [lhs.ty, rhs.ty].map(|ty| self.checker.describe(ty));
        let mut error =
            Diagnostic::error(span, format!("{user} needs operands of one type, but has {left} and {right}"));
        if lhs.ty.is_number() && rhs.ty.is_number() {
            let wider = if lhs.ty == TypeId::INTEGER || rhs.ty == TypeId::DOUBLE { &right } else { &left };
            error = error.help(format!("nothing is converted implicitly: write `{wider}(...)` around the other"));
        }
        self.checker.fail(error.related(lhs.span, left).related(rhs.span, right))
    }

    pub(super) fn conversion(&mut self, to: TypeId, operand: &Expr) -> Option<Typed> {
        let operand = self.value(operand)?;
        let (suits, needed) = match to {
            TypeId::CHARACTER => (operand.ty == TypeId::INTEGER, "an integer"),
            TypeId::INTEGER => (operand.ty.is_float() || operand.ty == TypeId::CHARACTER, "a real or a character"),
            _ => (operand.ty.is_number() && operand.ty != to, "a number of another type"),
        };
        if !suits {
            return self.unsuitable(&operand, &format!("`{}(...)`", self.checker.describe(to)), needed);
        }
        Some(self.converted(&operand, to, Rounding::Nearest))
    }

    pub(super) fn converted(&mut self, operand: &Typed, to: TypeId, rounding: Rounding) -> Typed {
        let kinds = self.kinds([to]);
        let result = self.builder.node(Op::Scalar(Scalar::Convert(rounding)), &operand.leaves, &kinds)[0];
        self.leaf(to, result)
    }

    pub(super) fn error_test(&mut self, operand: &Expr) -> Option<Typed> {
        let Typed { ty, leaves, .. } = self.value(operand)?;
        let result = match self.types().shape(ty) {
            Shape::Array(_) => self.builder.measure(Measure::IsError, leaves[0]),
            Shape::Stream(_) => self.builder.measure(Measure::IsCut, leaves[0]),
            _ => self.builder.scalar(Scalar::IsError, &leaves[..1]),
        };
        Some(self.leaf(TypeId::BOOLEAN, result))
    }
}
