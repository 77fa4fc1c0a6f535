//! Which member of a subtype answers a signature of its supertype.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{Member, MemberId, MemberKind, Origin, TypeId, Universe};
use crate::syntax::tree::{self, Mode};

impl Universe<'_> {
    /// The member of `class` that a dispatched call of `promise` runs.
    pub fn implementation(&mut self, class: TypeId, promise: MemberId) -> Option<MemberId> {
        let promise = self.member(promise);
        let mut conforming = self.members_named(class, promise.name).to_vec();
        conforming
            .retain(|&id| !self.member(id).is_private && self.conforms(self.member(id).signature, promise.signature));
        self.most_specific(&conforming, |_| true).or(conforming.first().copied())
    }

    /// The one candidate that is best at every position that `votes`. All have the same number of parameters.
    pub fn most_specific(&mut self, candidates: &[MemberId], votes: impl Fn(usize) -> bool) -> Option<MemberId> {
        if let &[only] = candidates {
            return Some(only);
        }
        let mut is_as_good = |one: MemberId, other: MemberId| {
            let pairs = self.member(one).signature.parameters.iter().zip(self.member(other).signature.parameters);
            pairs.enumerate().all(|(at, (one, other))| !votes(at) || self.can_pass(one.mode, one.ty, other.ty))
        };
        let mut winners = candidates.iter().filter(|&&one| candidates.iter().all(|&other| is_as_good(one, other)));
        winners.next().copied().filter(|_| winners.next().is_none())
    }

    /// Reports each signature of `supertype` that `class` has no answer to. `clause` makes it a subtype.
    pub(super) fn check_conformance(&mut self, class: TypeId, supertype: TypeId, clause: Span) {
        for id in self.all_members(supertype) {
            let promise = self.member(id);
            let near_misses: Vec<_> = match self.implementation(class, id).map(|found| self.member(found)) {
                Some(found) if found.origin() == Origin::Library || says_same(&found) || !says_same(&promise) => {
                    continue;
                }
                Some(found) => vec![(found, "its result must be written `SAME`")],
                None => {
                    let namesakes = self.members_named(class, promise.name).iter().map(|&other| self.member(other));
                    namesakes.map(|other| (other, difference(&other, &promise))).collect()
                }
            };
            let [class_name, supertype_name] = [class, supertype].map(|ty| self.type_name(ty));
            let message =
                format!("`{class_name}` lacks `{}`, which `{supertype_name}` requires", self.member_text(&promise));
            let mut error = Diagnostic::error(clause, message);
            for (member, reason) in near_misses {
                error = match member.span().filter(|_| member.origin() == Origin::Program) {
                    Some(span) => error.related(span, reason),
                    None => error.note(format!("`{}` does not do: {reason}", self.member_text(&member))),
                };
            }
            self.report(self.in_instantiation(error, class));
        }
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

/// Why `member` does not conform to `promise`.
fn difference(member: &Member, promise: &Member) -> &'static str {
    let modes =
        |member: &Member| member.signature.parameters.iter().map(|parameter| parameter.mode).collect::<Vec<Mode>>();
    let (actual, promised) = (member.signature, promise.signature);
    if actual.parameters.len() != promised.parameters.len() {
        "it takes another number of arguments"
    } else if actual.result.is_some() != promised.result.is_some() {
        if actual.result.is_some() { "it has a result" } else { "it has no result" }
    } else if modes(member) != modes(promise) {
        "its arguments have other modes"
    } else if member.is_private {
        "it is private"
    } else if actual.parameters == promised.parameters {
        "its result is not a subtype of the one required"
    } else {
        "it must accept every argument that the supertype does, and give no wider a result"
    }
}
