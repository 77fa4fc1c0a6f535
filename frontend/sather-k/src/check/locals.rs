//! The locals of a body, and which of them are in scope.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;
use svm_frontend_ir::push;

use super::Checker;
use super::typed::{Block, Expr, ExprKind, LocalId, Statement, StatementKind};
use crate::classes::{Constant, LocalValue, TypeId};
use crate::syntax::tree::Name;

#[derive(Clone)]
pub(super) struct Local<'a> {
    pub ty: TypeId,
    pub is_const: bool,
    /// Its value, if that is known at compile time.
    pub constant: Option<Constant<'a>>,
    /// The locals that hold the bounds which its declaration fixes. A star has none.
    pub fixed_bounds: Vec<Option<LocalId>>,
    /// See [`Expr::type_bound`].
    pub type_bound: Option<TypeId>,
    pub is_mentioned: bool,
}

impl Local<'_> {
    pub fn new(ty: TypeId, type_bound: Option<TypeId>) -> Self {
        Self { ty, is_const: false, constant: None, fixed_bounds: Vec::new(), type_bound, is_mentioned: false }
    }
}

#[derive(Default)]
pub(super) struct Locals<'a> {
    all: Vec<Local<'a>>,
    /// The names in scope, outermost first.
    declared: Vec<(Name<'a>, LocalId)>,
    /// Where the names of the innermost block start in `declared`.
    block_start: usize,
    /// For each name, its positions in `declared`.
    positions: FxHashMap<&'a str, Vec<usize>>,
}

impl<'a> Locals<'a> {
    /// A new local, which has no name yet.
    pub fn add(&mut self, ty: TypeId) -> LocalId {
        self.add_like(&Local::new(ty, None))
    }

    pub fn add_like(&mut self, model: &Local<'a>) -> LocalId {
        LocalId(push(&mut self.all, model.clone()))
    }

    pub fn find(&self, name: &str) -> Option<LocalId> {
        Some(self.declared[*self.positions.get(name)?.last()?].1)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.declared.iter().map(|(name, _)| name.text)
    }

    pub fn types(&self) -> Vec<TypeId> {
        self.all.iter().map(|local| local.ty).collect()
    }

    /// What the evaluation of constants needs to know of the locals in scope.
    pub fn lookup(&self) -> impl Fn(&str) -> Option<LocalValue<'a>> {
        |name| self.find(name).map(|local| LocalValue { constant: self[local].constant.clone() })
    }

    /// Brings `local` into scope. Gives the place of an earlier declaration of `name` in the same block.
    fn declare(&mut self, local: LocalId, name: Name<'a>) -> Option<Span> {
        let positions = self.positions.entry(name.text).or_default();
        let earlier = positions.last().copied().filter(|&position| position >= self.block_start);
        positions.push(push(&mut self.declared, (name, local)));
        earlier.map(|position| self.declared[position].0.span)
    }

    /// Gives the start of the enclosing block, for [`Self::close_block`].
    fn open_block(&mut self) -> usize {
        std::mem::replace(&mut self.block_start, self.declared.len())
    }

    fn close_block(&mut self, outer_start: usize) {
        for (name, _) in self.declared.drain(self.block_start..) {
            self.positions.entry(name.text).or_default().pop();
        }
        self.block_start = outer_start;
    }
}

impl<'a> Index<LocalId> for Locals<'a> {
    type Output = Local<'a>;

    fn index(&self, id: LocalId) -> &Local<'a> {
        &self.all[id.0]
    }
}

impl<'a> IndexMut<LocalId> for Locals<'a> {
    fn index_mut(&mut self, id: LocalId) -> &mut Local<'a> {
        &mut self.all[id.0]
    }
}

impl<'a> Checker<'a, '_> {
    /// Runs `check` in a block of its own.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer_start = self.locals.open_block();
        let outcome = check(self);
        self.locals.close_block(outer_start);
        outcome
    }

    pub(super) fn give_name(&mut self, local: LocalId, name: Name<'a>) {
        let earlier = self.locals.declare(local, name);
        if name.text == "self" && local != LocalId::SELF {
            self.error(name.span, "`self` cannot be declared");
        } else if let Some(first) = earlier {
            let error = Diagnostic::error(name.span, format!("`{}` is declared twice in one block", name.text));
            let label = if name.text == "res" { "this result declares it" } else { "first here" };
            self.refuse(error.related(first, label));
        }
    }

    pub(super) fn read(&mut self, id: LocalId, span: Span) -> Expr<'a> {
        let local = &mut self.locals[id];
        local.is_mentioned = true;
        Expr { kind: ExprKind::Local(id), ty: local.ty, span, type_bound: local.type_bound }
    }

    /// The last use of a local, which gives up its object without a copy.
    pub(super) fn take(&self, id: LocalId, span: Span) -> Expr<'a> {
        Expr::new(ExprKind::Take(id), self.locals[id].ty, span)
    }

    /// Puts `value` in a new local, which has no name.
    pub(super) fn hold(&mut self, value: Expr<'a>, block: &mut Block<'a>) -> LocalId {
        let local = self.locals.add(value.ty);
        block.push(Statement { span: value.span, kind: StatementKind::Declare(local, value) });
        local
    }
}
