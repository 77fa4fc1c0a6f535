//! `par`, `fork`, `parloop` and `:-`.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use crate::check::overloads::Usage;
use crate::check::typed::{Block, Expr, ExprKind, LocalId, Stmt, Thread};
use crate::check::{Checker, Construct, invalid};
use crate::classes::TypeId;
use crate::syntax::Known;
use crate::syntax::tree::{self, Fork, Place};

/// The statements of a thread, and the result that it leaves in its gate.
type ThreadBody<'a> = (Block<'a>, Option<Expr<'a>>);

impl<'a> Checker<'a, '_> {
    /// Runs the body as the first thread of a new gate, and waits for them all.
    pub(super) fn par(&mut self, span: Span, body: impl FnOnce(&mut Self) -> Block<'a>) -> Stmt<'a> {
        let (gate, here) = (self.runtime_value("new_cohort", &[], span), self.runtime_value("here", &[], span));
        let cohort = self.locals.temporary(gate.ty);
        self.parallel.cohorts.push(cohort);
        let (thread, assigned) = self.thread(span, |checker| (body(checker), None));
        self.parallel.cohorts.pop();
        let read = self.locals.read(cohort, span);
        let statements =
            [Stmt::Assign(cohort, gate), self.start(read, here, thread), self.runtime_statement("join", &[read], span)];
        Stmt::Sharing(self.slice(&assigned), self.alloc(statements))
    }

    pub(super) fn parloop(&mut self, header: tree::Block<'a>, fork: Fork<'a>, span: Span) -> Stmt<'a> {
        let iteration = |checker: &mut Self| {
            let mut statements = checker.statements(header);
            statements.push(checker.fork(fork, span));
            Stmt::Loop(checker.slice(&statements))
        };
        self.par(span, |checker| {
            let repeat = checker.inside(Construct::Loop, |checker| checker.scoped(iteration));
            checker.alloc([repeat])
        })
    }

    pub(super) fn fork(&mut self, fork: Fork<'a>, span: Span) -> Stmt<'a> {
        let cohort = self.innermost_cohort("fork", span);
        let place = match fork.place {
            Some(Place::Cluster(place)) => self.cluster_number(place),
            Some(Place::Any) | None => self.runtime_value("here", &[], span),
        };
        let (thread, _) = self.thread(span, |checker| (checker.block(fork.body), None));
        self.start(cohort, place, thread)
    }

    pub(in crate::check) fn innermost_cohort(&mut self, keyword: &str, span: Span) -> Expr<'a> {
        match self.parallel.cohorts.last() {
            Some(&cohort) => self.locals.read(cohort, span),
            None => self.fail_with(span, format!("`{keyword}` can only stand inside `par`")),
        }
    }

    pub(super) fn attach(&mut self, gate: &'a tree::Expr<'a>, value: &'a tree::Expr<'a>, span: Span) -> Stmt<'a> {
        let gate = self.value(gate);
        let item = match self.universe.types.builtin_arguments(gate.ty, Known::Gate) {
            Some(arguments) => arguments.first().copied(),
            None if gate.ty == TypeId::ERROR => return Stmt::Invalid,
            None => {
                let message = format!("`:-` needs a gate on its left, not `{}`", self.universe.types.name(gate.ty));
                self.universe.reports.add(Diagnostic::error(gate.span, message).help("use a `GATE` or a `GATE{T}`"));
                return Stmt::Invalid;
            }
        };
        let (thread, _) = self.thread(span, |checker| {
            // The thread has nothing to do after its value, so it need not come back from a place.
            let (value, mut statements) = match value.kind {
                tree::ExprKind::At(value, Place::Cluster(place)) => (value, vec![checker.move_to(place)]),
                _ => (value, Vec::new()),
            };
            let result = match item {
                Some(ty) => {
                    let result = checker.locals.temporary(ty);
                    statements.push(Stmt::Assign(result, checker.value_as(value, ty)));
                    Some(checker.locals.read(result, span))
                }
                None => {
                    statements.push(checker.call_statement(value, Usage::Attachment));
                    None
                }
            };
            (checker.slice(&statements), result)
        });
        let here = self.runtime_value("here", &[], span);
        self.start(gate, here, Thread { copies_all: true, ..thread })
    }

    /// Checks the code of a new thread. Also gives the outer locals that it assigns.
    fn thread(&mut self, span: Span, check: impl FnOnce(&mut Self) -> ThreadBody<'a>) -> (Thread<'a>, Vec<LocalId>) {
        let (start, near) = (self.locals.start_capture(), std::mem::take(&mut self.parallel.near));
        let (body, result) = self.inside(Construct::Parallel(span), check);
        self.parallel.near = near;
        let (mentioned, assigned) = self.locals.captured_since(start);
        (Thread { captured: self.slice(&mentioned), copies_all: false, body, result, span }, assigned)
    }

    fn start(&mut self, gate: Expr<'a>, place: Expr<'a>, thread: Thread<'a>) -> Stmt<'a> {
        let (span, threads) = (thread.span, self.universe.builtin(Known::Threads));
        let run =
            self.universe.members_named(threads, Known::Run.into()).first().map(|&run| self.universe.members[run]);
        let job = match run.map(|run| run.signature.parameters) {
            Some([job]) => Expr { kind: ExprKind::Thread(self.alloc(thread)), ty: job.ty, span },
            _ => invalid(span),
        };
        self.runtime_statement("start", &[gate, place, job], span)
    }
}
