//! Makes the typed tree of one routine or initial value, in one class that has it.

mod access;
mod expressions;
mod locals;
mod operators;
mod refusals;
mod statements;
pub(super) mod typed;

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::classes::{Feature, FeatureId, Known, Operation, TypeId, Universe};
use super::syntax::tree::{self, Code, FeatureKind, Name};
use typed::{Body, Expr, ExprKind, LocalId, Need, Statement};

/// Checks the code of the feature `id`, if it has any.
pub(super) fn check<'a>(universe: &mut Universe<'a>, id: FeatureId, debug_keys: &[String]) -> Option<Body<'a>> {
    let (feature, signature) = (universe.feature(id), universe.feature_signature(id));
    let (locals, needs) = (locals::Locals::default(), Vec::new());
    let mut checker = Checker { universe, feature, debug_keys, locals, needs, loop_depth: 0 };
    checker.locals.add(feature.scope.self_type);
    for (parameter, ty) in feature.definition.parameters.iter().zip(signature.parameters) {
        checker.locals.declare(parameter.name, ty);
    }
    let result = signature.result.map(|ty| match feature.definition.kind {
        FeatureKind::Routine => checker.locals.declare(Name { text: "res", ..feature.name }, ty),
        _ => checker.locals.add(ty),
    });
    let statements = match (feature.definition.code, result) {
        (Code::Body(statements), _) => checker.block(statements),
        (Code::InitialValue(value), Some(result)) => {
            let value = checker.initial_value(value, checker.locals.types[result.0]);
            checker.universe.arena.alloc_slice_copy(&[Statement::Set(result, value)])
        }
        _ => return None,
    };
    Some(Body { locals: checker.locals.types, result, statements, needs: checker.needs })
}

struct Checker<'a, 'c> {
    universe: &'c mut Universe<'a>,
    feature: Feature<'a>,
    /// The keys whose `assert` and `debug` statements are compiled.
    debug_keys: &'c [String],
    locals: locals::Locals<'a>,
    needs: Vec<(Need<'a>, Span)>,
    loop_depth: usize,
}

impl<'a> Checker<'a, '_> {
    fn expr(&self, kind: ExprKind<'a>, ty: TypeId, span: Span) -> Expr<'a> {
        Expr { kind: self.universe.arena.alloc(kind), ty, span }
    }

    /// The default value of `ty`.
    fn zero(&self, ty: TypeId, span: Span) -> Expr<'a> {
        self.expr(ExprKind::Constant(0), ty, span)
    }

    fn local(&self, local: LocalId, span: Span) -> Expr<'a> {
        self.expr(ExprKind::Local(local), self.locals.types[local.0], span)
    }

    /// Reports `error`, and gives what stands in for the faulty expression.
    fn fail(&mut self, error: Diagnostic) -> Expr<'a> {
        self.universe.report(error);
        self.zero(TypeId::ERROR, Span::NOWHERE)
    }

    fn known(&mut self, known: Known) -> TypeId {
        self.universe.known(known)
    }

    fn name_of(&self, ty: TypeId) -> String {
        self.universe.type_name(ty)
    }

    /// Variables that are declared together get one value: the first computes it, and the others copy that.
    fn initial_value(&mut self, value: &tree::Expr<'a>, ty: TypeId) -> Expr<'a> {
        let Feature { name, definition, scope } = self.feature;
        // An heir may have redefined some of the names.
        let is_still_declared_here = |other: &Name| {
            let found = self.universe.find_feature(scope.self_type, other.text);
            found.is_some_and(|id| self.universe.feature(id).name.span == other.span)
        };
        match definition.names.iter().copied().find(is_still_declared_here).filter(|first| first.span != name.span) {
            Some(first) => {
                self.apply(self.zero(scope.self_type, name.span), Operation::Call(first.text), &[], ty, name.span)
            }
            None => self.value_as(value, ty),
        }
    }
}
