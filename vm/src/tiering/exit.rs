//! How compiled code for a loop hands back to the interpreter.

use svm_bytecode::Pc;

#[derive(Clone, Copy)]
pub(crate) enum LoopExit {
    /// The routine's results are in the first cells of its frame.
    Returned,
    /// The routine has failed, and is in the backtrace.
    Failed,
    /// The frame is up to date, and the routine goes on from here.
    Resume(Pc),
}

impl LoopExit {
    /// What the code returns to say so.
    pub fn status(self) -> u32 {
        match self {
            LoopExit::Returned => 0,
            LoopExit::Failed => 1,
            LoopExit::Resume(pc) => pc.0 + 2,
        }
    }

    pub(super) fn from_status(status: u32) -> Self {
        match status {
            0 => LoopExit::Returned,
            1 => LoopExit::Failed,
            _ => LoopExit::Resume(Pc(status - 2)),
        }
    }
}
