//! Declarations of locals and attributes, and the first values that they give.

use svm_frontend_base::diagnostics::Diagnostic;

use super::Checker;
use super::locals::Local;
use super::typed::{Block, Expr, Statement, StatementKind};
use crate::classes::TypeId;
use crate::syntax::tree::{self, Declaration, TypeKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn declare(&mut self, declaration: &'a Declaration<'a>) -> Block<'a> {
        let mut block = Vec::new();
        let (model, values) = self.initial_values(declaration, declaration.names.len(), &mut block);
        if let Some(TypeKind::Exact(class)) = declaration.ty.map(|ty| ty.kind)
            && self.universe.is(model.ty, "ARR")
            && self.is_default(declaration, model.ty)
            && class.bounds.iter().any(Option::is_none)
        {
            let error = Diagnostic::error(class.span, "a local `ARR` is created at once, so it needs its bounds");
            self.refuse(error.help("replace the stars, or give it a value with `:=`"));
        }
        let is_object = self.universe.is_value(model.ty) && self.universe.scalar(model.ty).is_none();
        let finalizer = is_object.then(|| self.universe.parameterless(model.ty, "finalize")).flatten();
        for (&name, value) in declaration.names.iter().zip(values) {
            let local = self.locals.add_like(&model);
            self.give_name(local, name);
            self.finalized.extend(finalizer.map(|finalizer| (local, finalizer)));
            block.push(Statement { kind: StatementKind::Declare(local, value), span: name.span });
        }
        block
    }

    /// A local of the type `ty`, which was written as `written`. Its fixed bounds are computed in `block`.
    pub(super) fn typed_local(&mut self, ty: TypeId, written: &'a tree::Type<'a>, block: &mut Block<'a>) -> Local<'a> {
        Local { fixed_bounds: self.fixed_bounds(written, ty, block), ..Local::new(ty, self.type_bound(written)) }
    }

    /// Checks `declaration`. Gives a model of the entities that it declares, and a first value for `count` of them.
    pub(super) fn initial_values(
        &mut self,
        declaration: &'a Declaration<'a>,
        count: usize,
        block: &mut Block<'a>,
    ) -> (Local<'a>, Vec<Expr<'a>>) {
        let span = declaration.names[0].span;
        let (mut model, value) = match (&declaration.ty, declaration.value) {
            (Some(written), value) => {
                let ty = self.universe.resolve_entity(written, self.scope, &self.locals.lookup());
                self.has_error_type |= ty == TypeId::ERROR;
                let Some(value) = value.filter(|_| !self.is_default(declaration, ty)) else {
                    let model = self.typed_local(ty, written, block);
                    let values = (0..count).map(|_| self.default_value(&model, written)).collect();
                    return (Local { is_const: declaration.is_const, ..model }, values);
                };
                let model = match declaration.is_abbreviated {
                    true => Local::new(ty, self.type_bound(written)),
                    false => self.typed_local(ty, written, block),
                };
                let value = self.expression_as(value, ty);
                let value = self.within_bounds(value, &model.fixed_bounds);
                (model, value)
            }
            (None, value) => {
                let value = value.map_or(Expr::error(span), |value| self.operand(value));
                (Local::new(value.ty, value.type_bound), value)
            }
        };
        model.is_const = declaration.is_const;
        model.constant = declaration.value.filter(|_| declaration.is_const).and_then(|value| self.evaluate(value));
        let held = self.hold(value, block);
        let mut values: Vec<_> = (1..count).map(|_| self.read(held, span)).collect();
        values.push(self.take(held, span));
        (model, values)
    }

    /// Whether `declaration` asks for no more than a `ty` starts with. For a value class, `a: #T` is `a: T`.
    pub(super) fn is_default(&self, declaration: &Declaration, ty: TypeId) -> bool {
        declaration.value.is_none_or(|value| {
            matches!(value.kind, tree::ExprKind::Create(_)) && declaration.is_abbreviated && self.universe.is_value(ty)
        })
    }
}
