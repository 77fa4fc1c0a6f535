//! Stops all workers for a collection, and has them help with it.
//!
//! A carrier passes the safepoint only between tasks, so every task is suspended, with its registers on its stack. A
//! worker that sleeps has left already. One that is stuck in a native is soon given a carrier that is not.

use std::sync::Arc;

use parking_lot::Mutex;

use super::Scheduler;
use super::worker::Worker;
use crate::eager_condvar::EagerCondvar;
use crate::heap::{Depth, MarkHelpers, MarkPool};
use crate::runtime::ThreadRoots;

#[derive(Default)]
pub(super) struct Safepoint {
    state: Mutex<State>,
    left: EagerCondvar,
    marking: MarkPool,
}

#[derive(Default)]
struct State {
    /// The workers that may be using the heap.
    inside: usize,
    is_stopping_world: bool,
}

impl Scheduler {
    /// Lets a worker use the heap, once it has helped with any collection that is under way.
    pub(super) fn enter_heap(&self) {
        loop {
            let mut state = self.safepoint.state.lock();
            if !state.is_stopping_world {
                state.inside += 1;
                return;
            }
            drop(state);
            self.runtime.heap.help_to_mark(&self.safepoint.marking);
        }
    }

    pub(super) fn leave_heap(&self) {
        self.safepoint.state.lock().inside -= 1;
        self.safepoint.left.notify_all();
    }

    /// Runs `action` with no other worker in the heap. If another is doing that already, gives false when it is done.
    fn stop_the_world(&self, action: impl FnOnce()) -> bool {
        let Safepoint { state, left, marking } = &self.safepoint;
        let mut guard = state.lock();
        if guard.is_stopping_world {
            drop(guard);
            self.leave_heap();
            self.enter_heap();
            return false;
        }
        guard.is_stopping_world = true;
        marking.open();
        self.runtime.call_for_attention();
        left.wait_while(&mut guard, |state| state.inside > 1);
        drop(guard);
        action();
        let mut guard = state.lock();
        guard.is_stopping_world = false;
        marking.close();
        true
    }

    /// Collects, or waits for another worker's collection if any depth will do.
    pub(super) fn collect(self: &Arc<Self>, worker: &Worker, depth: Option<Depth>) {
        let Self { runtime, workers, safepoint, .. } = &**self;
        let collect = || {
            let depth = depth.unwrap_or_else(|| runtime.heap.due_depth());
            let (mut stacks, mut objects) = (Vec::new(), Vec::new());
            for worker in workers {
                worker.for_each_registered(|task| task.add_roots(depth, &mut stacks, &mut objects));
            }
            let roots = ThreadRoots { stacks: &stacks, objects: &objects };
            let wake = || (1..workers.len()).for_each(|_| self.wake_one(worker.cluster));
            let helpers = (workers.len() > 1).then_some(MarkHelpers { pool: &safepoint.marking, wake: &wake });
            // SAFETY: the world is stopped, and every unfinished task is registered and has saved its registers.
            unsafe { runtime.collect(depth, worker.cluster, roots, helpers) };
        };
        while !self.stop_the_world(collect) && depth.is_some() {}
    }
}
