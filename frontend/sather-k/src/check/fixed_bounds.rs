//! Bounds that a declaration fixes: `a: ARRAY[3](INT)` raises `INDEX_ERROR` if it is given an array of another size.

use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Block, Check, Expr, ExprKind, LocalId, Statement, StatementKind};
use crate::classes::{AttributeId, TypeId, Universe};
use crate::syntax::tree::{self, Name, TypeKind};

/// Whether the writer of `attribute` must check the bounds of what it is given.
pub(crate) fn has_fixed_bounds(universe: &Universe, attribute: AttributeId) -> bool {
    let attribute = universe.attribute(attribute);
    let Some(declaration) = attribute.syntax.map(|syntax| &syntax.declaration) else { return false };
    matches!(declaration.ty.map(|ty| ty.kind), Some(TypeKind::Exact(class) | TypeKind::Polymorphic(class))
        if class.bounds.iter().any(Option::is_some))
        && !universe.is(universe.base(attribute.ty), "ROW")
        && (!declaration.is_abbreviated || universe.is_value(attribute.ty))
}

impl<'a> Checker<'a, '_> {
    /// Computes in `block` the bounds that `written` fixes. Gives none if it has only stars.
    pub(super) fn fixed_bounds(
        &mut self,
        written: &'a tree::Type<'a>,
        ty: TypeId,
        block: &mut Block<'a>,
    ) -> Vec<Option<LocalId>> {
        let (TypeKind::Exact(class) | TypeKind::Polymorphic(class)) = &written.kind else { return Vec::new() };
        if class.bounds.iter().all(Option::is_none) || self.universe.table(ty).bounds.len() != class.bounds.len() {
            return Vec::new();
        }
        let mut compute = |bound| {
            let value = self.integer(bound);
            self.hold(value, block)
        };
        class.bounds.iter().map(|bound| bound.as_ref().map(&mut compute)).collect()
    }

    /// `value`, which raises `INDEX_ERROR` unless it has the `fixed` bounds.
    pub(super) fn within_bounds(&mut self, value: Expr<'a>, fixed: &[Option<LocalId>]) -> Expr<'a> {
        if fixed.is_empty() {
            return value;
        }
        let (mut block, span) = (Vec::new(), value.span);
        let array = self.hold(value, &mut block);
        block.push(self.check_bounds(array, fixed, span));
        self.take(array, span).after(block)
    }

    pub(super) fn check_bounds(&mut self, array: LocalId, fixed: &[Option<LocalId>], span: Span) -> Statement<'a> {
        let (ty, boolean) = (self.locals[array].ty, self.universe.predefined("BOOL"));
        let mut branches = Vec::new();
        if !self.universe.is_value(ty) {
            let operands = [self.read(array, span), Expr::new(ExprKind::Blank, ty, span)];
            branches.push((Expr::new(ExprKind::Identical(Box::new(operands)), boolean, span), Vec::new()));
        }
        for (&text, wanted) in self.universe.table(ty).bounds.iter().zip(fixed) {
            let Some(wanted) = wanted.map(|wanted| self.read(wanted, span)) else { continue };
            let array = self.read(array, span);
            let actual = self.call_named(array, Name { text, span }, Vec::new(), span);
            let is_right = self.call_named(actual, Name { text: "is_equal", span }, vec![wanted], span);
            let failure = Statement { kind: StatementKind::Fail(Check::Index), span };
            branches.push((Expr::new(ExprKind::Not(Box::new(is_right)), boolean, span), vec![failure]));
        }
        Statement { kind: StatementKind::If(branches, Vec::new()), span }
    }
}
