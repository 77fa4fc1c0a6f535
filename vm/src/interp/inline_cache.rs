//! What a dispatched call has met. It speeds up the interpreter, and tells the compiler what is worth inlining.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use svm_bytecode::{ClassId, RoutineId, SelectorId};

use crate::heap::Object;
use crate::program::Program;

/// Each entry packs a class's tag above its method, so that one atomic load reads both. Zero is an empty entry.
#[derive(Default)]
pub(super) struct InlineCache {
    entries: [AtomicU64; 2],
    is_megamorphic: AtomicBool,
}

impl InlineCache {
    /// The method of `receiver` for `selector`.
    #[inline(always)]
    pub(super) fn resolve(&self, program: &Program, selector: SelectorId, receiver: Object) -> Option<RoutineId> {
        for entry in &self.entries {
            let entry = entry.load(Relaxed);
            if (entry >> 32) as u32 == receiver.tag() {
                return Some(RoutineId(entry as u32));
            }
        }
        let routine = program.method(selector, receiver.class())?;
        if !self.is_megamorphic.load(Relaxed) {
            self.add(receiver, routine);
        }
        Some(routine)
    }

    /// The classes met and their methods, unless there were too many to be worth testing for.
    pub(super) fn receivers(&self) -> Vec<(ClassId, RoutineId)> {
        let entries = self.entries.iter().map(|entry| entry.load(Relaxed));
        let in_use = entries.filter(|&entry| entry != 0 && !self.is_megamorphic.load(Relaxed));
        in_use.map(|entry| (ClassId((entry >> 32) as u32 - 1), RoutineId(entry as u32))).collect()
    }

    #[cold]
    fn add(&self, receiver: Object, routine: RoutineId) {
        match self.entries.iter().find(|entry| entry.load(Relaxed) == 0) {
            Some(entry) => entry.store(u64::from(receiver.tag()) << 32 | u64::from(routine.0), Relaxed),
            None => self.is_megamorphic.store(true, Relaxed),
        }
    }
}
