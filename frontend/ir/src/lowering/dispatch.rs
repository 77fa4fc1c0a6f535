//! Closes dispatch over classes and selectors, for a language that learns of both while it lowers.
//!
//! A class is *admitted* once one of its objects can be seen through an abstract type. The *extent* of a type is the
//! admitted classes that belong to it. A class gets methods only for the selectors that are called on a type whose
//! extent holds it. Each new method can reach more code, and so more classes and selectors: a lowering alternates
//! between its queue of functions and [`DispatchRules::add_methods`] until neither has work.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{ClassId, ClassSet, ClassSetId, SelectorId};

use super::push;

/// The parameters are those of [`DispatchRules`].
pub struct DispatchTable<Ty, Class, Operation> {
    /// In the order of admission.
    admitted: Vec<Class>,
    is_admitted: FxHashSet<Class>,
    extents: FxHashMap<Ty, Extent<Class>>,
    selectors: FxHashMap<Operation, SelectorId>,
    calls: Vec<Call<Ty, Operation>>,
    set_ids: FxHashMap<Ty, ClassSetId>,
    /// The type that each class set stands for, unless it is reserved.
    sets: Vec<Option<Ty>>,
}

struct Extent<Class> {
    classes: Vec<Class>,
    /// How many of the admitted classes have been tested.
    tested: usize,
}

/// An operation that is called on a type.
#[derive(Clone, Copy)]
struct Call<Ty, Operation> {
    receiver: Ty,
    operation: Operation,
    selector: SelectorId,
    /// How many classes of the receiver's extent have been given their method.
    implemented: usize,
}

impl<Ty, Class, Operation> Default for DispatchTable<Ty, Class, Operation> {
    fn default() -> Self {
        let (admitted, is_admitted, extents, selectors, calls, set_ids, sets) = Default::default();
        Self { admitted, is_admitted, extents, selectors, calls, set_ids, sets }
    }
}

impl<Ty: Copy + Eq + Hash, Class: Copy + Eq + Hash, Operation: Copy + Eq + Hash> DispatchTable<Ty, Class, Operation> {
    pub fn admit(&mut self, class: Class) {
        if self.is_admitted.insert(class) {
            self.admitted.push(class);
        }
    }

    pub fn selector(&self, operation: Operation) -> Option<SelectorId> {
        self.selectors.get(&operation).copied()
    }

    /// Makes `selector` that of `operation`. Each class in the extent of `receiver` will get a method for it. Without a
    /// receiver the lowering adds the methods itself, as it does for closures.
    pub fn add_selector(&mut self, operation: Operation, selector: SelectorId, receiver: Option<Ty>) {
        self.selectors.insert(operation, selector);
        self.calls.extend(receiver.map(|receiver| Call { receiver, operation, selector, implemented: 0 }));
    }

    /// The set that will hold the extent of `ty`: an index into [`DispatchRules::class_sets`].
    pub fn class_set(&mut self, ty: Ty) -> ClassSetId {
        *self.set_ids.entry(ty).or_insert_with(|| ClassSetId::new(push(&mut self.sets, Some(ty))))
    }

    /// A set that stands for no type. [`DispatchRules::class_sets`] leaves it empty, for the lowering to fill.
    pub fn reserve_class_set(&mut self) -> ClassSetId {
        ClassSetId::new(push(&mut self.sets, None))
    }
}

/// A lowering that has a [`DispatchTable`].
pub trait DispatchRules {
    type Ty: Copy + Eq + Hash;
    /// What the language knows an admitted class by.
    type Class: Copy;
    /// What a selector stands for.
    type Operation: Copy;

    fn dispatch_table(&mut self) -> &mut DispatchTable<Self::Ty, Self::Class, Self::Operation>;

    fn belongs_to(&mut self, class: Self::Class, ty: Self::Ty) -> bool;

    fn class_id(&mut self, class: Self::Class) -> ClassId;

    /// Gives `class` its method for `operation`, if it has one.
    fn implement(&mut self, class: Self::Class, operation: Self::Operation, selector: SelectorId);

    /// The extent of `ty` so far. It only grows at its end.
    fn extent(&mut self, ty: Self::Ty) -> &[Self::Class] {
        let mut extent = self.dispatch_table().extents.remove(&ty).unwrap_or(Extent { classes: Vec::new(), tested: 0 });
        while let Some(&class) = self.dispatch_table().admitted.get(extent.tested) {
            extent.tested += 1;
            if self.belongs_to(class, ty) {
                extent.classes.push(class);
            }
        }
        &self.dispatch_table().extents.entry(ty).or_insert(extent).classes
    }

    /// Gives every admitted class the methods that it now needs. Tells whether there were any.
    fn add_methods(&mut self) -> bool {
        let mut has_added = false;
        for position in 0..self.dispatch_table().calls.len() {
            let call = self.dispatch_table().calls[position];
            let newcomers = self.extent(call.receiver)[call.implemented..].to_vec();
            self.dispatch_table().calls[position].implemented += newcomers.len();
            has_added |= !newcomers.is_empty();
            newcomers.into_iter().for_each(|class| self.implement(class, call.operation, call.selector));
        }
        has_added
    }

    /// The program's class sets. They are complete only once no more classes can be admitted.
    fn class_sets(&mut self) -> Vec<ClassSet> {
        let types = self.dispatch_table().sets.clone();
        let set = |ty: Option<Self::Ty>| {
            let extent = ty.map(|ty| self.extent(ty).to_vec()).unwrap_or_default();
            let mut classes: Vec<ClassId> = extent.into_iter().map(|class| self.class_id(class)).collect();
            classes.sort_unstable();
            ClassSet { classes }
        };
        types.into_iter().map(set).collect()
    }
}
