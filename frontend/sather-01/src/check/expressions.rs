//! Literals, values, and the conversions of assigning and passing them.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Expr, ExprKind, LocalId, Need};
use crate::classes::{Basic, Known, Operation, TypeId};
use crate::syntax::tree::{self, FeatureKind, Literal};

impl<'a> Checker<'a, '_> {
    /// An expression that may be a call with no result.
    pub(super) fn expression(&mut self, expr: &tree::Expr<'a>) -> Expr<'a> {
        match expr.kind {
            tree::ExprKind::Literal(literal) => self.literal(literal, expr.span),
            tree::ExprKind::SelfValue if self.is_initial_value() => {
                self.fail(Diagnostic::error(expr.span, "an initial value has no `self`"))
            }
            tree::ExprKind::SelfValue => self.local(LocalId::SELF, expr.span),
            tree::ExprKind::Access { receiver, name, arguments } => self.access(receiver, name, arguments),
            tree::ExprKind::Element { array, indices } => self.element(array, indices, None, expr.span),
            tree::ExprKind::Unary(operator, operand) => self.unary(operator, operand, expr.span),
            tree::ExprKind::Binary(operator, span, operands) => self.binary(operator, operands, span),
        }
    }

    pub(super) fn is_initial_value(&self) -> bool {
        self.feature.definition.kind != FeatureKind::Routine
    }

    pub(super) fn value(&mut self, expr: &tree::Expr<'a>) -> Expr<'a> {
        let value = self.expression(expr);
        match value.kind {
            ExprKind::Apply { operation: Operation::CallIfPresent(name), .. } => self.fail(
                Diagnostic::error(value.span, format!("`{name}` gives no value through a `$OB`"))
                    .help("first assign the object to a variable of its class"),
            ),
            ExprKind::Apply { operation, .. } if value.ty == TypeId::VOID => {
                self.fail(Diagnostic::error(value.span, format!("`{}` has no result", operation.title())))
            }
            _ => value,
        }
    }

    pub(super) fn value_as(&mut self, expr: &tree::Expr<'a>, ty: TypeId) -> Expr<'a> {
        let value = self.value(expr);
        self.convert(value, ty, expr.span)
    }

    /// As in C, a literal with a point is a DOUBLE.
    fn literal(&mut self, literal: Literal<'a>, span: Span) -> Expr<'a> {
        let (kind, class) = match literal {
            Literal::Void => return self.zero(TypeId::VOID, span),
            Literal::Bool(value) => (ExprKind::Constant(value.into()), Known::Bool),
            Literal::Char(value) => (ExprKind::Constant(value.into()), Known::Char),
            Literal::Int(value) => (ExprKind::Constant(value.into()), Known::Int),
            Literal::Real(value) => (ExprKind::Constant(value.to_bits().cast_signed()), Known::Double),
            Literal::Str(bytes) => (ExprKind::Text(bytes), Known::Str),
        };
        let ty = self.known(class);
        self.expr(kind, ty, span)
    }

    /// Makes a `to` of `value`, which is written at `span`. It is an error only if no value of its type could be one.
    pub(super) fn convert(&mut self, value: Expr<'a>, to: TypeId, span: Span) -> Expr<'a> {
        let from = value.ty;
        if from == to {
            return value;
        }
        if self.universe.ty(from).is_none() || self.universe.ty(to).is_none() {
            return self.zero(to, span);
        }
        let basics = self.universe.basic(from).zip(self.universe.basic(to));
        let is_numeric = basics.is_some_and(|(from, to)| from.is_number() && to.is_float());
        if !is_numeric && !self.universe.conforms(from, to) && !self.universe.may_hold(from, to) {
            let error = self.mismatch(from, to, span);
            return self.fail(error);
        }
        self.needs.push((Need::Convert { from, to }, span));
        self.expr(ExprKind::Convert(value), to, span)
    }

    fn mismatch(&mut self, from: TypeId, to: TypeId, span: Span) -> Diagnostic {
        let (found, wanted) = (self.name_of(from), self.name_of(to));
        let error = Diagnostic::error(span, format!("expected `{wanted}`, found `{found}`"));
        let widened = self.universe.dispatched(to);
        match (self.universe.basic(from), self.universe.basic(to)) {
            (Some(Basic::Real | Basic::Double), Some(Basic::Int)) => error.help("convert it with `.to_i` or `.round`"),
            (Some(Basic::Char), Some(Basic::Int)) => error.help("its code is `.to_i`"),
            (Some(Basic::Int), Some(Basic::Char)) => error.help("the character of that code is `.to_c`"),
            (Some(_), None) if self.universe.is_dispatched(to) => {
                error.note("a dispatched type never holds a basic value")
            }
            (Some(_), None) if to == self.known(Known::Str) => error.help("its text is `.to_s`"),
            (None, None) if self.universe.is_dispatched(from) => error.note("no class conforms to both"),
            (None, None) if self.universe.conforms(from, widened) => error
                .note(format!("`{wanted}` holds only that class"))
                .help(format!("`${wanted}` holds its descendants too")),
            _ => error,
        }
    }
}
