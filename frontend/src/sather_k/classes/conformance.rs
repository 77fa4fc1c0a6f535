//! Which types conform to which, and which method of a subtype stands for one of its supertype.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{MemberId, ScopeId, Signature, Type, TypeId, Universe};
use crate::sather_k::syntax::tree::Mode;

#[derive(Default)]
pub(super) struct Relations {
    ancestors: FxHashMap<TypeId, Rc<FxHashSet<TypeId>>>,
    pub rescoped: FxHashMap<(ScopeId, TypeId), ScopeId>,
}

impl Universe<'_> {
    /// `class`, and all that its `subtype of` clauses lead to.
    fn ancestors(&mut self, class: TypeId) -> Rc<FxHashSet<TypeId>> {
        if let Some(known) = self.relations.ancestors.get(&class) {
            return Rc::clone(known);
        }
        let (mut found, mut pending) = (FxHashSet::default(), vec![class]);
        while let Some(next) = pending.pop() {
            if found.insert(next) {
                pending.extend(self.table(next).supertypes.iter().map(|supertype| supertype.0));
            }
        }
        Rc::clone(self.relations.ancestors.entry(class).or_insert(Rc::new(found)))
    }

    /// Both are classes, without `$`.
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
            (Type::Method(kind, actual), Type::Method(promised_kind, promised)) if kind == promised_kind => {
                self.parameters_conform(actual, promised) && self.result_conforms(actual, promised)
            }
            _ => false,
        }
    }

    fn parameters_conform(&mut self, actual: Signature, promised: Signature) -> bool {
        actual.parameters.len() == promised.parameters.len()
            && actual.parameters.iter().zip(promised.parameters).all(|(&(mode, actual), &(promised_mode, promised))| {
                mode == promised_mode
                    && match mode {
                        Mode::In | Mode::Const => self.conforms(promised, actual),
                        Mode::Out => self.conforms(actual, promised),
                        Mode::Inout => actual == promised || [actual, promised].contains(&TypeId::ERROR),
                    }
            })
    }

    fn result_conforms(&mut self, actual: Signature, promised: Signature) -> bool {
        promised.result.is_none_or(|promised| actual.result.is_some_and(|actual| self.conforms(actual, promised)))
    }

    /// The members of `ty` whose parameters conform to those of `promise`, best first, and whether each result does.
    ///
    /// `SAME` in the promise may stand for the supertype, or for `ty`. The second makes a parameter covariant, which is
    /// unsound, so dispatch checks such arguments at run time.
    fn candidates(&mut self, ty: TypeId, promise: MemberId) -> Vec<(MemberId, bool)> {
        let promised = self.member(promise);
        let supertype = self.polymorphic(promised.owner);
        let readings = [self.signature_for(promise, ty), self.signature_for(promise, supertype)];
        let mut found = Vec::new();
        for &id in self.table(ty).named(promised.name.text).iter().rev() {
            let member = self.member(id);
            if member.is_stream == promised.is_stream
                && (promised.is_private || !member.is_private)
                && readings.iter().any(|&reading| self.parameters_conform(member.signature, reading))
            {
                found.push((id, readings.iter().any(|&reading| self.result_conforms(member.signature, reading))));
            }
        }
        let has_other_parameters = |id| readings.iter().all(|it| it.parameters != self.member(id).signature.parameters);
        found.sort_by_key(|&(id, has_right_result)| (!has_right_result, has_other_parameters(id)));
        found
    }

    /// The member of `ty` that conforms to `promise`, which belongs to a class.
    pub fn conforming_member(&mut self, ty: TypeId, promise: MemberId) -> Option<MemberId> {
        self.candidates(ty, promise).first().and_then(|&(id, has_right_result)| has_right_result.then_some(id))
    }

    /// Whether a member of `class` that is not deferred conforms to its member `deferred`.
    pub(super) fn is_implemented(&mut self, class: TypeId, deferred: MemberId) -> bool {
        let promised = self.member(deferred);
        self.table(class).named(promised.name.text).iter().any(|&id| {
            let member = self.member(id);
            !member.is_deferred()
                && member.is_stream == promised.is_stream
                && self.parameters_conform(member.signature, promised.signature)
                && self.result_conforms(member.signature, promised.signature)
        })
    }

    /// What runs when `promise` is called on an object of the subtype `class`.
    pub fn implementation(&mut self, class: TypeId, promise: MemberId) -> Option<MemberId> {
        if let Some(&(id, _)) = self.candidates(class, promise).first() {
            return Some(id);
        }
        // In `subtype of C(SAME)`, the argument changes with each heir, so the promise is renewed step by step.
        let (owner, mut path) = (self.member(promise).owner, vec![class]);
        loop {
            let table = self.table(path[path.len() - 1]);
            let mut parents = table.supertypes.iter().map(|supertype| supertype.0);
            let Some(parent) = parents.find(|&it| it != owner && !path.contains(&it) && self.is_subtype(it, owner))
            else {
                break;
            };
            path.push(parent);
        }
        path.into_iter().rev().try_fold(promise, |promise, heir| Some(self.candidates(heir, promise).first()?.0))
    }
}
