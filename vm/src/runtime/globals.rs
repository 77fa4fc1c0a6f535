//! The global variables of a running program.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use svm_bytecode::{GlobalId, Module};

use crate::heap::Object;

pub(crate) struct Globals {
    /// They never move, so compiled code can hold their addresses.
    cells: Box<[AtomicU64]>,
    /// The positions of those that have a reference type.
    references: Box<[usize]>,
}

impl Globals {
    pub(super) fn new(module: &Module) -> Self {
        Self {
            cells: module.globals.iter().map(|_| AtomicU64::new(0)).collect(),
            references: (0..module.globals.len()).filter(|&at| module.globals[at].is_reference()).collect(),
        }
    }

    /// # Safety
    /// The global must be one of the module's, and whatever is stored in the cell must have its type.
    #[inline(always)]
    pub unsafe fn cell(&self, global: GlobalId) -> &AtomicU64 {
        // SAFETY: the caller vouches for the number.
        unsafe { self.cells.get_unchecked(global.index()) }
    }

    pub fn address(&self, global: GlobalId) -> usize {
        self.cells[global.index()].as_ptr() as usize
    }

    /// What the globals refer to.
    pub(super) fn objects(&self) -> impl Iterator<Item = Object> {
        // SAFETY: each of these has a reference type, and has been a root of every collection.
        self.references.iter().filter_map(|&at| unsafe { Object::from_cell(self.cells[at].load(Relaxed)) })
    }
}
