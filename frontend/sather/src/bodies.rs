//! Decides which bodies are checked, and traces an error in a template back to the program's own code.
//!
//! While a program is correct, lowering asks for exactly the bodies that can run. After an error,
//! [`Bodies::check_reached`] follows the remaining calls without lowering, so that one run reports every error.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::Checks;
use svm_frontend_base::diagnostics::{Diagnostic, Severity};
use svm_frontend_base::source::Span;

use super::check::{self, typed::Body};
use super::classes::{
    Category, Member, MemberId, MemberKind, Origin, Scope, Universe, Variable, conformance, external,
};
use super::syntax::Known;
use super::syntax::tree::VariableKind;

/// How many of the routines between an error and the program's own code are named.
const LONGEST_CHAIN_SHOWN: usize = 4;

pub(super) struct Bodies {
    checks: Checks,
    /// Every member that a checked body calls, in the order they were met.
    reached: Vec<MemberId>,
    /// How many of those have had their own calls followed.
    followed: usize,
    /// The first call of each reached member. Roots have none.
    callers: FxHashMap<MemberId, Option<(MemberId, Span)>>,
    checked: FxHashSet<MemberId>,
    /// Whether the bodies being checked are known never to run.
    is_unreachable: bool,
}

impl Bodies {
    pub fn new(checks: Checks) -> Self {
        let (callers, checked) = Default::default();
        Self { checks, reached: Vec::new(), followed: 0, callers, checked, is_unreachable: false }
    }

    pub fn has_roots(&self) -> bool {
        !self.reached.is_empty()
    }

    pub fn add_root(&mut self, member: MemberId) {
        self.reach(member, None);
    }

    /// Records that `member` runs on behalf of `other`: as its implementation, or as its class's invariant.
    pub fn reach_through(&mut self, member: MemberId, other: MemberId) {
        self.reach(member, self.callers.get(&other).copied().flatten());
    }

    fn reach(&mut self, member: MemberId, caller: Option<(MemberId, Span)>) {
        self.callers.entry(member).or_insert_with(|| {
            self.reached.push(member);
            caller
        });
    }

    /// The body of a routine or, for an accessor, the initialiser of its variable. Other members have an empty one.
    pub fn check<'a>(&mut self, universe: &mut Universe<'a>, id: MemberId) -> Body<'a> {
        let (member, reported) = (universe.members[id], universe.reports.mark());
        self.checked.insert(id);
        let body = match (member.kind, member.variable()) {
            (MemberKind::Routine(routine, scope), _) => {
                check::routine(universe, member, (routine, scope), self.checks, None)
            }
            (_, Some(variable)) if has_initializer(&variable) => check::initializer(universe, variable, None),
            _ => Body::default(),
        };
        for &(callee, span) in &body.calls {
            self.reach(callee, Some((id, span)));
            external::refuse_if_unsupported(universe, callee, span);
        }
        for diagnostic in universe.reports.take_since(reported) {
            match (self.is_unreachable, is_template(&member)) {
                (false, false) => universe.reports.add(diagnostic),
                (false, true) => universe.reports.add(self.with_chain(diagnostic, universe, id)),
                // The call that reaches it may be among the lost ones.
                (true, false) if universe.reports.has_lost_statements() => universe.reports.add(diagnostic),
                (true, false) => universe.reports.add(demoted(diagnostic)),
                (true, true) => {}
            }
        }
        body
    }

    /// Checks everything that has been reached, and all that it may call in turn.
    pub fn check_reached(&mut self, universe: &mut Universe) {
        while let Some(&id) = self.reached.get(self.followed) {
            self.followed += 1;
            let member = universe.members[id];
            if let MemberKind::Abstract(..) = member.kind {
                for class in universe.types.of_program().to_vec() {
                    if !universe.types.is_abstract(class)
                        && universe.is_subtype(class, member.owner)
                        && let Some(implementation) = conformance::implementation(universe, class, id)
                    {
                        self.reach_through(implementation, id);
                    }
                }
            } else if let Some(invariant) = self.invariant(universe, &member) {
                self.reach_through(invariant, id);
            }
            if !self.checked.contains(&id) {
                self.check(universe, id);
            }
        }
    }

    /// Checks the routines of the program's own classes that have not been. Their errors are warnings, except that
    /// with no `main` every public routine counts as reached.
    pub fn check_unreachable(&mut self, universe: &mut Universe) {
        if !self.has_roots() {
            self.check_own(universe, |member| !member.is_private);
        }
        self.is_unreachable = true;
        self.check_own(universe, |_| true);
    }

    fn check_own(&mut self, universe: &mut Universe, is_wanted: fn(&Member) -> bool) {
        for class in universe.plain_program_classes() {
            if universe.category(class) != Category::Partial {
                let members = universe.all_members(class).into_iter();
                let is_root = |member: Member| is_wanted(&member) && !is_template(&member);
                members.filter(|&id| is_root(universe.members[id])).for_each(|id| self.add_root(id));
            }
        }
        self.check_reached(universe);
    }

    /// The invariant that must hold after `member` has run.
    pub fn invariant(&self, universe: &mut Universe, member: &Member) -> Option<MemberId> {
        let is_checked = self.checks == Checks::All && !member.is_private && member.name != Known::Invariant;
        is_checked.then(|| universe.getter(member.owner, Known::Invariant, Known::Bool)).flatten()
    }

    fn with_chain(&self, diagnostic: Diagnostic, universe: &Universe, faulty: MemberId) -> Diagnostic {
        let name = |id| universe.members[id].qualified_name(universe);
        let mut diagnostic = diagnostic.note(format!("in `{}`", name(faulty)));
        let first_call = |id: &MemberId| self.callers.get(id).copied().flatten();
        let chain = std::iter::successors(first_call(&faulty), |(caller, _)| first_call(caller));
        for (depth, (caller, span)) in chain.take(self.reached.len()).enumerate() {
            if !is_template(&universe.members[caller]) {
                return diagnostic.related(span, "reached from this call");
            } else if depth < LONGEST_CHAIN_SHOWN {
                let place = universe.catalog.sources().get(span.source).place(span.start);
                diagnostic = diagnostic.note(format!("called by `{}` at {place}", name(caller)));
            }
        }
        diagnostic
    }
}

pub(super) fn has_initializer(variable: &Variable) -> bool {
    variable.declaration.value.is_some() || variable.declaration.kind == VariableKind::Constant
}

/// Whether the text of `member` was not written for its owner in particular, or not by the program's author.
fn is_template(member: &Member) -> bool {
    let is_foreign = |(_, scope): (Span, Scope)| scope.is_generic() || scope.origin == Origin::Library;
    member.included_at.is_some() || member.declaration().is_none_or(is_foreign)
}

fn demoted(mut diagnostic: Diagnostic) -> Diagnostic {
    if diagnostic.is_error() {
        diagnostic.severity = Severity::Warning;
        diagnostic = diagnostic.note("this would be an error if `main` could reach it");
    }
    diagnostic
}
