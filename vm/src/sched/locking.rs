//! The running task as a user of locks and gates.

use std::sync::Arc;
use std::sync::atomic::Ordering::Release;
use std::time::Duration;

use smallvec::SmallVec;

use super::holdings::{Hold, LockObject};
use super::task::Suspension;
use super::{CurrentTask, Task};
use crate::heap::Object;
use crate::sync::{self, CurrentThread, Demand, Interrupted, LockRequest, ThreadId, WaitMode};

impl CurrentTask<'_> {
    /// The write barrier for a value that has been put in `gate`'s queue.
    pub fn note_store(&self, gate: LockObject, value: Option<Object>) {
        self.thread.with_allocator(|allocator| allocator.note_store(gate.object(), 0, value));
    }

    /// The gate that the task is attached to, or was until it was cleared.
    pub fn gate(&self) -> Option<LockObject> {
        self.link.task.local.attachment.get().map(|(gate, _)| gate)
    }

    /// Waits at the barrier of the task's gate.
    pub fn synchronize(&self) -> Result<(), Interrupted> {
        if let Some((gate, membership)) = self.link.task.local.attachment.get() {
            gate.monitor().synchronize(self, membership)?;
        }
        self.check()
    }

    /// Adds a lock to `branch` of the statement that `enter` will wait for. Gives the number wanted and held.
    pub fn want(&self, lock: LockObject, demand: Demand, branch: i32) -> usize {
        let mut holdings = self.link.task.local.holdings.borrow_mut();
        holdings.wanted.push((Hold { lock, demand }, branch));
        holdings.count()
    }

    /// Takes the locks of one of the branches that are wanted, and gives its number.
    pub fn enter(&self, mode: WaitMode) -> Result<Option<i32>, Interrupted> {
        let holdings = &self.link.task.local.holdings;
        holdings.borrow_mut().wanted.sort_by_key(|&(_, branch)| branch);
        let granted = self.check().and_then(|()| {
            let wanted = &holdings.borrow().wanted;
            let requests: SmallVec<[_; 2]> = wanted
                .iter()
                .map(|(hold, branch)| LockRequest {
                    monitor: hold.lock.monitor(),
                    demand: hold.demand,
                    branch: *branch,
                })
                .collect();
            sync::acquire(self, &requests, mode)
        });
        let mut holdings = holdings.borrow_mut();
        if let Ok(Some(branch)) = granted {
            holdings.enter(branch);
        }
        holdings.wanted.clear();
        granted
    }

    /// Releases what the innermost statement still holds.
    pub fn leave(&self) {
        let holds = self.link.task.local.holdings.borrow_mut().leave();
        self.release(&holds);
    }

    /// Releases one hold of the innermost statement early. False if it has none on `lock`.
    pub fn unlock(&self, lock: LockObject, demand: Demand) -> bool {
        let hold = self.link.task.local.holdings.borrow_mut().remove(lock, demand);
        self.release(hold.as_slice());
        hold.is_some()
    }

    pub(super) fn release(&self, holds: &[Hold]) {
        self.thread.end_term();
        holds.iter().for_each(|hold| hold.lock.monitor().release(self, hold.demand));
    }
}

impl CurrentThread for CurrentTask<'_> {
    type Handle = Arc<Task>;

    fn id(&self) -> ThreadId {
        ThreadId(Arc::as_ptr(&self.link.task) as usize)
    }

    fn handle(&self) -> Arc<Task> {
        Arc::clone(&self.link.task)
    }

    fn park(&self) -> Result<(), Interrupted> {
        let task = &self.link.task;
        if !task.take_wake() {
            self.check()?;
            self.suspend(Suspension::Park);
            task.take_wake();
        }
        self.check()
    }

    fn give_way(&self) -> Result<(), Interrupted> {
        self.suspend(Suspension::GiveWay);
        self.check()
    }

    fn wake(&self, other: &Arc<Task>) {
        if other.wake() {
            self.schedule(Arc::clone(other));
        }
    }

    fn evict(&self, other: &Arc<Task>) {
        other.is_cleared.store(true, Release);
        self.wake(other);
    }

    fn now(&self) -> Duration {
        self.link.scheduler.runtime.uptime()
    }

    fn choose(&self, bound: usize) -> usize {
        self.worker().local.random.borrow_mut().usize(..bound)
    }
}
