//! Locals, their scopes, and the types that are written in a body.

use rustc_hash::FxHashMap;

use super::Checker;
use super::typed::{Block, Expr, ExprKind, LocalId, Statement, StatementKind};
use crate::diagnostics::Diagnostic;
use crate::ir::push;
use crate::sather_k::classes::{Constant, MemberId, TypeId};
use crate::sather_k::syntax::tree::{self, ClassSpecifier, Declaration, Name, TypeKind};
use crate::source::Span;

#[derive(Clone)]
pub(super) struct Local<'a> {
    pub ty: TypeId,
    pub is_const: bool,
    pub constant: Option<Constant<'a>>,
    /// The locals that hold the bounds which its declaration fixes.
    pub fixed_bounds: Vec<Option<LocalId>>,
    /// See [`Expr::bound`].
    pub bound: Option<TypeId>,
    pub is_mentioned: bool,
}

impl Local<'_> {
    fn new(ty: TypeId, bound: Option<TypeId>) -> Self {
        Self { ty, is_const: false, constant: None, fixed_bounds: Vec::new(), bound, is_mentioned: false }
    }
}

#[derive(Default)]
pub(super) struct Locals<'a> {
    pub all: Vec<Local<'a>>,
    pub finalized: Vec<(LocalId, MemberId)>,
    /// The names in scope, outermost first, and where those of the innermost block start.
    declared: Vec<(Name<'a>, LocalId)>,
    block_start: usize,
    /// For each name, its positions in `declared`.
    positions: FxHashMap<&'a str, Vec<usize>>,
}

impl<'a> Locals<'a> {
    pub fn add(&mut self, ty: TypeId) -> LocalId {
        LocalId(push(&mut self.all, Local::new(ty, None)))
    }

    pub fn find(&self, name: &str) -> Option<LocalId> {
        Some(self.declared[*self.positions.get(name)?.last()?].1)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.declared.iter().map(|(name, _)| name.text)
    }

    /// For [`Universe::evaluate`](crate::sather_k::classes::Universe::evaluate).
    pub fn constants(&self) -> impl Fn(&str) -> Option<Option<Constant<'a>>> {
        |name| self.find(name).map(|local| self.all[local.0].constant.clone())
    }
}

impl<'a> Checker<'a, '_> {
    /// Runs `check` in a block of its own.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.locals.block_start, self.locals.declared.len());
        let outcome = check(self);
        let locals = &mut self.locals;
        for (name, _) in locals.declared.drain(locals.block_start..) {
            locals.positions.entry(name.text).or_default().pop();
        }
        locals.block_start = outer;
        outcome
    }

    pub(super) fn give_name(&mut self, local: LocalId, name: Name<'a>) {
        let positions = self.locals.positions.entry(name.text).or_default();
        let earlier = positions.last().copied().filter(|&position| position >= self.locals.block_start);
        positions.push(push(&mut self.locals.declared, (name, local)));
        if name.text == "self" && local != LocalId::SELF {
            self.error(name.span, "`self` cannot be declared");
        } else if let Some(first) = earlier.map(|position| self.locals.declared[position].0.span) {
            let error = Diagnostic::error(name.span, format!("`{}` is declared twice in one block", name.text));
            self.refuse(
                error.related(first, if name.text == "res" { "this result declares it" } else { "first here" }),
            );
        }
    }

    pub(super) fn read(&mut self, id: LocalId, span: Span) -> Expr<'a> {
        let local = &mut self.locals.all[id.0];
        local.is_mentioned = true;
        Expr { kind: ExprKind::Local(id), ty: local.ty, span, bound: local.bound }
    }

    pub(super) fn take(&self, id: LocalId, span: Span) -> Expr<'a> {
        Expr::new(ExprKind::Take(id), self.locals.all[id.0].ty, span)
    }

    /// Puts `value` in a new local, which has no name.
    pub(super) fn hold(&mut self, value: Expr<'a>, block: &mut Block<'a>) -> LocalId {
        let local = self.locals.add(value.ty);
        block.push(Statement { span: value.span, kind: StatementKind::Declare(local, value) });
        local
    }

    pub(super) fn resolve(&mut self, ty: &tree::Type<'a>) -> TypeId {
        let resolved = self.universe.resolve(ty, self.scope, &self.locals.constants());
        self.has_error_type |= resolved == TypeId::ERROR;
        resolved
    }

    pub(super) fn resolve_class(&mut self, class: &ClassSpecifier<'a>) -> TypeId {
        self.resolve(&tree::Type { kind: TypeKind::Exact(*class), span: class.span })
    }

    pub(super) fn evaluate(&mut self, expression: &tree::Expr<'a>) -> Option<Constant<'a>> {
        self.universe.evaluate(expression, self.scope, &self.locals.constants())
    }

    /// The class of the bound, if `ty` names a class parameter that has one.
    pub(super) fn type_bound(&mut self, ty: &tree::Type<'a>) -> Option<TypeId> {
        let TypeKind::Exact(class) = &ty.kind else { return None };
        let position = self.universe.parameter_named(class, self.scope)?;
        let parameter = &self.universe.class(self.universe.scope(self.scope).text.class).parameters[position];
        let bound = self.resolve(parameter.bound.as_ref()?);
        Some(self.universe.base(bound)).filter(|&class| self.universe.declaration(class).is_some())
    }

    /// A local of the type `ty`, which was written as `written`. Its fixed bounds are computed in `block`.
    pub(super) fn typed_local(&mut self, ty: TypeId, written: &'a tree::Type<'a>, block: &mut Block<'a>) -> Local<'a> {
        Local { fixed_bounds: self.fixed_bounds(written, ty, block), ..Local::new(ty, self.type_bound(written)) }
    }

    /// Checks `declaration`. Gives the local that its entities are to be like, and a first value for each of `count`.
    pub(super) fn initial_values(
        &mut self,
        declaration: &'a Declaration<'a>,
        count: usize,
        block: &mut Block<'a>,
    ) -> (Local<'a>, Vec<Expr<'a>>) {
        let span = declaration.names[0].span;
        let (mut model, value) = match (&declaration.ty, declaration.value) {
            (Some(written), value) => {
                let ty = self.universe.resolve_entity(written, self.scope, &self.locals.constants());
                self.has_error_type |= ty == TypeId::ERROR;
                let Some(value) = value.filter(|_| !self.is_default(declaration, ty)) else {
                    let model = self.typed_local(ty, written, block);
                    let values = (0..count).map(|_| self.default_value(&model, written)).collect();
                    return (Local { is_const: declaration.is_const, ..model }, values);
                };
                let model = match is_abbreviated(declaration) {
                    true => Local::new(ty, self.type_bound(written)),
                    false => self.typed_local(ty, written, block),
                };
                let value = self.expression_as(value, ty);
                let value = self.within_bounds(value, &model.fixed_bounds);
                (model, value)
            }
            (None, value) => {
                let value = value.map_or(Expr::error(span), |value| self.operand(value));
                (Local::new(value.ty, value.bound), value)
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
            matches!(value.kind, tree::ExprKind::Create(_)) && is_abbreviated(declaration) && self.universe.is_value(ty)
        })
    }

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
            let local = LocalId(push(&mut self.locals.all, model.clone()));
            self.give_name(local, name);
            self.locals.finalized.extend(finalizer.map(|finalizer| (local, finalizer)));
            block.push(Statement { kind: StatementKind::Declare(local, value), span: name.span });
        }
        block
    }
}

/// Whether it has the form `a: #T`.
pub(super) fn is_abbreviated(declaration: &Declaration) -> bool {
    declaration.value.zip(declaration.ty).is_some_and(|(value, ty)| value.span.start < ty.span.start)
}
