//! Finds the branches that try a bracket again. They are hardly ever taken, so they count as no loop and need no poll.
//!
//! ```text
//! again:  r := value_begin_write(...)        again:  ...
//!         if r = 0 goto again                        r := value_end_read(...)
//!                                                    if r = 0 goto again
//! ```

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{Condition, Instruction, Pc, Routine};

use crate::jit::Instance;
use crate::program::Bracket;

/// The target of each such branch. Only its bracket leads to it.
pub(in crate::jit::translate) type Retries = FxHashMap<Pc, Pc>;

pub(in crate::jit::translate) fn find(routine: &Routine, instance: &Instance) -> Retries {
    let mut retries = Retries::default();
    for (pc, pair) in (1..).map(Pc).zip(routine.code.windows(2)) {
        if let [
            Instruction::CallNative { native, results, .. },
            Instruction::BranchImm { condition: Condition::Eq, lhs, rhs: 0, target },
        ] = pair
            && matches!(instance.bracket(*native), Some(Bracket::EndRead | Bracket::BeginWrite))
            && results[0] == *lhs
            && *target < pc
        {
            retries.insert(pc, *target);
        }
    }
    if !retries.is_empty() {
        let mut targets: FxHashSet<Pc> = routine.handlers.iter().map(|handler| handler.target).collect();
        routine.code.iter().for_each(|instruction| instruction.for_each_target(|target| _ = targets.insert(target)));
        retries.retain(|pc, _| !targets.contains(pc));
    }
    retries
}
