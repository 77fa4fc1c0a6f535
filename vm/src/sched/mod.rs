//! Runs the threads of a parallel program as coroutines on a pool of workers.
//!
//! | Term | File | What it is |
//! | --- | --- | --- |
//! | task | `task` | A thread of the program, running or not |
//! | seat | `seat` | The running task's view of the scheduler: all that it can ask for |
//! | worker | `worker` | The right to run tasks: a deque, allocators and spare stacks |
//! | carrier | `carrier` | The system thread that holds a worker. One that is stuck in a native loses it to another |
//! | watchdog | `watchdog` | The host's own thread. It ends time slices, replaces stuck carriers, and sees the end |
//!
//! `idle` puts workers to sleep and wakes them, and `safepoint` stops them all for a collection. A module that uses no
//! threads never comes here.

mod carrier;
mod deadlock;
mod holdings;
mod idle;
mod safepoint;
mod seat;
mod stack_pool;
mod task;
mod watchdog;
mod worker;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crossbeam_deque::Injector;
use parking_lot::Mutex;

pub(crate) use self::holdings::{LockObject, monitor_in};
use self::idle::Sleepers;
use self::safepoint::Safepoint;
pub(crate) use self::seat::{Running, Seat};
use self::stack_pool::StackPool;
use self::task::Job;
pub(crate) use self::task::Task;
use self::worker::Worker;
use crate::heap::ClusterId;
use crate::runtime::Runtime;
use crate::thread::{Thread, Unwinding};
use crate::{Backtrace, RunError};

/// The body of the first thread. It gives the program's exit status.
pub(crate) type Main = Box<dyn FnOnce(&Thread) -> Result<i32, Unwinding> + Send>;

/// One run of a parallel program.
struct Scheduler {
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
    ending: Mutex<Ending>,
}

#[derive(Default)]
struct Cluster {
    /// Tasks that have given way, or come from another cluster, in order of arrival.
    queue: Injector<Arc<Task>>,
    /// Its workers that are looking for a task.
    searching: AtomicUsize,
    sleeping: AtomicUsize,
}

#[derive(Default)]
struct Ending {
    /// What `main` has returned.
    status: Option<i32>,
    /// What has stopped the program early. The first cause wins.
    stop: Option<Result<i32, RunError>>,
    /// What each cancelled task was waiting for, and where.
    blocked: deadlock::Report,
}

/// Runs `main` and all the threads that it leads to, and gives the exit status.
pub(crate) fn run(runtime: &Arc<Runtime>, main: Main) -> Result<i32, RunError> {
    let topology = runtime.topology;
    runtime.versions.reset();
    let scheduler = Arc::new(Scheduler {
        runtime: Arc::clone(runtime),
        workers: (0..topology.workers()).map(|index| Worker::new(index, topology.cluster_of(index))).collect(),
        clusters: (0..topology.clusters()).map(|_| Cluster::default()).collect(),
        sleepers: Sleepers::default(),
        safepoint: Safepoint::default(),
        stacks: StackPool::new(runtime.program.stack_reserve),
        stranded: AtomicUsize::new(0),
        is_stopping: AtomicBool::new(false),
        ending: Mutex::default(),
    });
    scheduler.workers.iter().rev().for_each(|worker| scheduler.lie_down(worker));
    let task = Arc::new(Task::new(Job::Main(main), ClusterId::FIRST));
    scheduler.workers[0].register(&task);
    scheduler.send(task);
    watchdog::watch(&scheduler);

    let Ending { status, stop, blocked } = std::mem::take(&mut *scheduler.ending.lock());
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
        self.ending.lock().stop.get_or_insert(outcome);
        self.cancel_all();
    }

    fn note_cancelled(&self, waiting_for: &'static str, backtrace: impl FnOnce() -> Backtrace) {
        let mut ending = self.ending.lock();
        if ending.stop.is_none() {
            ending.blocked.add(waiting_for, backtrace());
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
