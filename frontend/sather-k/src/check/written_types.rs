//! The types that are written in a body. Their bounds may name its constant locals.

use super::Checker;
use crate::classes::{Constant, TypeId};
use crate::syntax::tree::{self, ClassSpecifier, TypeKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn resolve(&mut self, ty: &tree::Type<'a>) -> TypeId {
        let resolved = self.universe.resolve(ty, self.scope, &self.locals.lookup());
        self.has_error_type |= resolved == TypeId::ERROR;
        resolved
    }

    pub(super) fn resolve_class(&mut self, class: &ClassSpecifier<'a>) -> TypeId {
        self.resolve(&tree::Type { kind: TypeKind::Exact(*class), span: class.span })
    }

    pub(super) fn evaluate(&mut self, expression: &tree::Expr<'a>) -> Option<Constant<'a>> {
        self.universe.evaluate(expression, self.scope, &self.locals.lookup())
    }

    /// The class `C`, if `ty` names a class parameter that is declared as `T < C` or `T < $C`.
    pub(super) fn type_bound(&mut self, ty: &tree::Type<'a>) -> Option<TypeId> {
        let TypeKind::Exact(class) = &ty.kind else { return None };
        let position = self.universe.parameter_named(class, self.scope)?;
        let parameter = &self.universe.class(self.universe.scope(self.scope).text.class).parameters[position];
        let bound = self.resolve(parameter.bound.as_ref()?);
        Some(self.universe.base(bound)).filter(|&class| self.universe.declaration(class).is_some())
    }
}
