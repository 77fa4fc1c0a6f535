//! The threads attached to a gate.

use slab::Slab;

/// A gate with one thread at a time, such as a future, never allocates.
pub(super) struct Members<H> {
    first: Option<H>,
    others: Option<Box<Slab<H>>>,
}

/// Finds a member again: in `others`, or else it is `first`.
pub(super) type Key = Option<usize>;

impl<H> Members<H> {
    pub fn new() -> Self {
        Self { first: None, others: None }
    }

    pub fn len(&self) -> usize {
        usize::from(self.first.is_some()) + self.others.as_ref().map_or(0, |others| others.len())
    }

    pub fn insert(&mut self, member: H) -> Key {
        if self.first.is_some() {
            return Some(self.others.get_or_insert_default().insert(member));
        }
        self.first = Some(member);
        None
    }

    pub fn remove(&mut self, key: Key) {
        match key.zip(self.others.as_mut()) {
            Some((key, others)) => _ = others.remove(key),
            None => self.first = None,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &H> {
        self.first.iter().chain(self.others.iter().flat_map(|others| others.iter().map(|(_, member)| member)))
    }
}
