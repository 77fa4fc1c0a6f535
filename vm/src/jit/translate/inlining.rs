//! Chooses what to inline of what the front end could not: the methods that the inline caches have met, recursion, and
//! the routines that resume a chain of frames.

use svm_bytecode::RoutineId;

use super::activation::Activation;
use crate::jit::Instance;

/// These three count bytecode instructions.
const MOST_PER_FUNCTION: usize = 200;
const LARGEST_CALLEE: usize = 40;
/// Such a routine holds a whole recursion of iterators, and is called in a loop.
const LARGEST_WITH_CHAIN: usize = 100;
const DEEPEST: usize = 2;

/// The instructions that may still be inlined into one function.
pub(super) struct InliningBudget(usize);

impl InliningBudget {
    pub fn new() -> Self {
        Self(MOST_PER_FUNCTION)
    }

    /// Pays for inlining `callee` into `caller`, if that is worthwhile. Tells whether it has.
    pub fn spend_on(&mut self, instance: &Instance, caller: &Activation, callee: RoutineId) -> bool {
        let routine = instance.program().routine(callee);
        let size = routine.code.len().max(routine.register_count());
        // A callee that has never run is on a path that does not matter yet.
        let has_run = instance.has_run(callee) || callee == caller.id();
        let largest = instance.program().chain_register(callee).map_or(LARGEST_CALLEE, |_| LARGEST_WITH_CHAIN);
        let is_worthwhile = has_run && caller.depth() < DEEPEST && size <= largest.min(self.0);
        if is_worthwhile {
            self.0 -= routine.code.len();
        }
        is_worthwhile
    }
}
