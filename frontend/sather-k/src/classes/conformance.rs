//! Which types conform to which, and which member of a subtype implements one of its supertype.
//!
//! A member of a supertype, or of a type bound, is a *requirement*: each type that conforms must implement it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{MemberId, Signature, Type, TypeId, Universe};
use crate::syntax::tree::Mode;

/// A member whose parameters conform to those of a requirement.
struct Candidate {
    member: MemberId,
    result_conforms: bool,
}

impl Universe<'_> {
    /// `class`, and all that its `subtype of` clauses lead to.
    fn ancestors(&mut self, class: TypeId) -> Rc<FxHashSet<TypeId>> {
        if let Some(known) = self.ancestors.get(&class) {
            return Rc::clone(known);
        }
        let (mut found, mut pending) = (FxHashSet::default(), vec![class]);
        while let Some(next) = pending.pop() {
            if found.insert(next) {
                pending.extend(self.table(next).supertypes.iter().map(|supertype| supertype.0));
            }
        }
        Rc::clone(self.ancestors.entry(class).or_insert(Rc::new(found)))
    }

    /// Neither type may be polymorphic.
    pub fn is_subtype(&mut self, class: TypeId, supertype: TypeId) -> bool {
        let Some(declared) = self.declaration(class).filter(|declared| !declared.is_external) else { return false };
        let root = if declared.is_value { "VALUE" } else { "REFERENCE" };
        class == supertype
            || self.is(supertype, "OB")
            || (self.is(supertype, root) && !self.is(class, "OB"))
            || self.ancestors(class).contains(&supertype)
    }

    pub fn conforms(&mut self, from: TypeId, to: TypeId) -> bool {
        match (self.ty(from), self.ty(to)) {
            _ if from == to => true,
            (Type::Error, _) | (_, Type::Error) => true,
            (Type::Void, _) => !self.is_value(to),
            (Type::Class(_) | Type::Polymorphic(_), Type::Polymorphic(class)) => {
                self.is_subtype(self.base(from), class)
            }
            (Type::Method(kind, actual), Type::Method(required_kind, required)) if kind == required_kind => {
                self.parameters_conform(actual, required) && self.result_conforms(actual, required)
            }
            _ => false,
        }
    }

    fn parameters_conform(&mut self, actual: Signature, required: Signature) -> bool {
        actual.parameters.len() == required.parameters.len()
            && actual.parameters.iter().zip(required.parameters).all(|(actual, required)| {
                actual.mode == required.mode
                    && match actual.mode {
                        Mode::In | Mode::Const => self.conforms(required.ty, actual.ty),
                        Mode::Out => self.conforms(actual.ty, required.ty),
                        Mode::Inout => actual.ty == required.ty || [actual.ty, required.ty].contains(&TypeId::ERROR),
                    }
            })
    }

    fn result_conforms(&mut self, actual: Signature, required: Signature) -> bool {
        required.result.is_none_or(|required| actual.result.is_some_and(|actual| self.conforms(actual, required)))
    }

    /// The members of `ty` that could implement `requirement`, best first.
    ///
    /// `SAME` in the requirement may stand for the supertype, or for `ty`. The second makes a parameter covariant,
    /// which is unsound, so dispatch checks such arguments at run time.
    fn candidates(&mut self, ty: TypeId, requirement: MemberId) -> Vec<Candidate> {
        let required = self.member(requirement);
        let supertype = self.polymorphic(required.owner);
        let readings = [self.signature_for(requirement, ty), self.signature_for(requirement, supertype)];
        let mut found = Vec::new();
        for &id in self.table(ty).named(required.name.text).iter().rev() {
            let member = self.member(id);
            if member.is_stream == required.is_stream
                && (required.is_private || !member.is_private)
                && readings.iter().any(|&reading| self.parameters_conform(member.signature, reading))
            {
                let result_conforms = readings.iter().any(|&reading| self.result_conforms(member.signature, reading));
                found.push(Candidate { member: id, result_conforms });
            }
        }
        let has_other_parameters = |id| readings.iter().all(|it| it.parameters != self.member(id).signature.parameters);
        found.sort_by_key(|candidate| (!candidate.result_conforms, has_other_parameters(candidate.member)));
        found
    }

    /// The member of `ty` that conforms to `requirement`, which belongs to a class.
    pub fn conforming_member(&mut self, ty: TypeId, requirement: MemberId) -> Option<MemberId> {
        self.candidates(ty, requirement).first().filter(|best| best.result_conforms).map(|best| best.member)
    }

    /// Whether a member of `class` that is not deferred conforms to its member `deferred`.
    pub(super) fn is_implemented(&mut self, class: TypeId, deferred: MemberId) -> bool {
        let required = self.member(deferred);
        self.table(class).named(required.name.text).iter().any(|&id| {
            let member = self.member(id);
            !member.is_deferred()
                && member.is_stream == required.is_stream
                && self.parameters_conform(member.signature, required.signature)
                && self.result_conforms(member.signature, required.signature)
        })
    }

    /// What runs when `requirement` is called on an object of the subtype `class`.
    pub fn implementation(&mut self, class: TypeId, requirement: MemberId) -> Option<MemberId> {
        if let Some(best) = self.candidates(class, requirement).first() {
            return Some(best.member);
        }
        // In `subtype of C(SAME)`, the argument changes with each heir. So find the path up to the owner of the
        // requirement, and follow the member that implements it down that path.
        let (owner, mut path) = (self.member(requirement).owner, vec![class]);
        loop {
            let table = self.table(path[path.len() - 1]);
            let mut parents = table.supertypes.iter().map(|supertype| supertype.0);
            let Some(parent) = parents.find(|&it| it != owner && !path.contains(&it) && self.is_subtype(it, owner))
            else {
                break;
            };
            path.push(parent);
        }
        path.into_iter()
            .rev()
            .try_fold(requirement, |requirement, heir| Some(self.candidates(heir, requirement).first()?.member))
    }
}
