//! The stacks that C runs on when a thread's own will not do. Each has a guard page, since C tests no limit.

use corosensei::stack::DefaultStack;
use parking_lot::Mutex;

use super::C_STACK;

/// Each takes two of the 65,000 or so mappings that a process may have.
const MOST_IN_USE: usize = 10_000;
const MOST_SPARE: usize = 16;

#[derive(Default)]
pub(super) struct CStacks(Mutex<State>);

#[derive(Default)]
struct State {
    spare: Vec<DefaultStack>,
    in_use: usize,
}

// SAFETY: a spare stack is memory that nothing refers to, and the lock guards the list.
unsafe impl Send for State {}

impl CStacks {
    pub fn take(&self) -> Option<DefaultStack> {
        let state = &mut *self.0.lock();
        let stack =
            state.spare.pop().or_else(|| (state.in_use < MOST_IN_USE).then(|| DefaultStack::new(C_STACK).ok())?)?;
        state.in_use += 1;
        Some(stack)
    }

    pub fn give_back(&self, stack: DefaultStack) {
        let state = &mut *self.0.lock();
        state.in_use -= 1;
        if state.spare.len() < MOST_SPARE {
            state.spare.push(stack);
        }
    }
}
