//! The natives that the tiers know by name, and may do in line.

use svm_bytecode::{Instruction, NativeId, Reg, RoutineId};

use super::Program;

/// An import of one has the native's signature, or the module would not have loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    BacktraceChain,
    Bracket(Bracket),
    ClassIndex,
    /// A threaded program uses this and the next round each invariant.
    ThreadFlag,
    SetThreadFlag,
}

/// The natives that stand before and after each access to a value of several cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bracket {
    BeginRead,
    EndRead,
    BeginWrite,
    EndWrite,
}

impl Program {
    pub fn intrinsic(&self, native: NativeId) -> Option<Intrinsic> {
        match self.module.natives[native.index()].name.as_str() {
            "backtrace_chain" => Some(Intrinsic::BacktraceChain),
            "class_index" => Some(Intrinsic::ClassIndex),
            "thread_flag" => Some(Intrinsic::ThreadFlag),
            "thread_set_flag" => Some(Intrinsic::SetThreadFlag),
            "value_begin_read" => Some(Intrinsic::Bracket(Bracket::BeginRead)),
            "value_end_read" => Some(Intrinsic::Bracket(Bracket::EndRead)),
            "value_begin_write" => Some(Intrinsic::Bracket(Bracket::BeginWrite)),
            "value_end_write" => Some(Intrinsic::Bracket(Bracket::EndWrite)),
            _ => None,
        }
    }

    /// The reference register that holds the routine's chain of frames, if it declares one.
    #[inline]
    pub fn chain_register(&self, routine: RoutineId) -> Option<Reg> {
        let Instruction::CallNative { native, ref results, .. } = self.routine(routine).code[0] else { return None };
        (self.intrinsic(native) == Some(Intrinsic::BacktraceChain)).then(|| results[0])
    }
}
