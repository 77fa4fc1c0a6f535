//! The natives that the tiers know by name, and do not call.

use svm_bytecode::{Instruction, NativeId, Reg, RoutineId};

use super::Program;

/// Each takes one reference and gives one result, or the module would not have loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    BacktraceChain,
    ClassIndex,
}

impl Program {
    pub fn intrinsic(&self, native: NativeId) -> Option<Intrinsic> {
        match self.module.natives[native.index()].name.as_str() {
            "backtrace_chain" => Some(Intrinsic::BacktraceChain),
            "class_index" => Some(Intrinsic::ClassIndex),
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
