//! Makes the typed tree of one body in one instantiation.

mod access;
mod aggregates;
mod assignments;
mod binding;
mod bit_literals;
mod bodies;
mod calls;
mod choices;
mod coercions;
mod creation;
mod declarations;
mod expressions;
mod failures;
mod fit;
mod fixed_bounds;
mod initialization;
mod locals;
mod objectless;
mod operators;
mod overloads;
mod statements;
pub(super) mod typed;
mod widening;
mod written_types;

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::classes::{AttributeId, MemberId, ScopeId, TypeId, Universe};
pub(super) use fixed_bounds::has_fixed_bounds;
pub(super) use objectless::{Uses, report_objectless_calls};
use typed::{Body, Expr, LocalId};

/// A clause that names several types is checked once for each, so nesting can multiply the work.
const MAX_STEPS: usize = 1_000_000;

/// Something that has a body.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum BodyId {
    /// A method, the reader of a constant, or the writer of an attribute with fixed bounds.
    Member(MemberId),
    /// Takes the bounds, and gives a new object. `self` is not a parameter.
    Creation(TypeId),
    /// Initialises the shared attributes that are declared together with this one, which is their first.
    Shared(AttributeId),
}

pub(super) struct Checked<'a> {
    /// Absent if there was an error.
    pub body: Option<Body<'a>>,
    /// What it calls or binds.
    pub called: Vec<MemberId>,
    /// The classes of which it creates objects.
    pub created: Vec<TypeId>,
    pub uses: Uses,
}

pub(super) fn check<'a>(universe: &mut Universe<'a>, body_id: BodyId) -> Checked<'a> {
    let (owner, scope) = match body_id {
        BodyId::Member(id) => (universe.member(id).owner, universe.member(id).scope),
        BodyId::Creation(ty) => (ty, universe.table(ty).scopes[0]),
        BodyId::Shared(id) => (universe.attribute(id).owner, universe.attribute(id).scope),
    };
    let (errors, reported) = (universe.error_count(), universe.diagnostics.len());
    let mut checker = Checker {
        universe,
        body_id,
        owner,
        scope,
        locals: locals::Locals::default(),
        finalized: Vec::new(),
        flow: Flow::default(),
        called: Vec::new(),
        created: Vec::new(),
        uses: Uses::default(),
        changes_nothing: true,
        has_error_type: false,
        steps: 0,
    };
    let body = checker.body();
    checker.note_instantiation(reported);
    let is_correct = checker.universe.error_count() == errors && !checker.has_error_type;
    Checked { body: is_correct.then_some(body), called: checker.called, created: checker.created, uses: checker.uses }
}

/// What encloses the statement being checked.
#[derive(Default, Clone, Copy)]
struct Flow {
    is_in_loop: bool,
    /// Holds the exception of the innermost `except` clause.
    exception: Option<LocalId>,
}

struct Checker<'a, 'u> {
    universe: &'u mut Universe<'a>,
    body_id: BodyId,
    /// The type of `self`.
    owner: TypeId,
    /// The scope of the text being checked.
    scope: ScopeId,
    locals: locals::Locals<'a>,
    /// See [`Body::finalized`].
    finalized: Vec<(LocalId, MemberId)>,
    flow: Flow,
    called: Vec<MemberId>,
    created: Vec<TypeId>,
    uses: Uses,
    /// See [`Body::changes_nothing`].
    changes_nothing: bool,
    /// Whether the body has met the error type, perhaps from an error that was reported elsewhere.
    has_error_type: bool,
    steps: usize,
}

impl<'a> Checker<'a, '_> {
    /// Reports `error`, and gives what stands for the faulty expression.
    fn refuse(&mut self, error: Diagnostic) -> Expr<'a> {
        let span = error.span.unwrap_or(Span::NOWHERE);
        self.universe.report(error);
        Expr::error(span)
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Expr<'a> {
        self.refuse(Diagnostic::error(span, message))
    }

    fn name_of(&self, ty: TypeId) -> String {
        self.universe.type_name(ty)
    }

    /// Counts a statement or an expression against [`MAX_STEPS`]. The first that is too many is reported.
    fn count_step(&mut self, span: Span) {
        self.steps += 1;
        if self.steps == MAX_STEPS {
            self.refuse(Diagnostic::error(span, "this method is too large").help("split it into several"));
        }
    }

    fn is_too_large(&self) -> bool {
        self.steps >= MAX_STEPS
    }

    /// An error in generic or inherited text may depend on the class that reads it. So the diagnostics from position
    /// `first` on get a note that names that class.
    fn note_instantiation(&mut self, first: usize) {
        let scope = self.universe.scope(self.scope);
        if scope.heir.is_some() || !scope.text.arguments.is_empty() {
            let note = format!("this text is here a part of `{}`", self.name_of(self.owner));
            for diagnostic in &mut self.universe.diagnostics[first..] {
                *diagnostic = diagnostic.clone().note(&note);
            }
        }
    }
}
