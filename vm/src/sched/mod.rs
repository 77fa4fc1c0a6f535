//! Runs the threads of a parallel program as coroutines on a pool of workers.
//!
//! | Term | File | What it is |
//! | --- | --- | --- |
//! | task | `task` | A thread of the program, running or not |
//! | current task | `link`, `current`, `locking` | The running one: its life, and all that it can ask for |
//! | worker | `worker` | The right to run tasks: a deque, allocators and spare stacks |
//! | carrier | `carrier` | The system thread that holds a worker. One that is stuck in a native loses it to another |
//! | watchdog | `watchdog` | The host's own thread. It ends time slices, replaces stuck carriers, and sees the end |
//!
//! `idle` puts workers to sleep and wakes them, and `safepoint` stops them all for a collection. A module that uses no
//! threads never comes here.

mod carrier;
mod current;
mod deadlock;
mod holdings;
mod idle;
mod link;
mod locking;
mod safepoint;
mod stack_pool;
mod task;
mod watchdog;
mod worker;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crossbeam_deque::Injector;
use parking_lot::Mutex;

pub(crate) use self::current::CurrentTask;
pub(crate) use self::holdings::{LockObject, monitor_in};
use self::idle::Sleepers;
pub(crate) use self::link::TaskLink;
use self::safepoint::Safepoint;
use self::stack_pool::StackPool;
pub(crate) use self::task::Task;
use self::task::TaskEntry;
use self::worker::Worker;
use crate::backtrace::Backtrace;
use crate::error::RunError;
use crate::runtime::Runtime;
use crate::thread::{Engine, Thread, Unwinding};
use crate::topology::ClusterId;

/// The body of the first thread. It gives the program's exit status.
pub(crate) type Main = Box<dyn FnOnce(&Thread) -> Result<i32, Unwinding> + Send>;

/// One run of a parallel program.
struct Scheduler {
    /// This and the next are shared because a task that is stuck in a native can outlast the VM.
    engine: Arc<dyn Engine>,
    runtime: Arc<Runtime>,
    workers: Box<[Worker]>,
    clusters: Box<[Cluster]>,
    sleepers: Sleepers,
    safepoint: Safepoint,
    stacks: StackPool,
    /// Tasks that are in a native, and whose workers have gone on without them.
    stranded: AtomicUsize,
    /// Every task is to unwind at its next chance.
    is_stopping: AtomicBool,
    outcome: Mutex<RunOutcome>,
}

#[derive(Default)]
struct Cluster {
    /// Tasks that have given way, or come from another cluster, in order of arrival.
    queue: Injector<Arc<Task>>,
    /// Its workers that are looking for a task.
    searching: AtomicUsize,
    sleeping: AtomicUsize,
}

/// How the run has gone so far.
#[derive(Default)]
struct RunOutcome {
    /// What `main` has returned.
    status: Option<i32>,
    /// What has stopped the program early. The first cause wins.
    stop: Option<Result<i32, RunError>>,
    /// What each cancelled task was waiting for, and where.
    blocked: deadlock::Report,
}

/// Runs `main` and all the threads that it leads to, and gives the exit status.
///
/// # Safety
/// `engine` must have been made for `runtime`, and nothing else may use their heap meanwhile.
pub(crate) unsafe fn run(runtime: &Arc<Runtime>, engine: Arc<dyn Engine>, main: Main) -> Result<i32, RunError> {
    let topology = runtime.topology;
    runtime.limits.forget_threads();
    let scheduler = Arc::new(Scheduler {
        engine,
        runtime: Arc::clone(runtime),
        workers: (0..topology.workers()).map(|index| Worker::new(index, topology.cluster_of(index))).collect(),
        clusters: (0..topology.clusters()).map(|_| Cluster::default()).collect(),
        sleepers: Sleepers::default(),
        safepoint: Safepoint::default(),
        stacks: StackPool::new(runtime.limits.stack_reserve),
        stranded: AtomicUsize::new(0),
        is_stopping: AtomicBool::new(false),
        outcome: Mutex::default(),
    });
    scheduler.workers.iter().rev().for_each(|worker| scheduler.lie_down(worker));
    let task = Arc::new(Task::new(TaskEntry::Main(main), ClusterId::FIRST));
    scheduler.workers[0].register(&task);
    scheduler.send(task);
    watchdog::watch(&scheduler);

    let RunOutcome { status, stop, blocked } = std::mem::take(&mut *scheduler.outcome.lock());
    stop.unwrap_or_else(|| blocked.into_error().map_or(Ok(status.unwrap_or(0)), Err))
}

impl Scheduler {
    /// Puts `task` at the back of its cluster's queue.
    fn send(self: &Arc<Self>, task: Arc<Task>) {
        let cluster = task.cluster();
        self.clusters[cluster.index()].queue.push(task);
        std::sync::atomic::fence(SeqCst);
        self.announce_work(cluster);
    }

    fn has_queued_tasks(&self) -> bool {
        self.clusters.iter().any(|cluster| !cluster.queue.is_empty()) || self.workers.iter().any(Worker::has_tasks)
    }

    fn is_stopping(&self) -> bool {
        self.is_stopping.load(SeqCst)
    }

    /// Ends the program early, with this outcome unless it has one.
    fn stop(self: &Arc<Self>, outcome: Result<i32, RunError>) {
        self.outcome.lock().stop.get_or_insert(outcome);
        self.cancel_all();
    }

    fn note_cancelled(&self, waiting_for: &'static str, backtrace: impl FnOnce() -> Backtrace) {
        let mut outcome = self.outcome.lock();
        if outcome.stop.is_none() {
            outcome.blocked.add(waiting_for, backtrace());
        }
    }

    /// A suspended coroutine cannot simply be dropped, so each is woken to unwind itself.
    fn cancel_all(self: &Arc<Self>) {
        if self.is_stopping.swap(true, SeqCst) {
            return;
        }
        self.runtime.call_for_attention();
        for worker in &self.workers {
            worker.registered().into_iter().filter(|task| task.wake()).for_each(|task| self.send(task));
        }
    }
}
