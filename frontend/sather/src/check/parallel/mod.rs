//! The constructs of pSather. Most of each becomes calls of the library's `THREAD_NATIVE`.

mod locks;
mod places;
mod threads;

use svm_frontend_base::source::Span;

use super::calls::Operands;
use super::overloads::{Operand, Usage};
use super::typed::{Call, Constant, Expr, ExprKind, LocalId, Stmt};
use super::{Checker, void};
use crate::syntax::Known;
use crate::syntax::tree::{self, Name, Parallel};

/// The enclosing constructs that name something.
#[derive(Default)]
pub(super) struct ParallelState {
    /// The gate of each `par`, innermost last.
    cohorts: Vec<LocalId>,
    /// The variables of each `with ... near` in this thread.
    near: Vec<LocalId>,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn parallel(&mut self, statement: &'a Parallel<'a>, span: Span) -> Stmt<'a> {
        match *statement {
            Parallel::Par(body) => self.par(span, |checker| checker.block(body)),
            Parallel::Fork(fork) => self.fork(fork, span),
            Parallel::Parloop(header, fork) => self.parloop(header, fork, span),
            Parallel::Attach(gate, value) => self.attach(gate, value, span),
            Parallel::Lock(branches, otherwise) => self.lock(branches, otherwise, span),
            Parallel::Unlock(lock) => self.unlock(lock, span).map_or(Stmt::Invalid, Stmt::Call),
            Parallel::WithNear(variables, body, otherwise) => self.with_near(variables, body, otherwise),
        }
    }

    /// Whether a call of `name` that finds no feature is one of the constructs of pSather that look like calls.
    pub(super) fn is_parallel_word(&self, name: Name, argument_count: usize) -> bool {
        matches!(
            (self.text(name), argument_count),
            ("here" | "sync" | "clusters!", 0) | ("where" | "near" | "far" | "unlock", 1)
        )
    }

    /// A call for which [`Self::is_parallel_word`] holds.
    pub(super) fn parallel_word(&mut self, call: tree::Call<'a>, usage: Usage) -> Option<&'a Call<'a>> {
        if self.text(call.name) == "unlock" && matches!(usage, Usage::Statement | Usage::Attachment) {
            return self.unlock(&call.arguments[0].value, call.name.span);
        }
        let (runtime, operands) = (self.runtime(call.name.span), self.operands(call.arguments));
        self.call(runtime, call.name, &operands, usage)
    }

    fn runtime(&mut self, span: Span) -> Expr<'a> {
        void(self.universe.builtin(Known::Threads), span)
    }

    fn runtime_call(&mut self, name: &str, arguments: &[Expr<'a>], usage: Usage, span: Span) -> Option<&'a Call<'a>> {
        let (runtime, name) = (self.runtime(span), Name { symbol: self.universe.names.intern(name), span });
        let operands: Operands = arguments.iter().copied().map(Operand::of).collect();
        self.call(runtime, name, &operands, usage)
    }

    pub(super) fn runtime_value(&mut self, name: &str, arguments: &[Expr<'a>], span: Span) -> Expr<'a> {
        let call = self.runtime_call(name, arguments, Usage::Value, span);
        self.result_of(call, span)
    }

    fn runtime_statement(&mut self, name: &str, arguments: &[Expr<'a>], span: Span) -> Stmt<'a> {
        self.runtime_call(name, arguments, Usage::Statement, span).map_or(Stmt::Invalid, Stmt::Call)
    }

    /// A constant of `class`, which is INT or BOOL.
    fn number(&mut self, value: i32, class: Known, span: Span) -> Expr<'a> {
        Expr { kind: ExprKind::Constant(Constant::Int(value)), ty: self.universe.builtin(class), span }
    }

    /// Adds the saving of `value` to `statements`, and gives the expression that reads it back.
    fn saved(&mut self, value: Expr<'a>, statements: &mut Vec<Stmt<'a>>) -> Expr<'a> {
        let local = self.locals.temporary(value.ty);
        statements.push(Stmt::Assign(local, value));
        self.locals.read(local, value.span)
    }
}
