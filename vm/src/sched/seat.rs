//! The running task's side of the scheduler: its life from start to end, and everything that it can ask for.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::time::Duration;

use corosensei::Yielder;
use smallvec::SmallVec;

use super::holdings::{Hold, LockObject};
use super::task::{Job, Suspension};
use super::worker::Worker;
use super::{Scheduler, Task};
use crate::heap::{ClusterId, Depth, Object};
use crate::interp;
use crate::profile::Activity;
use crate::sync::{self, Demand, Interrupted, Party, PartyId, Patience, Request};
use crate::thread::{Ending, StackBounds, Thread, clear_dead_stack, with_registers_saved};

/// A thread that has this many children waiting to start lets them run before it makes more.
const MOST_UNSTARTED: usize = 1024;

/// What a task keeps on its own stack while it exists.
pub(crate) struct Seat {
    /// Borrowed from whoever resumes the task.
    scheduler: ManuallyDrop<Arc<Scheduler>>,
    task: ManuallyDrop<Arc<Task>>,
    yielder: *const Yielder<usize, Suspension>,
    worker: Cell<usize>,
    /// Whether being cleared interrupts the task.
    pub traps_clear: Cell<bool>,
    has_noticed_clear: Cell<bool>,
    /// For the program to use.
    pub flag: Cell<bool>,
}

impl Seat {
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
        let [traps_clear, has_noticed_clear, flag] = [true, false, false].map(Cell::new);
        Self { scheduler, task, yielder, worker: Cell::new(worker), traps_clear, has_noticed_clear, flag }
    }

    /// The whole life of the task.
    pub(super) fn run(&self, bounds: StackBounds, job: Job) {
        let thread = Thread::new(&self.scheduler.runtime, bounds, Some(self));
        let running = Running { seat: self, thread: &thread, is_interruptible: false };
        running.take_up_worker();
        let mut result = 0;
        let outcome = match job {
            Job::Main(main) => main(&thread).map(|status| self.scheduler.ending.lock().status = Some(status)),
            Job::Spawned(argument) => {
                result = argument.map_or(0, Object::to_cell);
                let entry = thread.program().module.thread_entry.expect("`spawn` has checked for one");
                // The stack has usually just served another task.
                clear_dead_stack();
                // SAFETY: the verifier has checked that the entry takes and gives one `Any`.
                unsafe { interp::call(&thread, entry, &raw mut result) }
            }
        };
        if let Err(unwinding) = outcome {
            result = 0;
            match thread.conclude(unwinding) {
                Ending::Program(error) => self.scheduler.stop(Err(error)),
                Ending::Cancelled { waiting_for } => self.scheduler.note_cancelled(waiting_for, || thread.backtrace()),
            }
        }
        let holds = self.task.own.holdings.borrow_mut().leave_all();
        running.release(&holds);
        if let Some((gate, membership)) = self.task.own.attachment.take() {
            // First, so that whoever waits for this thread can start another.
            self.scheduler.runtime.limits.release_thread();
            gate.monitor().finish(&running, membership, result);
            // SAFETY: the result is a reference that this stack has kept alive.
            running.note_store(gate, unsafe { Object::from_cell(result) });
        }
    }

    pub fn cluster(&self) -> ClusterId {
        self.task.cluster()
    }

    pub fn worker_index(&self) -> usize {
        self.worker.get()
    }

    pub fn is_cleared(&self) -> bool {
        self.task.is_cleared.load(Acquire)
    }

    pub fn is_stopping(&self) -> bool {
        self.scheduler.is_stopping()
    }
}

/// A task together with its thread.
#[derive(Clone, Copy)]
pub(crate) struct Running<'a> {
    pub seat: &'a Seat,
    thread: &'a Thread<'a>,
    /// Whether being cleared may cut a wait short. The end of the program always does.
    is_interruptible: bool,
}

impl<'a> Running<'a> {
    pub fn new(seat: &'a Seat, thread: &'a Thread<'a>) -> Self {
        Self { seat, thread, is_interruptible: true }
    }

    pub fn uninterruptible(self) -> Self {
        Self { is_interruptible: false, ..self }
    }

    fn worker(&self) -> &'a Worker {
        &self.seat.scheduler.workers[self.seat.worker.get()]
    }

    fn take_up_worker(&self) {
        // SAFETY: this task is the one that the worker is running.
        unsafe { self.thread.run_on(self.seat.worker.get(), self.seat.cluster()) };
    }

    /// Runs `action` with all that the task refers to where the collector will look.
    fn exposed<T>(&self, action: impl FnOnce() -> T) -> T {
        with_registers_saved(|stack_pointer| {
            self.seat.task.own.live_stack.set((stack_pointer, self.thread.register_top.get() as usize));
            action()
        })
    }

    fn switch(&self, suspension: Suspension) {
        // SAFETY: the yielder lives at the bottom of this stack.
        self.seat.worker.set(unsafe { &*self.seat.yielder }.suspend(suspension));
        self.take_up_worker();
    }

    fn suspend(&self, suspension: Suspension) {
        let collects = matches!(suspension, Suspension::Collect(_));
        let before = self.thread.begin(if collects { Activity::COLLECTING } else { Activity::IDLE });
        self.exposed(|| self.switch(suspension));
        self.thread.begin(before);
    }

    /// Answers a call for attention.
    pub fn attend(&self) {
        self.suspend(Suspension::Attend);
    }

    pub fn collect(&self, depth: Option<Depth>) {
        self.suspend(Suspension::Collect(depth));
    }

    /// Runs `action`, which may be slow, and must neither change a reference nor use the thread. If it does take long,
    /// other tasks and the collector go on without it.
    pub fn outside<T>(&self, action: impl FnOnce() -> T) -> T {
        let worker = self.worker();
        let call = worker.own.native_calls.get() + 1;
        worker.own.native_calls.set(call);
        self.exposed(|| {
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
        if self.seat.task.own.cluster.replace(cluster) != cluster {
            self.suspend(Suspension::GiveWay);
        }
    }

    /// Fails once after the task has been cleared, and always when the program is ending.
    pub fn check(&self) -> Result<(), Interrupted> {
        let seat = self.seat;
        let notices_clear = || seat.traps_clear.get() && seat.is_cleared() && !seat.has_noticed_clear.replace(true);
        if seat.is_stopping() || (self.is_interruptible && notices_clear()) { Err(Interrupted) } else { Ok(()) }
    }

    fn schedule(&self, task: Arc<Task>) {
        let (scheduler, worker, cluster) = (&self.seat.scheduler, self.worker(), task.cluster());
        if cluster == worker.cluster || cluster == self.seat.cluster() {
            worker.own.deque.push(task);
            scheduler.announce_work(cluster);
        } else {
            scheduler.send(task);
        }
    }

    /// Starts the module's thread entry on `argument`, in a new thread of `cluster` that is attached to `gate`.
    pub fn spawn(&self, gate: LockObject, argument: Option<Object>, cluster: ClusterId) -> Result<(), Interrupted> {
        let scheduler = &self.seat.scheduler;
        let task = Arc::new(Task::new(Job::Spawned(None), cluster));
        task.own.attachment.set(Some((gate, gate.monitor().attach(self, Arc::clone(&task))?)));
        // Only now, so that the argument stays on this stack for as long as attaching waits.
        task.own.job.set(Some(Job::Spawned(argument)));
        self.worker().register(&task);
        scheduler.runtime.tallies(self.seat.worker.get()).count_thread(cluster);
        self.schedule(task);
        let is_remote = cluster != self.seat.cluster();
        let queued = if is_remote { scheduler.clusters[cluster.index()].queue.len() } else { 0 };
        if self.worker().own.deque.len().max(queued) > MOST_UNSTARTED {
            self.suspend(Suspension::GiveWay);
        }
        Ok(())
    }

    /// The write barrier for a value that has been put in `gate`'s queue.
    pub fn note_store(&self, gate: LockObject, value: Option<Object>) {
        self.thread.with_allocator(|allocator| allocator.note_store(gate.object(), 0, value));
    }

    /// The gate that the task is attached to, or was until it was cleared.
    pub fn gate(&self) -> Option<LockObject> {
        self.seat.task.own.attachment.get().map(|(gate, _)| gate)
    }

    /// Waits at the barrier of the task's gate.
    pub fn synchronize(&self) -> Result<(), Interrupted> {
        if let Some((gate, membership)) = self.seat.task.own.attachment.get() {
            gate.monitor().synchronize(self, membership)?;
        }
        self.check()
    }

    /// Adds a lock to `branch` of the statement that `enter` will wait for. Gives the number wanted and held.
    pub fn want(&self, lock: LockObject, demand: Demand, branch: i32) -> usize {
        let mut holdings = self.seat.task.own.holdings.borrow_mut();
        holdings.wanted.push((Hold { lock, demand }, branch));
        holdings.count()
    }

    /// Takes the locks of one of the branches that are wanted, and gives its number.
    pub fn enter(&self, patience: Patience) -> Result<Option<i32>, Interrupted> {
        let holdings = &self.seat.task.own.holdings;
        holdings.borrow_mut().wanted.sort_by_key(|&(_, branch)| branch);
        let granted = self.check().and_then(|()| {
            let wanted = &holdings.borrow().wanted;
            let requests: SmallVec<[_; 2]> = wanted
                .iter()
                .map(|(hold, branch)| Request { monitor: hold.lock.monitor(), demand: hold.demand, branch: *branch })
                .collect();
            sync::acquire(self, &requests, patience)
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
        let holds = self.seat.task.own.holdings.borrow_mut().leave();
        self.release(&holds);
    }

    /// Releases one hold of the innermost statement early. False if it has none on `lock`.
    pub fn unlock(&self, lock: LockObject, demand: Demand) -> bool {
        let hold = self.seat.task.own.holdings.borrow_mut().remove(lock, demand);
        self.release(hold.as_slice());
        hold.is_some()
    }

    fn release(&self, holds: &[Hold]) {
        holds.iter().for_each(|hold| hold.lock.monitor().release(self, hold.demand));
    }
}

impl Party for Running<'_> {
    type Handle = Arc<Task>;

    fn id(&self) -> PartyId {
        PartyId(Arc::as_ptr(&self.seat.task) as usize)
    }

    fn handle(&self) -> Arc<Task> {
        Arc::clone(&self.seat.task)
    }

    fn park(&self) -> Result<(), Interrupted> {
        let task = &self.seat.task;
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
        self.seat.scheduler.runtime.host.uptime()
    }

    fn choose(&self, bound: usize) -> usize {
        self.worker().own.random.borrow_mut().usize(..bound)
    }
}
