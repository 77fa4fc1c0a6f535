//! Expressions other than calls, and the flow of a wanted type into those that have none of their own.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::advice::conversion_advice;
use super::overloads::Usage;
use super::typed::{Constant, Expr, ExprKind, LocalId, Stmt};
use super::{Checker, invalid, void};
use crate::classes::{Category, TypeId, inclusion};
use crate::syntax::Known;
use crate::syntax::tree::{self, BinaryOperator, ExprKind as Syntax, Literal};

impl<'a> Checker<'a, '_> {
    /// Checks an expression that has no context to take a type from.
    pub(super) fn value(&mut self, expr: &'a tree::Expr<'a>) -> Expr<'a> {
        let span = expr.span;
        if let Some(binding) = self.locals.named_by(expr) {
            self.log_local(span, binding);
            return self.locals.read(binding.local, span);
        }
        match expr.kind {
            Syntax::Binary(binary @ tree::Binary { operator: BinaryOperator::And | BinaryOperator::Or, .. }) => {
                let operands = [self.condition(&binary.left), self.condition(&binary.right)];
                let connective = if binary.operator == BinaryOperator::And { ExprKind::And } else { ExprKind::Or };
                Expr { kind: connective(self.alloc(operands)), ty: self.universe.builtin(Known::Bool), span }
            }
            Syntax::Call(_)
            | Syntax::Index(..)
            | Syntax::Unary(..)
            | Syntax::Binary(_)
            | Syntax::Create(Some(_), _) => {
                let call = self.invocation(expr, Usage::Value);
                self.result_of(call, span)
            }
            _ => self.special_form(expr),
        }
    }

    /// Kept apart from [`Self::value`], whose frame a long chain of calls repeats.
    #[inline(never)]
    fn special_form(&mut self, expr: &'a tree::Expr<'a>) -> Expr<'a> {
        let span = expr.span;
        match expr.kind {
            Syntax::Literal(literal) => self.literal(literal, span),
            Syntax::SelfValue | Syntax::New(_) if self.member.is_none() => {
                self.fail_with(span, "the initial value of a constant or a shared cannot use `self` or `new`")
            }
            Syntax::SelfValue => self.locals.read(LocalId::SELF, span),
            Syntax::IsVoid(operand) => {
                let operand = self.value(operand);
                Expr { kind: ExprKind::IsVoid(self.alloc(operand)), ty: self.universe.builtin(Known::Bool), span }
            }
            Syntax::New(length) => self.new_object(length, span),
            Syntax::Bind(bind) => self.bind(bind, None, span),
            Syntax::Exception => match self.enclosing.exception() {
                Some(local) => self.locals.read(local, span),
                None => self.fail_with(span, "`exception` can only stand in a handler of `protect`"),
            },
            Syntax::Result => match self.postcondition.as_ref().map(|state| state.result) {
                Some(Some(local)) => self.locals.read(local, span),
                Some(None) => self.fail_with(span, "there is no `result`, since this routine gives none"),
                None => self.fail_with(span, "`result` can only stand in a `post` clause, outside `initial`"),
            },
            Syntax::Initial(operand) => self.initial(operand, span),
            Syntax::Hole(_) => self.fail_with(span, "`_` can only be the receiver or an argument of a bound call"),
            Syntax::At(value, place) => self.value_at(place, |checker| checker.value(value)),
            Syntax::Cohort => self.innermost_cohort("cohort", span),
            Syntax::Clusters => self.runtime_value("cluster_count", &[], span),
            Syntax::ClusterSize => self.runtime_value("workers_in_cluster", &[], span),
            _ => {
                let error = Diagnostic::error(span, "nothing here tells what type this has");
                let advice = match expr.kind {
                    Syntax::Create(..) => "name the class after the `#`",
                    Syntax::Void => "test for void with `void(x)`, or assign it to a variable with a declared type",
                    _ => "assign it to a variable with a declared type, as in `a:ARRAY{INT} := |1, 2|`",
                };
                self.fail(span, error.help(advice))
            }
        }
    }

    /// Checks an expression whose value goes where a `wanted` is needed.
    pub(super) fn value_as(&mut self, expr: &'a tree::Expr<'a>, wanted: TypeId) -> Expr<'a> {
        let span = expr.span;
        let value = match expr.kind {
            Syntax::Void => void(wanted, span),
            Syntax::Create(None, _) | Syntax::Array(_) | Syntax::Bind(_) if wanted == TypeId::ERROR => invalid(span),
            Syntax::Create(None, arguments) => {
                let call = self.creation(wanted, arguments, span, Usage::Value);
                self.result_of(call, span)
            }
            Syntax::At(value, place) => self.value_at(place, |checker| checker.value_as(value, wanted)),
            Syntax::Array(elements) => self.array(elements, wanted, span),
            Syntax::Bind(bind) => self.bind(bind, self.universe.types.closure(wanted), span),
            _ => self.value(expr),
        };
        self.require(value, wanted)
    }

    pub(super) fn condition(&mut self, expr: &'a tree::Expr<'a>) -> Expr<'a> {
        let bool = self.universe.builtin(Known::Bool);
        self.value_as(expr, bool)
    }

    pub(super) fn require(&mut self, value: Expr<'a>, wanted: TypeId) -> Expr<'a> {
        if self.universe.is_subtype(value.ty, wanted) { value } else { self.mismatch(value, wanted) }
    }

    #[cold]
    fn mismatch(&mut self, value: Expr<'a>, wanted: TypeId) -> Expr<'a> {
        let [wanted_name, found_name] = self.universe.types.distinct_names([wanted, value.ty]);
        let error = Diagnostic::error(value.span, format!("expected {wanted_name}, found {found_name}"));
        let error = match conversion_advice(self.universe, self.scope.origin, value.ty, wanted, value.span) {
            Some(advice) => error.help(advice),
            None => error,
        };
        self.fail(value.span, error)
    }

    fn literal(&mut self, literal: Literal<'a>, span: Span) -> Expr<'a> {
        let (constant, class) = match literal {
            Literal::Bool(value) => (Constant::Int(value.into()), Known::Bool),
            Literal::Char(value) => (Constant::Int(value.into()), Known::Char),
            Literal::Int(value) => (Constant::Int(value), Known::Int),
            Literal::Flt(value) => (Constant::Flt(value), Known::Flt),
            Literal::Fltd(value) => (Constant::Fltd(value), Known::Fltd),
            Literal::Str(bytes) => (Constant::Str(bytes), Known::StrClass),
            Literal::Inti(digits) => {
                // Most are small, and need not be parsed each time that they are evaluated.
                let small = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
                let value = self.literal(small.map_or(Literal::Str(digits), Literal::Int), span);
                let class = self.universe.builtin(Known::Inti);
                return self.call_for_value(void(class, span), Known::Create, &[value], span);
            }
        };
        Expr { kind: ExprKind::Constant(constant), ty: self.universe.builtin(class), span }
    }

    fn new_object(&mut self, length: Option<&'a tree::Expr<'a>>, span: Span) -> Expr<'a> {
        let (ty, int) = (self.scope.same, self.universe.builtin(Known::Int));
        let length = length.map(|length| self.value_as(length, int));
        let fault = match (self.universe.category(ty), inclusion::has_array_part(self.universe, ty), length) {
            (Category::Immutable, ..) => "is immutable, and so has no `new`; start from a variable of type `SAME`",
            (Category::External, ..) => "is external, and so has no `new`",
            (_, true, None) => "has an array part, so `new` needs its length: `new(n)`",
            (_, false, Some(_)) => "does not include `AREF`, so `new` takes no length",
            _ => return Expr { kind: ExprKind::New(length.map(|length| self.alloc(length))), ty, span },
        };
        self.fail_with(span, format!("`{}` {fault}", self.universe.types.name(ty)))
    }

    fn array(&mut self, elements: &'a [tree::Expr<'a>], ty: TypeId, span: Span) -> Expr<'a> {
        let Some(element_type) = self.universe.types.array_element(ty) else {
            return self
                .fail_with(span, format!("expected `{}`, found an `ARRAY` literal", self.universe.types.name(ty)));
        };
        let elements: Vec<_> = elements.iter().map(|element| self.value_as(element, element_type)).collect();
        Expr { kind: ExprKind::Array(self.slice(&elements)), ty, span }
    }

    fn initial(&mut self, operand: &'a tree::Expr<'a>, span: Span) -> Expr<'a> {
        let Some(mut state) = self.postcondition.take() else {
            return self.fail_with(span, "`initial` can only stand in a `post` clause, outside another `initial`");
        };
        let value = self.value(operand);
        let saved = self.locals.temporary(value.ty);
        state.initials.push(Stmt::Assign(saved, value));
        self.postcondition = Some(state);
        self.locals.read(saved, span)
    }

    pub(super) fn refuse_partial(&mut self, ty: TypeId, span: Span) -> Expr<'a> {
        self.fail_with(
            span,
            format!("`{}` is a partial class, which can only be included", self.universe.types.name(ty)),
        )
    }
}
