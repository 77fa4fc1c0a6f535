//! Which types conform to which, and which assignments could succeed.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::diagnostics::Diagnostic;

use super::{ClassIndex, TypeId, Universe};

/// Comparing every instantiation with every other would otherwise take minutes.
const MOST_ANSWERS: usize = 500_000;

#[derive(Default)]
pub(super) struct ConformanceCache<'a> {
    /// Only for a dispatched target that has type arguments: the other answers are quick.
    conforms: FxHashMap<(TypeId, TypeId), bool>,
    may_hold: FxHashMap<(TypeId, TypeId), bool>,
    descendants: FxHashMap<TypeId, &'a [TypeId]>,
}

impl<'a> Universe<'a> {
    /// Whether every value of `from` is one of `to`.
    pub fn conforms(&mut self, from: TypeId, to: TypeId) -> bool {
        let (Some(source), Some(target)) = (self.ty(from), self.ty(to)) else { return true };
        if from == to {
            return true;
        }
        if let (from, to) = (self.basic(from), self.basic(to))
            && from.or(to).is_some()
        {
            return from == to;
        }
        if !target.is_dispatched {
            return !source.is_dispatched && self.arguments_conform(from, to);
        }
        let class = self.plain(from);
        let shape = self.shape(class);
        if self.is_any_object(to) || shape.is_incomplete {
            return true;
        }
        if target.arguments.is_empty() || !shape.descends_from(target.class) {
            return shape.descends_from(target.class);
        }
        if let Some(&answer) = self.conformance.conforms.get(&(class, to)) {
            return answer;
        }
        if self.conformance.conforms.len() > MOST_ANSWERS {
            self.report_limit(Diagnostic::general("the program has too many instantiations to compare"));
            return true;
        }
        // An ancestor that gives `SELF_TYPE` to its parent has other ancestors by itself than within its heir.
        let answer = shape.ancestors.iter().any(|&ancestor| {
            self.shape(ancestor).ancestors.iter().any(|&ancestor| self.arguments_conform(ancestor, to))
        });
        self.conformance.conforms.insert((class, to), answer);
        answer
    }

    /// Whether the two are of one class, and each argument of `from` conforms to that of `to`.
    fn arguments_conform(&mut self, from: TypeId, to: TypeId) -> bool {
        self.ty(from).zip(self.ty(to)).is_some_and(|(from, to)| {
            from.class == to.class && from.arguments.iter().zip(to.arguments).all(|(&a, &b)| self.conforms(a, b))
        })
    }

    /// The program's classes that have no parameters, and conform to the dispatched `ty`.
    pub fn descendants(&mut self, ty: TypeId) -> &'a [TypeId] {
        if let Some(known) = self.conformance.descendants.get(&ty) {
            return known;
        }
        let mut classes = self.plain_program_classes();
        classes.retain(|&class| self.conforms(class, ty) && !self.is_c_class(class));
        self.conformance.descendants.entry(ty).or_insert(self.arena.alloc_slice_copy(&classes))
    }

    /// Whether a variable of type `from`, which does not conform to `to`, may yet hold an object that does.
    pub fn may_hold(&mut self, from: TypeId, to: TypeId) -> bool {
        let (Some(source), Some(target)) = (self.ty(from), self.ty(to)) else { return true };
        if !source.is_dispatched || self.basic(to).is_some() {
            return false;
        }
        if let Some(&answer) = self.conformance.may_hold.get(&(from, to)) {
            return answer;
        }
        let ends = [self.plain(to), self.plain(from)];
        let answer = ends.into_iter().any(|class| self.conforms(class, from) && self.conforms(class, to))
            || self.descendants(from).iter().any(|&class| self.conforms(class, to))
            || target.is_dispatched && self.have_generic_heir(source.class, target.class);
        self.conformance.may_hold.insert((from, to), answer);
        answer
    }

    /// Whether some generic class other than `second` descends from both. An instantiation of it might conform to both.
    fn have_generic_heir(&self, first: ClassIndex, second: ClassIndex) -> bool {
        let descends_from_both = |heir: ClassIndex| {
            let (mut ancestors, mut unread) = (FxHashSet::default(), vec![heir]);
            while let Some(class) = unread.pop() {
                unread.extend(self.named_parents(class).map(|(parent, _)| parent).filter(|&it| ancestors.insert(it)));
            }
            first != second && [first, second].iter().all(|class| *class == heir || ancestors.contains(class))
        };
        let is_third_generic = |&heir: &ClassIndex| !self.class(heir).parameters.is_empty() && heir != second;
        self.program_classes().into_iter().filter(is_third_generic).any(descends_from_both)
    }
}
