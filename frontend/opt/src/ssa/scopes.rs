//! Knowledge that lasts while a walk of the dominator tree stays below the block that learnt it.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use svm_frontend_ir::{BlockId, Dominators};

/// A map whose entries vanish, or revert, when the walk leaves their block's subtree.
pub(super) struct ScopedMap<K, V> {
    entries: FxHashMap<K, V>,
    undo: UndoLog<(K, Option<V>)>,
}

impl<K: Copy + Eq + Hash, V: Copy> ScopedMap<K, V> {
    pub fn new() -> Self {
        Self { entries: FxHashMap::default(), undo: UndoLog::new() }
    }

    /// Blocks must be entered in the preorder of the tree, though some may be skipped.
    pub fn enter(&mut self, block: BlockId, dominators: &Dominators) {
        self.undo.enter(block, dominators, |(key, old)| {
            match old {
                Some(value) => self.entries.insert(key, value),
                None => self.entries.remove(&key),
            };
        });
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.undo.changes.clear();
    }

    pub fn get(&self, key: &K) -> Option<V> {
        self.entries.get(key).copied()
    }

    pub fn insert(&mut self, key: K, value: V) {
        let old = self.entries.insert(key, value);
        self.undo.record((key, old));
    }
}

/// The same for a table with an entry at every index.
pub(super) struct ScopedTable<V> {
    entries: Vec<V>,
    undo: UndoLog<(usize, V)>,
}

impl<V: Copy> ScopedTable<V> {
    pub fn new(entries: Vec<V>) -> Self {
        Self { entries, undo: UndoLog::new() }
    }

    pub fn enter(&mut self, block: BlockId, dominators: &Dominators) {
        self.undo.enter(block, dominators, |(index, old)| self.entries[index] = old);
    }

    /// Restores the entries that it began with.
    pub fn clear(&mut self) {
        self.undo.changes.drain(..).rev().for_each(|(_, (index, old))| self.entries[index] = old);
    }

    pub fn get(&self, index: usize) -> V {
        self.entries[index]
    }

    pub fn set(&mut self, index: usize, value: V) {
        self.undo.record((index, std::mem::replace(&mut self.entries[index], value)));
    }
}

struct UndoLog<T> {
    block: BlockId,
    changes: Vec<(BlockId, T)>,
}

impl<T> UndoLog<T> {
    fn new() -> Self {
        Self { block: BlockId::ENTRY, changes: Vec::new() }
    }

    fn enter(&mut self, block: BlockId, dominators: &Dominators, mut undo: impl FnMut(T)) {
        while let Some((_, change)) = self.changes.pop_if(|(made_in, _)| !dominators.dominates(*made_in, block)) {
            undo(change);
        }
        self.block = block;
    }

    fn record(&mut self, change: T) {
        self.changes.push((self.block, change));
    }
}
