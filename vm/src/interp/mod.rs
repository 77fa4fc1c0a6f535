//! The interpreter.
//!
//! `expand` turns a routine into the instructions of `op`, and `run` is the loop over them. Interpreted calls do not
//! nest on the native stack. Whatever is rare or has failed goes to `general`.

mod expand;
mod frame;
mod general;
mod inline_cache;
mod op;
mod run;

use std::sync::Arc;

use svm_bytecode::RoutineId;

pub(crate) use self::expand::Expansions;
use crate::ffi::Imports;
use crate::native::Natives;
use crate::thread::{Engine, Thread, Unwinding};
use crate::tiering::Tiering;

/// Runs the routines of one runtime. A call starts in the interpreter, which hands over to any machine code.
pub(crate) struct TieredEngine {
    /// First, so that the compiler thread has stopped before anything else is dropped.
    pub tiering: Tiering,
    pub expansions: Expansions,
    pub imports: Arc<Imports>,
    pub natives: Arc<Natives>,
}

impl Engine for TieredEngine {
    unsafe fn call(&self, thread: &Thread, routine: RoutineId, cells: *mut u64) -> Result<(), Unwinding> {
        // SAFETY: the contract is the same.
        unsafe { run::call(self, thread, routine, cells) }
    }
}
