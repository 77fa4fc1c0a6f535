//! Local variables and their scopes.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Expr, ExprKind, Local, LocalId};
use crate::classes::TypeId;
use crate::syntax::Symbol;
use crate::syntax::tree::{self, Name, Receiver};

/// What a name in scope stands for.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub local: LocalId,
    pub declared_at: Span,
    /// Whether this is the variable of a `typecase`, inside a `when` branch.
    pub is_narrowed: bool,
}

pub(super) struct Locals {
    all: Vec<Local>,
    visible: FxHashMap<Symbol, Binding>,
    /// Each name that was bound, and what it stood for before.
    history: Vec<(Symbol, Option<Binding>)>,
    /// Every use of a local so far, and whether it assigns it. The uses inside a thread tell what it captures.
    mentions: RefCell<Vec<(LocalId, bool)>>,
}

/// How many locals and mentions there were when the code of a thread began.
#[derive(Clone, Copy)]
pub(super) struct CaptureStart(usize, usize);

/// How many names had been bound when a scope began.
struct ScopeStart(usize);

impl Locals {
    pub fn new(same: TypeId) -> Self {
        let mut locals =
            Self { all: Vec::new(), visible: FxHashMap::default(), history: Vec::new(), mentions: RefCell::default() };
        locals.temporary(same);
        locals
    }

    pub fn into_vec(self) -> Vec<Local> {
        self.all
    }

    /// A local that no name stands for.
    pub fn temporary(&mut self, ty: TypeId) -> LocalId {
        self.all.push(Local { ty, is_passed_back: false });
        LocalId(self.all.len() - 1)
    }

    pub fn ty(&self, local: LocalId) -> TypeId {
        self.all[local.0].ty
    }

    pub fn read<'a>(&self, local: LocalId, span: Span) -> Expr<'a> {
        self.mention(local, false);
        Expr { kind: ExprKind::Local(local), ty: self.ty(local), span }
    }

    fn mention(&self, local: LocalId, assigns: bool) {
        self.mentions.borrow_mut().push((local, assigns));
    }

    pub fn start_capture(&self) -> CaptureStart {
        CaptureStart(self.all.len(), self.mentions.borrow().len())
    }

    /// The locals from before `start` that have been mentioned since, and those of them that have been assigned.
    pub fn captured_since(&self, CaptureStart(locals, mentions): CaptureStart) -> (Vec<LocalId>, Vec<LocalId>) {
        let mut outer: Vec<_> =
            self.mentions.borrow()[mentions..].iter().copied().filter(|it| it.0.0 < locals).collect();
        outer.sort_unstable();
        outer.dedup();
        let assigned = outer.iter().filter(|&&(_, assigns)| assigns).map(|&(local, _)| local).collect();
        outer.dedup_by_key(|&mut (local, _)| local);
        (outer.into_iter().map(|(local, _)| local).collect(), assigned)
    }

    pub fn pass_back(&mut self, local: LocalId) {
        self.all[local.0].is_passed_back = true;
    }

    pub fn find(&self, name: Symbol) -> Option<Binding> {
        self.visible.get(&name).copied().inspect(|binding| self.mention(binding.local, false))
    }

    /// The local that `expr` is, if it is a bare name and one is in scope.
    pub fn named_by(&self, expr: &tree::Expr) -> Option<Binding> {
        match expr.kind {
            tree::ExprKind::Call(tree::Call { receiver: Receiver::Implicit, name, arguments: [] }) => {
                self.find(name.symbol)
            }
            _ => None,
        }
    }

    /// The names in scope, oldest first.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.history.iter().map(|&(name, _)| name)
    }

    pub fn bind(&mut self, name: Symbol, binding: Binding) {
        self.history.push((name, self.visible.insert(name, binding)));
    }

    fn start_scope(&self) -> ScopeStart {
        ScopeStart(self.history.len())
    }

    /// Forgets the names that have been bound since `start`.
    fn end_scope(&mut self, start: ScopeStart) {
        for (name, earlier) in self.history.drain(start.0..).rev() {
            match earlier {
                Some(binding) => self.visible.insert(name, binding),
                None => self.visible.remove(&name),
            };
        }
    }
}

impl Checker<'_, '_> {
    /// Runs `check`, and then forgets the names that it bound.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.locals.start_scope();
        let checked = check(self);
        self.locals.end_scope(start);
        checked
    }

    pub(super) fn declare(&mut self, name: Name, ty: TypeId) -> LocalId {
        if let Some(earlier) = self.locals.find(name.symbol) {
            let error = Diagnostic::error(name.span, format!("`{}` is already declared", self.text(name)))
                .related(earlier.declared_at, "first declared here")
                .help("a local cannot hide another local or an argument; to assign it, write `:=`");
            self.universe.reports.add(error);
        }
        let local = self.locals.temporary(ty);
        let binding = Binding { local, declared_at: name.span, is_narrowed: false };
        self.log_local(name.span, binding);
        self.locals.bind(name.symbol, binding);
        local
    }

    pub(super) fn declare_parameter(&mut self, name: Name, ty: TypeId) {
        if self.locals.find(name.symbol).is_none() {
            self.declare(name, ty);
        } else {
            self.locals.temporary(ty);
            let message = format!("two arguments are called `{}`; the name means the first", self.text(name));
            self.warn(Diagnostic::warning(name.span, message));
        }
    }

    /// The local of `binding`, which is about to be assigned at `span`.
    pub(super) fn assignable(&mut self, binding: Binding, span: Span) -> LocalId {
        if binding.is_narrowed {
            let error = Diagnostic::error(span, "the variable of a `typecase` cannot be assigned in a `when` branch");
            self.universe.reports.add(error.related(binding.declared_at, "its type is tested here"));
        }
        self.log_local(span, binding);
        self.locals.mention(binding.local, true);
        binding.local
    }
}
