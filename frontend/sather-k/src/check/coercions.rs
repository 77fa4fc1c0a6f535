//! Converts a value to the type that its context wants, or that `T<-x` asks for.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::calls::CallKind;
use super::fit::Fit;
use super::typed::{Expr, ExprKind};
use crate::classes::{Constant, Type, TypeId};
use crate::syntax::tree::{self, MethodKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn expression_as(&mut self, expression: &'a tree::Expr<'a>, ty: TypeId) -> Expr<'a> {
        let value = self.value(expression, Some(ty));
        self.coerce(value, ty)
    }

    pub(super) fn coerce(&mut self, value: Expr<'a>, to: TypeId) -> Expr<'a> {
        let span = value.span;
        self.has_error_type |= to == TypeId::ERROR || value.ty == TypeId::ERROR;
        let value = match (self.fit(&value, to), &value.kind) {
            (None, _) => {
                let error = self.mismatch(&value, to);
                self.refuse(error);
                return Expr::new(ExprKind::Blank, to, span);
            }
            (Some(Fit::Exact), _) => return value,
            (Some(Fit::Literal(_) | Fit::Related), ExprKind::Universal(constant)) => {
                let spread = if let Constant::Bits(bits, bit_count) = constant {
                    self.spread_bits(bits, *bit_count, to, span)
                } else {
                    None
                };
                return spread.unwrap_or_else(|| Expr::new(ExprKind::Constant(constant.clone()), to, span));
            }
            (Some(Fit::Evaluated), _) => {
                let result = self.call_value(value, CallKind::Routine, Vec::new(), span);
                return self.coerce(result, to);
            }
            (Some(Fit::ThroughClass), _) => self.coerce(value, self.universe.base(to)),
            _ if value.ty == TypeId::VOID => return Expr::new(ExprKind::Blank, to, span),
            _ => value,
        };
        Expr::new(ExprKind::Convert(Box::new(value)), to, span)
    }

    /// `T<-x`, which may also narrow a number.
    pub(super) fn explicit_coercion(
        &mut self,
        written: &'a tree::Type<'a>,
        operand: &'a tree::Expr<'a>,
        span: Span,
    ) -> Expr<'a> {
        let mut to = self.resolve(written);
        let value = match operand.kind {
            tree::ExprKind::Aggregate(aggregate) => self.aggregate(aggregate, Some(to)),
            _ => self.value(operand, Some(to)),
        };
        let class = self.universe.base(value.ty);
        if self.fit(&value, to).is_none() {
            let is_whole = matches!(value.kind, ExprKind::Universal(Constant::Integer(_) | Constant::Bits(..)));
            if !is_whole && self.universe.number(value.ty).is_some() && self.universe.number(to).is_some() {
                return Expr::new(ExprKind::Convert(Box::new(value)), to, span);
            }
            // An object keeps its class, so to see it as a supertype is to see it polymorphically.
            if !self.universe.is_polymorphic(to) && self.universe.is_subtype(class, to) {
                to = self.universe.polymorphic(to);
            } else {
                let message = format!("`{}` cannot be coerced to `{}`", self.name_of(value.ty), self.name_of(to));
                let error = self.explain_mismatch(Diagnostic::error(value.span, message), &value, to);
                self.refuse(error);
                return Expr::new(ExprKind::Blank, to, span);
            }
        }
        Expr { span, type_bound: None, ..self.coerce(value, to) }
    }

    pub(super) fn mismatch(&mut self, value: &Expr<'a>, to: TypeId) -> Diagnostic {
        let message = format!("expected `{}`, found `{}`", self.name_of(to), self.name_of(value.ty));
        self.explain_mismatch(Diagnostic::error(value.span, message), value, to)
    }

    /// Adds advice to `error`, which says that `value` is no `to`, or gives a more exact error in its place.
    fn explain_mismatch(&mut self, error: Diagnostic, value: &Expr<'a>, to: TypeId) -> Diagnostic {
        let (universe, from) = (&mut *self.universe, value.ty);
        let wanted = universe.type_name(to);
        let [from_class, to_class] = [from, to].map(|ty| universe.base(ty));
        match (&value.kind, universe.number(from), universe.number(to)) {
            (ExprKind::Universal(_), Some(from), Some(to)) if !from.is_float() || to.is_float() => {
                Diagnostic::error(value.span, format!("this number is outside the range of `{wanted}`"))
            }
            (_, Some(from), Some(to)) if from.is_float() && !to.is_float() => {
                error.help("say how to make it whole: with `.round`, `.floor`, `.ceiling` or `.int`")
            }
            (_, Some(_), Some(_)) => error.help(format!("no number narrows by itself: write `{wanted}<-(...)`")),
            _ if universe.is(from, "STRING") && universe.is(to, "STR") => error.help("take its `.str`"),
            _ if from == TypeId::VOID => error.note("a value class has no `void`"),
            _ if to == to_class && from_class != to_class && universe.is_subtype(from_class, to) => {
                error.help(format!("only `${wanted}` can hold a subtype of `{wanted}`"))
            }
            _ if from != from_class && universe.is_subtype(to_class, from_class) => {
                error.help("find out what it holds with `typecase`")
            }
            _ => match (universe.ty(from), universe.ty(to)) {
                (Type::Method(MethodKind::Stream, _), Type::Method(MethodKind::StreamObject, _)) => error
                    .note("a stream object needs all `const` parameters bound, and the others as its type has them"),
                _ => error,
            },
        }
    }
}
