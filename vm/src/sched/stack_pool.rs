//! Stacks for tasks. They are cut from large mappings, because a process may have only some 65,000 of those.
//!
//! Only the pages that a task touches cost memory, but page tables make every megabyte between two stacks cost too.
//! So the first stacks are deep, and a program that needs very many at once gets shallower ones.

use parking_lot::Mutex;

use crate::address_space;
use crate::thread::Stack;

struct Grade {
    /// The bytes for frames in each stack.
    size: usize,
    per_mapping: usize,
    /// How many stacks there may be of this grade and the ones before.
    total: usize,
}

impl Grade {
    fn allows_more(&self, made: usize) -> bool {
        let is_last = self.total == MOST_STACKS;
        made < self.total && (is_last || (made + self.per_mapping) * self.size <= address_space::share_of_stacks())
    }
}

const GRADES: [Grade; 3] = [
    Grade { size: 64 << 20, per_mapping: 1, total: 256 },
    Grade { size: 4 << 20, per_mapping: 16, total: 4096 },
    Grade { size: 512 << 10, per_mapping: 64, total: MOST_STACKS },
];

/// How many threads may have started and not ended.
pub(super) const MOST_STACKS: usize = 1 << 18;

pub(super) struct StackPool {
    reserve: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// For each grade.
    spare: [Vec<Stack>; GRADES.len()],
    made: usize,
    /// The deepest grade that the system has not refused.
    deepest: usize,
}

impl StackPool {
    pub fn new(reserve: usize) -> Self {
        Self { reserve, state: Mutex::default() }
    }

    pub fn for_main(&self) -> Option<Stack> {
        Stack::for_main(self.reserve).ok()
    }

    /// The deepest stack to be had.
    pub fn take(&self) -> Option<Stack> {
        let state = &mut *self.state.lock();
        loop {
            if let Some(stack) = state.spare.iter_mut().find_map(Vec::pop) {
                return Some(stack);
            }
            let grade = (state.deepest..GRADES.len()).find(|&grade| GRADES[grade].allows_more(state.made))?;
            match Stack::map(GRADES[grade].per_mapping, GRADES[grade].size, self.reserve) {
                Ok(stacks) => {
                    state.made += stacks.len();
                    state.spare[grade] = stacks;
                }
                Err(_) => state.deepest = grade + 1,
            }
        }
    }

    /// Whether `stack` is as good as any, so that a worker may keep it for its next task.
    pub fn is_deep(stack: &Stack) -> bool {
        stack.size() >= GRADES[0].size
    }

    pub fn give_back(&self, stack: Stack) {
        let grade = GRADES.iter().position(|grade| stack.size() >= grade.size).unwrap_or(GRADES.len() - 1);
        self.state.lock().spare[grade].push(stack);
    }
}
