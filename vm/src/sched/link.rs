//! A task's life from start to end, and its link to the scheduler meanwhile.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use corosensei::Yielder;

use super::task::{Suspension, TaskEntry};
use super::{CurrentTask, Scheduler, Task};
use crate::heap::Object;
use crate::thread::{Ending, StackBounds, Thread, clear_dead_stack};
use crate::topology::ClusterId;

/// How a task reaches its scheduler and its worker. It lies at the bottom of the task's stack.
pub(crate) struct TaskLink {
    /// Borrowed from whoever resumes the task.
    pub(super) scheduler: ManuallyDrop<Arc<Scheduler>>,
    pub(super) task: ManuallyDrop<Arc<Task>>,
    yielder: *const Yielder<usize, Suspension>,
    worker: Cell<usize>,
    pub(super) traps_clear: Cell<bool>,
    pub(super) has_noticed_clear: Cell<bool>,
}

impl TaskLink {
    /// # Safety
    /// The pointers must come from `Arc`s that are alive whenever the task runs, and the yielder must be the task's.
    pub(super) unsafe fn new(
        scheduler: *const Scheduler,
        task: *const Task,
        yielder: &Yielder<usize, Suspension>,
        worker: usize,
    ) -> Self {
        // SAFETY: the caller vouches for the pointers, and these are never dropped.
        let (scheduler, task) = unsafe { (Arc::from_raw(scheduler), Arc::from_raw(task)) };
        let (scheduler, task) = (ManuallyDrop::new(scheduler), ManuallyDrop::new(task));
        let [traps_clear, has_noticed_clear] = [true, false].map(Cell::new);
        Self { scheduler, task, yielder, worker: Cell::new(worker), traps_clear, has_noticed_clear }
    }

    /// The whole life of the task.
    ///
    /// # Safety
    /// Only the task's own coroutine may call this, with the bounds of its stack.
    pub(super) unsafe fn run(&self, bounds: StackBounds, entry: TaskEntry) {
        let Scheduler { runtime, engine, .. } = &**self.scheduler;
        // SAFETY: `sched::run` demands the right engine. The caller vouches for the stack, and has the worker.
        let thread = unsafe { Thread::new(runtime, &**engine, bounds, Some(self)) };
        let current = CurrentTask::new(self, &thread).uninterruptible();
        let mut result = 0;
        let outcome = match entry {
            TaskEntry::Main(main) => main(&thread).map(|status| self.scheduler.outcome.lock().status = Some(status)),
            TaskEntry::Spawned(argument) => {
                result = argument.map_or(0, Object::to_cell);
                let routine = thread.program().module.thread_entry.expect("`spawn` has checked for one");
                // The stack has usually just served another task.
                clear_dead_stack();
                // SAFETY: the verifier has checked that the entry takes and gives one `Any`.
                unsafe { thread.call(routine, &raw mut result) }
            }
        };
        if let Err(unwinding) = outcome {
            result = 0;
            match thread.conclude(unwinding) {
                Ending::Program(error) => self.scheduler.stop(Err(error)),
                Ending::Cancelled { waiting_for } => self.scheduler.note_cancelled(waiting_for, || thread.backtrace()),
            }
        }
        thread.end_term();
        let holds = self.task.local.holdings.borrow_mut().leave_all();
        current.release(&holds);
        if let Some((gate, membership)) = self.task.local.attachment.take() {
            // First, so that whoever waits for this thread can start another.
            runtime.limits.release_thread();
            gate.monitor().finish(&current, membership, result);
            // SAFETY: the result is a reference that this stack has kept alive.
            current.note_store(gate, unsafe { Object::from_cell(result) });
        }
    }

    /// Goes back to the carrier, and returns when some worker resumes the task.
    pub(super) fn switch(&self, suspension: Suspension) {
        // SAFETY: the yielder lives at the bottom of this stack.
        self.worker.set(unsafe { &*self.yielder }.suspend(suspension));
    }

    pub fn cluster(&self) -> ClusterId {
        self.task.cluster()
    }

    pub fn worker_index(&self) -> usize {
        self.worker.get()
    }
}
