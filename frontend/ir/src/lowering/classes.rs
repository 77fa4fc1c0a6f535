//! The classes that stand for a language's types.
//!
//! A class is *declared* with only its name, and *defined* later. Its fields name further classes, and types may be
//! cyclic or too deep to follow by recursion.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use svm_bytecode::{Class, ClassId, Storage};

use super::Tables;

pub struct ClassTable<Ty> {
    ids: FxHashMap<Ty, ClassId>,
    undefined: Vec<(Ty, ClassId)>,
}

impl<Ty> Default for ClassTable<Ty> {
    fn default() -> Self {
        Self { ids: FxHashMap::default(), undefined: Vec::new() }
    }
}

impl<Ty: Copy + Eq + Hash> ClassTable<Ty> {
    pub fn get(&self, ty: Ty) -> Option<ClassId> {
        self.ids.get(&ty).copied()
    }

    /// Adds the class for `ty`, which has none yet.
    pub fn declare(&mut self, tables: &mut Tables, ty: Ty, name: String) -> ClassId {
        let id = tables.add_class(Class { name, ..Class::default() });
        let earlier = self.ids.insert(ty, id);
        debug_assert!(earlier.is_none(), "a type has one class");
        self.undefined.push((ty, id));
        id
    }

    /// In no order.
    pub fn all(&self) -> impl Iterator<Item = ClassId> {
        self.ids.values().copied()
    }
}

/// What the objects of a [`Class`] hold.
pub struct ClassLayout {
    pub is_value: bool,
    pub fields: Vec<Storage>,
    pub element: Option<Vec<Storage>>,
}

/// A lowering that has a [`ClassTable`].
pub trait ClassRules {
    type Ty: Copy;

    fn class_table(&mut self) -> (&mut ClassTable<Self::Ty>, &mut Tables);

    /// This may declare further classes.
    fn class_layout(&mut self, ty: Self::Ty, class: ClassId) -> ClassLayout;

    /// Defines the classes that have been declared so far. Tells whether there were any.
    fn define_declared_classes(&mut self) -> bool {
        let undefined = std::mem::take(&mut self.class_table().0.undefined);
        for &(ty, id) in &undefined {
            let ClassLayout { is_value, fields, element } = self.class_layout(ty, id);
            let class = &mut self.class_table().1.program.classes[id.index()];
            (class.is_value, class.fields, class.element) = (is_value, fields, element);
        }
        !undefined.is_empty()
    }

    /// Also defines the classes that those lead to.
    fn define_all_classes(&mut self) {
        while self.define_declared_classes() {}
    }
}
