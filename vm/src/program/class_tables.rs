//! Tables with an entry for every class: a selector's methods, and a class set's members.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use svm_bytecode::{ClassId, ClassSetId, Module, RoutineId, SelectorId};

use super::Program;
use crate::heap::Object;

/// A small module could otherwise fill any memory with tables. Beyond this, a lookup is a search.
const MOST_ENTRIES: usize = 1 << 24;

/// Made on first use, unless the tables have reached their limit.
type Table<T> = OnceLock<Option<Box<[T]>>>;

pub(super) struct ClassTables {
    /// For each selector, the method of each class.
    methods: Box<[Table<Option<RoutineId>>]>,
    /// For each class set, whether each header tag is in it.
    memberships: Box<[Table<bool>]>,
    entries: AtomicUsize,
}

impl ClassTables {
    pub fn new(module: &Module) -> Self {
        Self {
            methods: module.selectors.iter().map(|_| OnceLock::new()).collect(),
            memberships: module.class_sets.iter().map(|_| OnceLock::new()).collect(),
            entries: AtomicUsize::new(0),
        }
    }

    /// Counts a table of so many entries, and makes it if there is room.
    fn make_if_room<T>(&self, entries: usize, make: impl FnOnce() -> T) -> Option<T> {
        (self.entries.fetch_add(entries, Relaxed) + entries <= MOST_ENTRIES).then(make)
    }
}

impl Program {
    /// The routine that implements `selector` for objects of `class`.
    pub fn method(&self, selector: SelectorId, class: ClassId) -> Option<RoutineId> {
        self.method_table(selector).map_or_else(|| self.find_method(selector, class), |table| table[class.index()])
    }

    fn find_method(&self, selector: SelectorId, class: ClassId) -> Option<RoutineId> {
        let methods = &self.class(class).methods;
        methods.binary_search_by_key(&selector, |method| method.selector).ok().map(|index| methods[index].routine)
    }

    /// The method of each class for `selector`, if there is room for the table.
    pub fn method_table(&self, selector: SelectorId) -> Option<&[Option<RoutineId>]> {
        let make = || (0..self.class_count()).map(|index| self.find_method(selector, ClassId::new(index))).collect();
        self.tables.methods[selector.index()]
            .get_or_init(|| self.tables.make_if_room(self.class_count(), make))
            .as_deref()
    }

    pub fn is_member(&self, set: ClassSetId, class: ClassId) -> bool {
        let search = || self.module.class_sets[set.index()].classes.binary_search(&class).is_ok();
        self.membership(set).map_or_else(search, |table| table[Object::tag_of(class) as usize])
    }

    /// Whether each tag, as [`Object::tag_of`] gives it, is that of a class in `set`, if there is room for the table.
    /// Tag 0 stands for void.
    pub fn membership(&self, set: ClassSetId) -> Option<&[bool]> {
        let make = || {
            let mut members = vec![false; self.layouts.len() + 1];
            for &class in &self.module.class_sets[set.index()].classes {
                members[Object::tag_of(class) as usize] = true;
            }
            members.into()
        };
        self.tables.memberships[set.index()]
            .get_or_init(|| self.tables.make_if_room(self.class_count(), make))
            .as_deref()
    }
}
