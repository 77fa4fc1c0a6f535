//! Expressions in general. Calls, operators and constructors have files of their own.

use svm_frontend_base::source::Span;

use super::Checker;
use super::calls::CallKind;
use super::typed::{Expr, ExprKind};
use crate::classes::{Constant, Signature, Type, TypeId};
use crate::syntax::tree::{self, ExprKind as Syntax, MethodKind, Name, Qualifier};

impl<'a> Checker<'a, '_> {
    /// An expression that may be a call with no result. The type that its context `expects` is only a hint, for
    /// literals and `bind`; the caller still has to coerce.
    pub(super) fn expression(&mut self, expression: &'a tree::Expr<'a>, expects: Option<TypeId>) -> Expr<'a> {
        let span = expression.span;
        self.count_step(span);
        if self.is_too_large() {
            return Expr::error(span);
        }
        let checked = match expression.kind {
            Syntax::Literal(literal) => self.constant(Constant::of(literal), span),
            Syntax::Void => Expr::new(ExprKind::Blank, TypeId::VOID, span),
            Syntax::Name(Qualifier::None, name) if let Some(local) = self.locals.find(name.text) => {
                self.read(local, span)
            }
            Syntax::Name(..) => self.call(expression, CallKind::Routine, &[], expects, span),
            Syntax::Call { callee, is_stream, arguments } => {
                let kind = if is_stream { CallKind::Stream } else { CallKind::Routine };
                self.call(callee, kind, arguments, expects, span)
            }
            Syntax::Index(array, indices) => {
                let (array, indices) =
                    (self.operand(array), indices.iter().map(|index| self.value(index, None)).collect());
                self.call_named(array, Name { text: "aget", span }, indices, span)
            }
            Syntax::Operator { name, left, right } => self.operator(name, left, right, expects, span),
            Syntax::StandardText(text) => {
                let class = Expr::new(ExprKind::Blank, self.universe.predefined("TEXT"), span);
                self.call_named(class, Name { text, span }, Vec::new(), span)
            }
            Syntax::Not(operand) => {
                let kind = ExprKind::Not(Box::new(self.condition(operand)));
                self.boolean(kind, span)
            }
            Syntax::And(left, right) | Syntax::Or(left, right) => {
                let operands = Box::new([self.condition(left), self.condition(right)]);
                let is_and = matches!(expression.kind, Syntax::And(..));
                self.boolean(if is_and { ExprKind::And(operands) } else { ExprKind::Or(operands) }, span)
            }
            Syntax::Coerce(ty, operand) => self.explicit_coercion(ty, operand, span),
            Syntax::Create(class) => self.constructor(class, span),
            Syntax::Aggregate(aggregate) => self.aggregate(aggregate, None),
            Syntax::CreateLike(model) => self.create_like(model, span),
            Syntax::Bind(method, arguments) => self.bind(method, arguments, expects, span),
        };
        self.has_error_type |= checked.ty == TypeId::ERROR;
        checked
    }

    /// An expression that gives a value.
    pub(super) fn value(&mut self, expression: &'a tree::Expr<'a>, expects: Option<TypeId>) -> Expr<'a> {
        let value = self.expression(expression, expects);
        self.require_value(value)
    }

    fn require_value(&mut self, value: Expr<'a>) -> Expr<'a> {
        if value.ty == TypeId::NOTHING { self.error(value.span, "this call has no result") } else { value }
    }

    /// A value where a bound routine that has no parameters stands for its result.
    pub(super) fn operand(&mut self, expression: &'a tree::Expr<'a>) -> Expr<'a> {
        let value = self.expression(expression, None);
        let value = self.evaluated(value);
        self.require_value(value)
    }

    /// Calls `value` for as long as it is a bound routine that has no parameters.
    pub(super) fn evaluated(&mut self, mut value: Expr<'a>) -> Expr<'a> {
        while self.parameterless_routine(value.ty).is_some() {
            let span = value.span;
            value = self.call_value(value, CallKind::Routine, Vec::new(), span);
        }
        value
    }

    pub(super) fn parameterless_routine(&self, ty: TypeId) -> Option<Signature<'a>> {
        match self.universe.ty(ty) {
            Type::Method(MethodKind::Routine, signature) if signature.parameters.is_empty() => Some(signature),
            _ => None,
        }
    }

    pub(super) fn condition(&mut self, expression: &'a tree::Expr<'a>) -> Expr<'a> {
        let boolean = self.universe.predefined("BOOL");
        self.expression_as(expression, boolean)
    }

    pub(super) fn boolean(&mut self, kind: ExprKind<'a>, span: Span) -> Expr<'a> {
        Expr::new(kind, self.universe.predefined("BOOL"), span)
    }

    /// A number gets the type that it has if its context asks for no other.
    pub(super) fn constant(&mut self, constant: Constant<'a>, span: Span) -> Expr<'a> {
        let (kind, class) = match &constant {
            Constant::Integer(value) | Constant::Bits(value, _) => {
                let class = match (i32::try_from(value), i64::try_from(value)) {
                    (Ok(_), _) => "INT",
                    (_, Ok(_)) => "LONG_INT",
                    _ => "INTINF",
                };
                (ExprKind::Universal(constant), class)
            }
            Constant::Real(_) => (ExprKind::Universal(constant), "FLTD"),
            Constant::Boolean(_) => (ExprKind::Constant(constant), "BOOL"),
            Constant::Character(_) => (ExprKind::Constant(constant), "CHAR"),
            Constant::Text(_) => (ExprKind::Constant(constant), "STR"),
        };
        Expr::new(kind, self.universe.predefined(class), span)
    }
}
