//! `lock`, `try` and `unlock`.

use svm_frontend_base::source::Span;

use crate::check::overloads::Usage;
use crate::check::typed::{Block, Call, Expr, Stmt};
use crate::check::{Checker, Construct};
use crate::syntax::Known;
use crate::syntax::tree::{self, Branch, LockTest};

impl<'a> Checker<'a, '_> {
    /// Evaluates all the guards, then the locks of the branches that they accept, and only then asks for any.
    pub(super) fn lock(
        &mut self,
        branches: &'a [Branch<'a, LockTest<'a>>],
        otherwise: Option<tree::Block<'a>>,
        span: Span,
    ) -> Stmt<'a> {
        let (mut statements, mut wishes) = (Vec::new(), Vec::new());
        let mut guards = Vec::new();
        for branch in branches {
            let guard = branch.test.guard.map(|guard| self.condition(guard));
            guards.push(guard.map(|guard| self.saved(guard, &mut statements)));
        }
        if let (None, Some(guards)) = (otherwise, guards.iter().copied().collect::<Option<Vec<_>>>()) {
            let accepted: Vec<(Expr, Block)> = guards.into_iter().map(|guard| (guard, &[][..])).collect();
            let refusal = self.runtime_statement("refuse_guards", &[], span);
            statements.push(Stmt::If(self.slice(&accepted), Some(self.alloc([refusal]))));
        }
        for ((number, branch), &guard) in (0..).zip(branches).zip(&guards) {
            let (mut evaluations, mut wants) = (Vec::new(), Vec::new());
            for lock in branch.test.locks {
                let (lock, number) = (self.lock_value(lock), self.number(number, Known::Int, span));
                let lock = self.saved(lock, &mut evaluations);
                wants.push(self.runtime_statement("want", &[lock, number], lock.span));
            }
            statements.push(self.guarded(guard, &evaluations));
            wishes.push(self.guarded(guard, &wants));
        }
        statements.append(&mut wishes);

        let waits = self.number(otherwise.is_none().into(), Known::Bool, span);
        let granted = self.runtime_value("enter", &[waits], span);
        let granted = self.saved(granted, &mut statements);
        let leave = self.runtime_statement("leave", &[], span);
        let mut arms: Vec<(Expr, Block)> = Vec::new();
        for (number, branch) in (0..).zip(branches) {
            let number = self.number(number, Known::Int, span);
            let is_granted = self.call_for_value(granted, Known::IsEq, &[number], span);
            let body = self.inside(Construct::Lock { span, is_held: true }, |checker| checker.block(branch.body));
            arms.push((is_granted, self.alloc([Stmt::Finally(body, self.alloc([leave]))])));
        }
        let otherwise =
            otherwise.map(|body| self.inside(Construct::Lock { span, is_held: false }, |it| it.block(body)));
        statements.push(Stmt::If(self.slice(&arms), otherwise));
        Stmt::Sequence(self.slice(&statements))
    }

    fn guarded(&mut self, guard: Option<Expr<'a>>, statements: &[Stmt<'a>]) -> Stmt<'a> {
        match guard {
            Some(guard) => Stmt::If(self.alloc([(guard, self.slice(statements))]), None),
            None => Stmt::Sequence(self.slice(statements)),
        }
    }

    fn lock_value(&mut self, lock: &'a tree::Expr<'a>) -> Expr<'a> {
        let ty = self.universe.builtin(Known::Lock);
        self.value_as(lock, ty)
    }

    pub(super) fn unlock(&mut self, lock: &'a tree::Expr<'a>, span: Span) -> Option<&'a Call<'a>> {
        if !self.enclosing.holds_lock() {
            self.universe.reports.error(span, "`unlock` can only stand in a branch of a `lock` of the same thread");
        }
        let lock = self.lock_value(lock);
        self.runtime_call("unlock", &[lock], Usage::Statement, span)
    }
}
