//! Checks one body in one instantiation, and gives its [`typed`] tree.
//!
//! Checking goes on after an error. What is wrong gets the type [`TypeId::ERROR`], about which nothing more is said.

mod advice;
mod calls;
mod closures;
mod enclosing;
mod expressions;
mod failures;
mod foreign;
mod locals;
mod name_log;
mod operators;
mod overloads;
mod parallel;
mod places;
mod statements;
mod type_switches;
pub(crate) mod typed;

use svm_frontend_base::Checks;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::classes::{Member, MemberId, Origin, Scope, TypeId, Universe, Variable};
use super::syntax::Known;
use super::syntax::tree;
use enclosing::{Construct, Enclosing};
use locals::{Binding, Locals};
pub(crate) use name_log::NameLog;
use typed::{Body, Constant, Expr, ExprKind, LocalId, Postcondition, Stmt};

/// Checks `routine`, which is the text of `member`.
pub(crate) fn routine<'a>(
    universe: &mut Universe<'a>,
    member: Member<'a>,
    (routine, scope): (&'a tree::Routine<'a>, Scope<'a>),
    checks: Checks,
    log: Option<&mut NameLog>,
) -> Body<'a> {
    let mut checker = Checker::new(universe, scope, Some(member), checks, log);
    for (written, parameter) in routine.parameters.iter().zip(member.signature.parameters) {
        checker.declare_parameter(written.name, parameter.ty);
    }
    let has_contracts = checks == Checks::All;
    let pre = routine.pre.filter(|_| has_contracts).map(|condition| checker.condition(condition));
    let post = routine.post.filter(|_| has_contracts).map(|condition| checker.postcondition(condition));
    let statements = match routine.body {
        tree::Body::Statements { statements, end } => checker.routine_statements(statements, routine.name, end),
        _ => &[],
    };
    Body { statements, pre, post, ..checker.finish() }
}

/// Checks the value that `variable` starts with, as a body that returns it.
pub(crate) fn initializer<'a>(
    universe: &mut Universe<'a>,
    variable: Variable<'a>,
    log: Option<&mut NameLog>,
) -> Body<'a> {
    let span = variable.declaration.names[variable.position].span;
    let mut checker = Checker::new(universe, variable.scope, None, Checks::All, log);
    let position = Expr { kind: ExprKind::Constant(Constant::Int(variable.position as i32)), ty: variable.ty, span };
    let value = match variable.declaration.value {
        None => position,
        Some(value) if variable.position == 0 => checker.value_as(value, variable.ty),
        Some(first) => {
            let first = checker.value_as(first, variable.ty);
            checker.call_for_value(first, Known::Plus, &[position], span)
        }
    };
    Body { statements: checker.alloc([Stmt::Return(Some(value), span)]), ..checker.finish() }
}

/// What is gathered while a postcondition is checked.
struct PostconditionState<'a> {
    initials: Vec<Stmt<'a>>,
    result: Option<LocalId>,
}

struct Checker<'a, 'u> {
    universe: &'u mut Universe<'a>,
    scope: Scope<'a>,
    /// The routine or iterator, or nothing in an initialiser.
    member: Option<Member<'a>>,
    checks: Checks,
    locals: Locals,
    enclosing: Enclosing,
    postcondition: Option<PostconditionState<'a>>,
    parallel: parallel::ParallelState,
    calls: Vec<(MemberId, Span)>,
    /// The call of an iterator that was checked last.
    last_iterator_call: Option<Span>,
    /// Where to note the names that are met, if an editor has asked for them.
    log: Option<&'u mut NameLog>,
}

impl<'a, 'u> Checker<'a, 'u> {
    fn new(
        universe: &'u mut Universe<'a>,
        scope: Scope<'a>,
        member: Option<Member<'a>>,
        checks: Checks,
        log: Option<&'u mut NameLog>,
    ) -> Self {
        Self {
            universe,
            scope,
            member,
            checks,
            locals: Locals::new(scope.same),
            enclosing: Enclosing::default(),
            postcondition: None,
            parallel: Default::default(),
            calls: Vec::new(),
            last_iterator_call: None,
            log,
        }
    }

    fn finish(self) -> Body<'a> {
        Body { locals: self.locals.into_vec(), calls: self.calls, ..Body::default() }
    }

    fn postcondition(&mut self, condition: &'a tree::Expr<'a>) -> Postcondition<'a> {
        let result = self.result_type().map(|ty| self.locals.temporary(ty));
        self.postcondition = Some(PostconditionState { initials: Vec::new(), result });
        let condition = self.condition(condition);
        let initials = self.postcondition.take().map(|state| state.initials).unwrap_or_default();
        Postcondition { initials: self.slice(&initials), result, condition }
    }

    fn result_type(&self) -> Option<TypeId> {
        self.member?.signature.result
    }

    fn resolve(&mut self, written: &tree::Type) -> TypeId {
        self.universe.resolve(written, self.scope)
    }

    fn alloc<T>(&self, value: T) -> &'a T {
        self.universe.arena.alloc(value)
    }

    fn slice<T: Copy>(&self, values: &[T]) -> &'a [T] {
        self.universe.arena.alloc_slice_copy(values)
    }

    fn text(&self, name: tree::Name) -> &str {
        self.universe.names.text(name.symbol)
    }

    fn log_local(&mut self, span: Span, binding: Binding) {
        if let Some(log) = &mut self.log {
            log.add_local(span, binding, &self.locals);
        }
    }

    /// Reports `error`, and gives the expression that stands for what was wrong at `span`.
    fn fail(&mut self, span: Span, error: Diagnostic) -> Expr<'a> {
        self.universe.reports.add(error);
        invalid(span)
    }

    fn fail_with(&mut self, span: Span, message: impl Into<String>) -> Expr<'a> {
        self.fail(span, Diagnostic::error(span, message))
    }

    /// Warns only about the program's own text, and not about a template, where much depends on the instantiation.
    fn warn(&mut self, warning: Diagnostic) {
        let is_included = self.member.is_some_and(|member| member.included_at.is_some());
        if self.scope.origin == Origin::Program && !self.scope.is_generic() && !is_included {
            self.universe.reports.add(warning);
        }
    }
}

fn invalid<'a>(span: Span) -> Expr<'a> {
    void(TypeId::ERROR, span)
}

fn void<'a>(ty: TypeId, span: Span) -> Expr<'a> {
    Expr { kind: ExprKind::Void, ty, span }
}
