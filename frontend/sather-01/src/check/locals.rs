//! The local variables of a body, and which of them are in scope.

use rustc_hash::FxHashMap;

use super::typed::LocalId;
use crate::classes::TypeId;
use crate::syntax::tree::Name;

#[derive(Default)]
pub(super) struct Locals<'a> {
    pub types: Vec<TypeId>,
    visible: FxHashMap<&'a str, LocalId>,
    /// The declarations in scope, latest last, each with the variable that it hides.
    declared: Vec<(&'a str, Option<LocalId>)>,
}

impl<'a> Locals<'a> {
    /// A variable that has no name.
    pub fn add(&mut self, ty: TypeId) -> LocalId {
        self.types.push(ty);
        LocalId(self.types.len() - 1)
    }

    pub fn declare(&mut self, name: Name<'a>, ty: TypeId) -> LocalId {
        let local = self.add(ty);
        self.declared.push((name.text, self.visible.insert(name.text, local)));
        local
    }

    pub fn find(&self, name: &str) -> Option<LocalId> {
        self.visible.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.visible.keys().copied()
    }

    /// A mark to give to [`Self::close_scope`].
    pub fn open_scope(&self) -> usize {
        self.declared.len()
    }

    pub fn close_scope(&mut self, mark: usize) {
        for (name, hidden) in self.declared.drain(mark..).rev() {
            match hidden {
                Some(local) => self.visible.insert(name, local),
                None => self.visible.remove(name),
            };
        }
    }
}
