//! Expressions in general: how many values they have, and whether those have the types that are wanted.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{BodyChecker, Typed, check_all, counted};
use crate::graph::{Constant, Op, Scalar, Value, Values};
use crate::syntax::tree::{Expr, ExprKind, Literal, Suffix, SuffixKind, Test};
use crate::types::{LeafKind, Shape, TypeId, Types};

/// A place that asks for a type, and what a message calls it.
pub(super) type Reason<'r> = (Span, &'r str);

impl BodyChecker<'_, '_> {
    pub(super) fn types(&self) -> &Types {
        &self.checker.program.types
    }

    pub(super) fn intern(&mut self, shape: Shape) -> TypeId {
        self.checker.program.types.intern(shape)
    }

    pub(super) fn fail<T>(&mut self, span: Span, message: String) -> Option<T> {
        self.checker.fail(Diagnostic::error(span, message))
    }

    pub(super) fn kinds(&self, types: impl IntoIterator<Item = TypeId>) -> Vec<LeafKind> {
        types.into_iter().flat_map(|ty| self.types().leaves(ty).to_vec()).collect()
    }

    /// Deals `leaves` out to values of `types`.
    pub(super) fn typed(&self, types: impl IntoIterator<Item = TypeId>, leaves: &[Value], span: Span) -> Vec<Typed> {
        let mut leaves = leaves.iter().copied();
        let take = |ty| Typed { ty, leaves: leaves.by_ref().take(self.types().leaves(ty).len()).collect(), span };
        types.into_iter().map(take).collect()
    }

    /// The values of all `exprs`, each of which may have several.
    pub(super) fn values(&mut self, exprs: &[Expr]) -> Option<Vec<Typed>> {
        check_all(exprs.iter().map(|expr| self.values_of(expr))).map(|lists| lists.into_iter().flatten().collect())
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Option<Typed> {
        let mut values = self.values_of(expr)?;
        if values.len() > 1 {
            return self.fail(expr.span, format!("one value is needed here, but this has {}", values.len()));
        }
        values.pop()
    }

    /// The one leaf of a value that must have the type `wanted`.
    pub(super) fn scalar(&mut self, value: &Typed, wanted: TypeId) -> Option<Value> {
        self.expect(value.ty, value.span, wanted, None).map(|()| value.leaves[0])
    }

    pub(super) fn boolean(&mut self, expr: &Expr) -> Option<Value> {
        self.value(expr).and_then(|value| self.scalar(&value, TypeId::BOOLEAN))
    }

    pub(super) fn test(&mut self, test: &Test) -> Option<Value> {
        let condition = self.boolean(&test.condition)?;
        Some(if test.is_negated { self.builder.scalar(Scalar::Not, &[condition]) } else { condition })
    }

    /// Reports at `span` unless the type `found` is the one that is `wanted`.
    pub(super) fn expect(&mut self, found: TypeId, span: Span, wanted: TypeId, reason: Option<Reason>) -> Option<()> {
        if found == wanted {
            return Some(());
        }
        let [mut wanted_text, mut found_text] = [wanted, found].map(|ty| self.checker.describe(ty));
        if wanted_text == found_text
            || [wanted, found].iter().all(|&ty| matches!(self.types().shape(ty), Shape::Record(_)))
        {
            [wanted_text, found_text] = [wanted, found].map(|ty| self.types().spell_out(ty, &self.checker.files.names));
        }
        let mut error = Diagnostic::error(span, format!("expected {wanted_text}, found {found_text}"));
        if let Some((place, text)) = reason {
            error = error.related(place, text);
        }
        if wanted.is_number() && found.is_number() {
            error = error.help(format!("nothing is converted implicitly: write `{wanted_text}(...)`"));
        }
        self.checker.fail(error)
    }

    /// Checks that `values`, which are written at `span`, have the types `wanted`.
    pub(super) fn conform(&mut self, values: &[Typed], span: Span, wanted: &[TypeId], reason: Reason) -> Option<()> {
        if values.len() != wanted.len() {
            let message = format!("expected {}, found {}", counted(wanted.len(), "value"), values.len());
            return self.checker.fail(Diagnostic::error(span, message).related(reason.0, reason.1));
        }
        check_all(values.iter().zip(wanted).map(|(value, &ty)| self.expect(value.ty, value.span, ty, Some(reason))))
            .map(drop)
    }

    fn values_of(&mut self, expr: &Expr) -> Option<Vec<Typed>> {
        let (span, around) = (expr.span, std::mem::replace(&mut self.builder.span, expr.span));
        let one = |value: Option<Typed>| value.map(|value| vec![Typed { span, ..value }]);
        let values = match &expr.kind {
            ExprKind::Literal(literal) => one(Some(self.literal(literal, span))),
            ExprKind::Error(spec) => one(self.checker.resolve(spec).map(|ty| self.error_value(ty))),
            ExprKind::Name(name) => one(self.lookup(*name)),
            ExprKind::Old(name) => one(self.lookup_old(*name, span)),
            ExprKind::Call(name, arguments) => self.call(*name, arguments, span),
            ExprKind::Parenthesized(exprs) => self.values(exprs),
            ExprKind::Convert(to, operand) => one(self.conversion(TypeId::of(*to), operand)),
            ExprKind::IsError(operand) => one(self.error_test(operand)),
            ExprKind::IsTag(tag, operand) => one(self.tag_test(*tag, operand)),
            ExprKind::Prefix(operator, operand) => one(self.prefix(*operator, operand)),
            ExprKind::Chain(first, links) => one(self.chain(first, links)),
            ExprKind::Suffixed(base, suffixes) => one(self.suffixed(base, suffixes)),
            ExprKind::Array { ty, low, elements } => one(self.array(*ty, low.as_deref(), elements)),
            ExprKind::Stream { ty, elements } => one(self.sequence(*ty, elements, true)),
            ExprKind::Record { ty, fields } => one(self.record(*ty, fields)),
            ExprKind::Union { ty, tag, value } => one(self.union(*ty, *tag, value.as_deref())),
            ExprKind::If { arms, otherwise } => self.conditional(arms, otherwise),
            ExprKind::Let(definitions, values) => self.let_in(definitions, values),
            ExprKind::Tagcase(tagcase) => self.tagcase(tagcase),
            ExprKind::Iteration(iteration) => self.iteration(iteration),
            ExprKind::Product(product) => self.product(product),
        };
        self.builder.span = around;
        values
    }

    /// A value of one leaf, at the expression that is being checked.
    pub(super) fn leaf(&self, ty: TypeId, leaf: Value) -> Typed {
        Typed { ty, leaves: Values::from_elem(leaf, 1), span: self.builder.span }
    }

    fn error_value(&mut self, ty: TypeId) -> Typed {
        let kinds = self.kinds([ty]);
        Typed { ty, leaves: self.builder.errors(&kinds), span: self.builder.span }
    }

    fn literal(&mut self, literal: &Literal, span: Span) -> Typed {
        let (ty, leaf) = match *literal {
            Literal::Nil => (TypeId::NULL, self.builder.byte(0)),
            Literal::Boolean(truth) => (TypeId::BOOLEAN, self.builder.byte(truth)),
            Literal::Character(code) => (TypeId::CHARACTER, self.builder.byte(code)),
            Literal::Integer(value) => (TypeId::INTEGER, self.builder.integer(value)),
            Literal::Real(value) => (TypeId::REAL, self.builder.number(LeafKind::Real, value.into())),
            Literal::Double(value) => (TypeId::DOUBLE, self.builder.number(LeafKind::Double, value)),
            Literal::String(ref text) => {
                let leaf = self.builder.node(Op::Text(text[..].into()), &[], &[LeafKind::Array(TypeId::CHARACTER)])[0];
                (self.intern(Shape::Array(TypeId::CHARACTER)), leaf)
            }
        };
        if self.builder.graph.constant(leaf) == Some(Constant::Error) {
            let message = format!("this is too large for {}, so it is an error value", self.checker.describe(ty));
            self.checker.report(Diagnostic::warning(span, message));
        }
        self.leaf(ty, leaf)
    }

    fn suffixed(&mut self, base: &Expr, suffixes: &[Suffix]) -> Option<Typed> {
        let mut value = self.value(base);
        for Suffix { kind, span } in suffixes {
            let next = match kind {
                SuffixKind::Subscripts(subscripts) => self.subscripted(value, subscripts),
                SuffixKind::ReplaceElements(replacements) => (replacements.iter())
                    .fold(value, |array, (subscripts, values)| self.replace_elements(array, subscripts, values)),
                SuffixKind::Field(name) => value.and_then(|record| self.field(&record, *name)),
                SuffixKind::ReplaceFields(replacements) => {
                    replacements.iter().fold(value, |record, (path, new)| self.replace_field(record, path, new))
                }
            };
            value = next.map(|next| Typed { span: base.span.to(*span), ..next });
        }
        value
    }
}
