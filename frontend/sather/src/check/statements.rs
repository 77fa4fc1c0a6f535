//! Statements, and the rules about where each may stand.

use svm_frontend_base::Checks;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::overloads::Usage;
use super::typed::{Block, Case, Expr, Stmt};
use super::{Checker, Construct, invalid, void};
use crate::classes::{Category, TypeId};
use crate::syntax::Known;
use crate::syntax::tree::{self, Branch, Name, StmtKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn routine_statements(&mut self, statements: tree::Block<'a>, name: Name, end: Span) -> Block<'a> {
        let block = self.block(statements);
        if self.result_type().is_some() && !self.in_iterator() && !ends_in_result(block) {
            let error = Diagnostic::error(end, format!("`{}` can end without giving its result", self.text(name)))
                .related(name.span, "this has a result")
                .help("end it, and each branch of its last statement, with `return` or `raise`");
            self.universe.reports.add(error);
        }
        block
    }

    pub(super) fn block(&mut self, statements: tree::Block<'a>) -> Block<'a> {
        self.scoped(|checker| {
            let checked = checker.statements(statements);
            checker.slice(&checked)
        })
    }

    /// Leaves the locals that `statements` declare in scope.
    pub(super) fn statements(&mut self, statements: tree::Block<'a>) -> Vec<Stmt<'a>> {
        let mut checked: Vec<_> = statements.iter().filter_map(|statement| self.statement(statement)).collect();
        let leaves = |kind| matches!(kind, StmtKind::Return(_) | StmtKind::Quit | StmtKind::Raise(_));
        if let Some([last, next]) = statements.array_windows().find(|[statement, _]| leaves(statement.kind)) {
            let error = Diagnostic::error(next.span, "this statement can never run");
            self.universe.reports.add(error.related(last.span, "nothing may follow this"));
            checked.push(Stmt::Invalid);
        }
        checked
    }

    pub(super) fn inside<T>(&mut self, construct: Construct, check: impl FnOnce(&mut Self) -> T) -> T {
        self.enclosing.enter(construct);
        let checked = check(self);
        self.enclosing.leave();
        checked
    }

    fn in_iterator(&self) -> bool {
        self.member.is_some_and(|member| member.is_iterator)
    }

    /// Gives nothing for a statement that does nothing at run time.
    fn statement(&mut self, statement: &'a tree::Stmt<'a>) -> Option<Stmt<'a>> {
        let span = statement.span;
        Some(match statement.kind {
            StmtKind::Declare(names, written) => {
                let ty = self.variable_type(written);
                names.iter().for_each(|&name| _ = self.declare(name, ty));
                return None;
            }
            StmtKind::Define(name, Some(written), value) => {
                let ty = self.variable_type(written);
                Stmt::Assign(self.declare(name, ty), self.value_as(value, ty))
            }
            StmtKind::Define(name, None, value) => {
                let value = self.value(value);
                Stmt::Assign(self.declare(name, value.ty), value)
            }
            StmtKind::Assign(target, value) => self.assignment(target, value),
            StmtKind::Expr(expr) if self.locals.named_by(expr).is_some() => {
                self.log_local(expr.span, self.locals.named_by(expr)?);
                self.warn(Diagnostic::warning(span, "this statement does nothing"));
                return None;
            }
            StmtKind::Expr(expr) => self.call_statement(expr, Usage::Statement),
            StmtKind::If(branches, otherwise) => {
                let branches: Vec<_> =
                    branches.iter().map(|it| (self.condition(it.test), self.block(it.body))).collect();
                Stmt::If(self.slice(&branches), otherwise.map(|body| self.block(body)))
            }
            StmtKind::Case(subject, branches, otherwise) => self.case(subject, branches, otherwise, span),
            StmtKind::Typecase(name, branches, otherwise) => self.typecase(name, branches, otherwise, span),
            StmtKind::Protect(body, handlers, otherwise) => self.protect(body, handlers, otherwise, span),
            StmtKind::Loop(body) => Stmt::Loop(self.inside(Construct::Loop, |checker| checker.block(body))),
            StmtKind::While(condition) => self.conditional_break(condition, &[], &[Stmt::Break], span),
            StmtKind::Until(condition) => self.conditional_break(condition, &[Stmt::Break], &[], span),
            StmtKind::Break => {
                self.check_in_loop(span, true);
                Stmt::Break
            }
            StmtKind::Return(value) => Stmt::Return(self.exit("return", value, span), span),
            StmtKind::Yield(value) => Stmt::Yield(self.exit("yield", value, span), span),
            StmtKind::Quit => {
                self.check_exit_position("quit", span);
                Stmt::Quit
            }
            StmtKind::Raise(value) => Stmt::Raise(self.value(value), span),
            StmtKind::Assert(_) if self.checks != Checks::All => return None,
            StmtKind::Assert(condition) => Stmt::Assert(self.condition(condition)),
            StmtKind::Parallel(parallel) => self.parallel(parallel, span),
        })
    }

    fn variable_type(&mut self, written: &tree::Type) -> TypeId {
        let ty = self.resolve(written);
        if self.universe.category(ty) == Category::Partial { self.refuse_partial(ty, written.span).ty } else { ty }
    }

    fn conditional_break(&mut self, test: &'a tree::Expr<'a>, yes: Block<'a>, no: Block<'a>, span: Span) -> Stmt<'a> {
        self.check_in_loop(span, true);
        let test = self.condition(test);
        Stmt::If(self.alloc([(test, yes)]), Some(no))
    }

    /// Checks that the call of an iterator at `span` has a loop to end. A built-in one may leave a `protect`.
    pub(super) fn check_in_loop(&mut self, span: Span, is_built_in: bool) {
        self.universe.reports.extend(self.enclosing.iterator_fault(span, is_built_in));
    }

    /// Checks a `return` or a `yield`, and gives its value.
    fn exit(&mut self, keyword: &str, value: Option<&'a tree::Expr<'a>>, span: Span) -> Option<Expr<'a>> {
        if !self.check_exit_position(keyword, span) {
            return value.map(|value| self.value_as(value, TypeId::ERROR));
        }
        match (value, self.result_type()) {
            (None, None) => None,
            (Some(value), Some(ty)) => Some(self.value_as(value, ty)),
            (Some(value), None) => Some(self.fail_with(value.span, format!("there is no result to `{keyword}` here"))),
            (None, Some(TypeId::ERROR)) => Some(invalid(span)),
            (None, Some(ty)) => Some(
                self.fail_with(span, format!("`{keyword}` needs a value of type `{}`", self.universe.types.name(ty))),
            ),
        }
    }

    fn check_exit_position(&mut self, keyword: &str, span: Span) -> bool {
        let barrier = self.enclosing.exit_barrier(keyword == "yield");
        let error = match (keyword == "return", self.in_iterator(), barrier) {
            (true, true, _) => Diagnostic::error(span, "an iterator cannot `return`").help("use `yield` or `quit`"),
            (false, false, _) => Diagnostic::error(span, format!("only an iterator can `{keyword}`"))
                .help("use `return`, or end this routine's name with `!`"),
            (.., Some((at, construct))) => {
                Diagnostic::error(span, format!("`{keyword}` cannot stand inside {construct}"))
                    .related(at, "it is inside this")
            }
            _ => return true,
        };
        self.universe.reports.add(error);
        false
    }

    fn case(
        &mut self,
        subject: &'a tree::Expr<'a>,
        branches: &'a [Branch<'a, &'a [tree::Expr<'a>]>],
        otherwise: Option<tree::Block<'a>>,
        span: Span,
    ) -> Stmt<'a> {
        let subject = self.value(subject);
        let local = self.locals.temporary(subject.ty);
        let mut arms = Vec::new();
        for branch in branches {
            let tests: Vec<_> =
                branch.test.iter().map(|value| self.case_test(self.locals.read(local, value.span), value)).collect();
            arms.push((self.slice(&tests), self.block(branch.body)));
        }
        let otherwise = otherwise.map(|body| self.block(body));
        Stmt::Case(self.alloc(Case { local, subject, arms: self.slice(&arms), otherwise, span }))
    }

    fn case_test(&mut self, subject: Expr<'a>, value: &'a tree::Expr<'a>) -> Expr<'a> {
        let operands = [self.operand(value)];
        // `is_eq($OB)` would accept this, and never match.
        let is_primitive = |ty: &TypeId| self.universe.types.primitive(*ty).is_some();
        if let Some(ty) =
            operands[0].ty().filter(|ty| is_primitive(ty) && is_primitive(&subject.ty) && *ty != subject.ty)
        {
            return self.require(void(ty, value.span), subject.ty);
        }
        let call = self.call(subject, Name { symbol: Known::IsEq.into(), span: value.span }, &operands, Usage::Value);
        let (test, bool) = (self.result_of(call, value.span), self.universe.builtin(Known::Bool));
        self.require(test, bool)
    }
}

/// Whether a routine with a result may end in `block`. Only the last statement counts, and no `else` is needed.
fn ends_in_result(block: Block) -> bool {
    match block.last() {
        Some(Stmt::Return(..) | Stmt::Raise(..) | Stmt::Loop(_) | Stmt::Invalid) => true,
        Some(Stmt::If(branches, otherwise)) => {
            branches.iter().all(|(_, body)| ends_in_result(body)) && otherwise.is_none_or(ends_in_result)
        }
        Some(Stmt::Sequence(body) | Stmt::Finally(body, _)) => ends_in_result(body),
        Some(Stmt::Case(case)) => case.arms.iter().map(|&(_, body)| body).chain(case.otherwise).all(ends_in_result),
        Some(Stmt::Typecase(switch) | Stmt::Protect(_, switch)) => {
            switch.arms.iter().map(|&(_, body)| body).chain(switch.otherwise).all(ends_in_result)
        }
        _ => false,
    }
}
