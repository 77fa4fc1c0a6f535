//! Which member of a subtype answers a signature of its supertype.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{Member, MemberId, MemberKind, Origin, TypeId, Universe};
use crate::syntax::tree::{self, Mode};

/// The member of `class` that a dispatched call of `required` runs.
pub(crate) fn implementation(universe: &mut Universe, class: TypeId, required: MemberId) -> Option<MemberId> {
    let required = universe.members[required];
    let mut conforming = universe.members_named(class, required.name).to_vec();
    conforming.retain(|&id| {
        !universe.members[id].is_private && universe.conforms(universe.members[id].signature, required.signature)
    });
    most_specific(universe, &conforming, |_| true).or(conforming.first().copied())
}

/// The one candidate that is best at every position that `votes`. All have the same number of parameters.
pub(crate) fn most_specific(
    universe: &mut Universe,
    candidates: &[MemberId],
    votes: impl Fn(usize) -> bool,
) -> Option<MemberId> {
    if let &[only] = candidates {
        return Some(only);
    }
    let mut is_as_good = |one: MemberId, other: MemberId| {
        let pairs = universe.members[one].signature.parameters.iter().zip(universe.members[other].signature.parameters);
        pairs.enumerate().all(|(at, (one, other))| !votes(at) || universe.can_pass(one.mode, one.ty, other.ty))
    };
    let mut winners = candidates.iter().filter(|&&one| candidates.iter().all(|&other| is_as_good(one, other)));
    winners.next().copied().filter(|_| winners.next().is_none())
}

/// Reports each signature of `supertype` that `class` has no answer to. `clause` makes it a subtype.
pub(super) fn check_conformance(universe: &mut Universe, class: TypeId, supertype: TypeId, clause: Span) {
    for id in universe.all_members(supertype) {
        let required = universe.members[id];
        let near_misses: Vec<_> = match implementation(universe, class, id).map(|found| universe.members[found]) {
            Some(found) if found.origin() == Origin::Library || says_same(&found) || !says_same(&required) => {
                continue;
            }
            Some(found) => vec![(found, "its result must be written `SAME`")],
            None => {
                let namesakes =
                    universe.members_named(class, required.name).iter().map(|&other| universe.members[other]);
                namesakes.map(|other| (other, difference(&other, &required))).collect()
            }
        };
        let [class_name, supertype_name] = [class, supertype].map(|ty| universe.types.name(ty));
        let message = format!("`{class_name}` lacks `{}`, which `{supertype_name}` requires", required.text(universe));
        let mut error = Diagnostic::error(clause, message);
        for (member, reason) in near_misses {
            error = match member.span().filter(|_| member.origin() == Origin::Program) {
                Some(span) => error.related(span, reason),
                None => error.note(format!("`{}` does not do: {reason}", member.text(universe))),
            };
        }
        universe.reports.add(universe.types.in_instantiation(error, class));
    }
}

/// Whether the result is written as `SAME`.
fn says_same(member: &Member) -> bool {
    let written = match member.kind {
        MemberKind::Routine(routine, _) | MemberKind::Abstract(routine, _) => routine.result,
        MemberKind::Reader(variable) => variable.declaration.ty,
        MemberKind::Writer(_) => return member.signature.result.is_some(),
        MemberKind::ClosureCall => None,
    };
    matches!(written, Some(tree::Type { kind: tree::TypeKind::Same, .. }))
}

/// Why `member` does not conform to `required`.
fn difference(member: &Member, required: &Member) -> &'static str {
    let modes =
        |member: &Member| member.signature.parameters.iter().map(|parameter| parameter.mode).collect::<Vec<Mode>>();
    let (actual, wanted) = (member.signature, required.signature);
    if actual.parameters.len() != wanted.parameters.len() {
        "it takes another number of arguments"
    } else if actual.result.is_some() != wanted.result.is_some() {
        if actual.result.is_some() { "it has a result" } else { "it has no result" }
    } else if modes(member) != modes(required) {
        "its arguments have other modes"
    } else if member.is_private {
        "it is private"
    } else if actual.parameters == wanted.parameters {
        "its result is not a subtype of the one required"
    } else {
        "it must accept every argument that the supertype does, and give no wider a result"
    }
}
