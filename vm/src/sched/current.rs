//! What the running task can ask of the scheduler: to wait, to move, to collect, and to start others.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};

use super::holdings::LockObject;
use super::task::{Suspension, TaskEntry};
use super::worker::Worker;
use super::{Scheduler, Task, TaskLink};
use crate::heap::{Depth, Object};
use crate::runtime::Activity;
use crate::sync::Interrupted;
use crate::thread::{Thread, with_registers_saved};
use crate::topology::ClusterId;

/// A thread that has this many children waiting to start lets them run before it makes more.
const MOST_UNSTARTED: usize = 1024;

/// The task that is running, together with its thread.
#[derive(Clone, Copy)]
pub(crate) struct CurrentTask<'a> {
    pub(super) link: &'a TaskLink,
    pub(super) thread: &'a Thread<'a>,
    /// Whether being cleared may cut a wait short. The end of the program always does.
    is_interruptible: bool,
}

impl<'a> CurrentTask<'a> {
    pub fn new(link: &'a TaskLink, thread: &'a Thread<'a>) -> Self {
        Self { link, thread, is_interruptible: true }
    }

    pub fn uninterruptible(self) -> Self {
        Self { is_interruptible: false, ..self }
    }

    pub(super) fn worker(&self) -> &'a Worker {
        &self.link.scheduler.workers[self.worker_index()]
    }

    pub fn worker_index(&self) -> usize {
        self.link.worker_index()
    }

    pub fn cluster(&self) -> ClusterId {
        self.link.cluster()
    }

    /// Whether the task's gate has been cleared.
    pub fn is_cleared(&self) -> bool {
        self.link.task.is_cleared.load(Acquire)
    }

    /// Whether being cleared interrupts the task.
    pub fn traps_clear(&self) -> &'a Cell<bool> {
        &self.link.traps_clear
    }

    /// Whether the program is ending.
    pub fn is_stopping(&self) -> bool {
        self.link.scheduler.is_stopping()
    }

    /// Answers [`Self::is_stopping`] in an action that may not use the thread.
    pub fn stop_test(&self) -> impl Fn() -> bool + Sync + use<'a> {
        let scheduler: &Scheduler = &self.link.scheduler;
        || scheduler.is_stopping()
    }

    /// Runs `action` with all that the task refers to where the collector will look.
    fn with_roots_visible<T>(&self, action: impl FnOnce() -> T) -> T {
        with_registers_saved(|stack_pointer| {
            self.link.task.local.live_stack.set((stack_pointer, self.thread.register_top.get() as usize));
            action()
        })
    }

    fn switch(&self, suspension: Suspension) {
        self.link.switch(suspension);
        // SAFETY: this task is the one that the worker is running.
        unsafe { self.thread.run_on(self.worker_index(), self.cluster()) };
    }

    pub(super) fn suspend(&self, suspension: Suspension) {
        let collects = matches!(suspension, Suspension::Collect(_));
        let before = self.thread.begin(if collects { Activity::COLLECTING } else { Activity::IDLE });
        self.thread.end_term();
        self.with_roots_visible(|| self.switch(suspension));
        self.thread.begin(before);
    }

    /// Answers a call for attention.
    pub fn attend(&self) {
        self.suspend(Suspension::Attend);
    }

    pub fn collect(&self, depth: Option<Depth>) {
        self.suspend(Suspension::Collect(depth));
    }

    /// Runs `action` while offering the worker to the watchdog, which takes it if the action is slow.
    ///
    /// # Safety
    /// `action` must neither use the thread nor write a reference into the heap: a collection may be under way.
    pub unsafe fn without_worker<T>(&self, action: impl FnOnce() -> T) -> T {
        self.thread.end_term();
        let worker = self.worker();
        let call = worker.local.native_calls.get() + 1;
        worker.local.native_calls.set(call);
        self.with_roots_visible(|| {
            worker.native_call.store(call, Release);
            let result = action();
            if worker.native_call.compare_exchange(call, 0, SeqCst, Relaxed).is_err() {
                self.switch(Suspension::Stranded);
            }
            result
        })
    }

    /// Goes on as a thread of `cluster`.
    pub fn move_to(&self, cluster: ClusterId) {
        if self.link.task.local.cluster.replace(cluster) != cluster {
            self.suspend(Suspension::GiveWay);
        }
    }

    /// Fails once after the task has been cleared, and always when the program is ending.
    pub fn check(&self) -> Result<(), Interrupted> {
        let link = self.link;
        let notices_clear = || link.traps_clear.get() && self.is_cleared() && !link.has_noticed_clear.replace(true);
        if self.is_stopping() || (self.is_interruptible && notices_clear()) { Err(Interrupted) } else { Ok(()) }
    }

    pub(super) fn schedule(&self, task: Arc<Task>) {
        let (scheduler, worker, cluster) = (&self.link.scheduler, self.worker(), task.cluster());
        if cluster == worker.cluster || cluster == self.cluster() {
            worker.local.deque.push(task);
            scheduler.announce_work(cluster);
        } else {
            scheduler.send(task);
        }
    }

    /// Starts the module's thread entry on `argument`, in a new thread of `cluster` that is attached to `gate`.
    pub fn spawn(&self, gate: LockObject, argument: Option<Object>, cluster: ClusterId) -> Result<(), Interrupted> {
        let scheduler = &self.link.scheduler;
        let task = Arc::new(Task::new(TaskEntry::Spawned(None), cluster));
        task.local.attachment.set(Some((gate, gate.monitor().attach(self, Arc::clone(&task))?)));
        // Only now, so that the argument stays on this stack for as long as attaching waits.
        task.local.entry.set(Some(TaskEntry::Spawned(argument)));
        self.worker().register(&task);
        scheduler.runtime.counts(self.worker_index()).count_thread(cluster);
        self.schedule(task);
        let is_remote = cluster != self.cluster();
        let queued = if is_remote { scheduler.clusters[cluster.index()].queue.len() } else { 0 };
        if self.worker().local.deque.len().max(queued) > MOST_UNSTARTED {
            self.suspend(Suspension::GiveWay);
        }
        Ok(())
    }
}
