//! Checks all that the roots of a program can reach, and finds the facts about the whole that lowering needs.
//!
//! One of those facts is which types are *open*. `BOX{B}` conforms to `BOX{$A}`, so a variable of that plain type may
//! hold an object of another instantiation, with another layout. Such a type is open only if the program really makes
//! that conversion. Its attributes and elements are then dispatched, and checked as they pass between the two.

mod search;
mod watches;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::typed::Body;
use super::classes::{ClassIndex, FeatureId, Operation, TypeId, Universe};
pub(super) use search::Search;

#[derive(Default)]
pub(super) struct Reach<'a> {
    /// The routines, and the variables that have initial values.
    pub bodies: BTreeMap<FeatureId, Body<'a>>,
    /// The attributes of each class that are used. The others take no room.
    pub attributes: FxHashMap<TypeId, Vec<FeatureId>>,
    /// The position of each used attribute among those of its class.
    pub positions: FxHashMap<FeatureId, usize>,
    /// The classes that have objects, under each class that they descend from. All are under `None`, for `$OB`.
    objects: FxHashMap<Option<ClassIndex>, Vec<TypeId>>,
    open: FxHashSet<TypeId>,
}

impl Reach<'_> {
    pub fn is_open(&self, ty: TypeId) -> bool {
        self.open.contains(&ty)
    }

    /// Whether `operation` on a `ty` goes by the class of the object.
    pub fn dispatches(&self, universe: &mut Universe, ty: TypeId, operation: Operation) -> bool {
        universe.is_dispatched(ty) || self.is_open(ty) && universe.depends_on_layout(ty, operation)
    }

    /// The classes of the objects that a variable of `ty` can hold.
    pub fn possible_classes(&self, universe: &mut Universe, ty: TypeId) -> Vec<TypeId> {
        self.candidates(universe, ty).iter().copied().filter(|&class| can_hold(universe, ty, class)).collect()
    }

    /// The classes that have objects and descend from the class of `ty`, whatever their type arguments.
    fn candidates(&self, universe: &Universe, ty: TypeId) -> &[TypeId] {
        let class = universe.ty(ty).filter(|_| !universe.is_any_object(ty)).map(|ty| ty.class);
        self.objects.get(&class).map_or(&[], Vec::as_slice)
    }
}

/// An open type also holds the instantiations that it conforms to: a routine of `LIST{$A}` that runs on a `LIST{B}`
/// links in a `NODE{$A}`.
fn can_hold(universe: &mut Universe, ty: TypeId, class: TypeId) -> bool {
    universe.conforms(class, ty) || !universe.is_dispatched(ty) && universe.conforms(ty, class)
}
