//! The one seam through which the runtime runs a routine. The tiers fill it.

use svm_bytecode::RoutineId;

use super::{Thread, Unwinding};

pub(crate) trait Engine: Send + Sync {
    /// Calls a routine, in whichever tier it has reached, with the arguments in `cells`, and leaves its results there.
    ///
    /// # Safety
    /// `thread` must be of the runtime that the engine was made for. `cells` must be on its stack, hold arguments of
    /// the routine's types, and have room for its results.
    unsafe fn call(&self, thread: &Thread, routine: RoutineId, cells: *mut u64) -> Result<(), Unwinding>;
}

impl Thread<'_> {
    /// Calls a routine with the arguments in `cells`, and leaves its results there.
    ///
    /// # Safety
    /// `cells` must be on the thread's stack, hold arguments of the routine's types, and have room for its results.
    #[inline(always)]
    pub unsafe fn call(&self, routine: RoutineId, cells: *mut u64) -> Result<(), Unwinding> {
        // SAFETY: `new` demands that the engine is the runtime's, and the caller vouches for the cells.
        unsafe { self.engine.call(self, routine, cells) }
    }
}
