//! The loop of a system thread: find a task, run it until it suspends, and do what it has asked.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use corosensei::CoroutineResult;
use crossbeam_deque::Steal;

use super::stack_pool::{MOST_STACKS, StackPool};
use super::task::{Suspension, TaskCoroutine, TaskEntry};
use super::worker::Worker;
use super::{Scheduler, Task, TaskLink};
use crate::error::{ErrorKind, RunError};
use crate::thread::Stack;

/// The cluster's queue comes first once in this many dispatches, so that a busy deque does not starve it.
const QUEUE_INTERVAL: u64 = 61;
/// Tasks that only wake one another are interrupted for the oldest after this many turns.
const MOST_RESUMPTIONS: u32 = 100;
/// How long an idle worker searches, while another is busy, before it sleeps. It outlasts most hiccups of that one.
const SEARCH_TIME: Duration = Duration::from_millis(2);
/// A worker's only queued task is left to it while it switches tasks more often than this. The running one has
/// usually just woken that one, and is about to block.
const THIEF_PATIENCE: Duration = Duration::from_micros(2);
const SPARE_STACKS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// The worker was asleep, and now counts as searching.
    Woken,
    /// The worker's carrier is stuck in a native.
    Relief,
}

/// Gives worker `index` a new carrier. If the system refuses, the program is stopped, and the worker sleeps.
pub(super) fn start(scheduler: &Arc<Scheduler>, index: usize, start: Start) -> Option<JoinHandle<()>> {
    let shared = Arc::clone(scheduler);
    let run = move || Carrier { scheduler: &shared, worker: &shared.workers[index] }.run(start);
    let refusal = match thread::Builder::new().name(format!("svm-worker-{index}")).spawn(run) {
        Ok(handle) => return Some(handle),
        Err(error) => RunError::new(ErrorKind::TooManyThreads, format!("cannot start a worker: {error}")),
    };
    let worker = &scheduler.workers[index];
    scheduler.outcome.lock().stop.get_or_insert(Err(refusal));
    match start {
        Start::Woken => scheduler.stop_searching(worker),
        Start::Relief => scheduler.leave_heap(),
    }
    scheduler.abandon();
    scheduler.lie_down(worker);
    None
}

struct Carrier<'a> {
    scheduler: &'a Arc<Scheduler>,
    worker: &'a Worker,
}

impl Carrier<'_> {
    fn run(&self, start: Start) {
        let mut is_searching = start == Start::Woken;
        if is_searching {
            self.scheduler.enter_heap();
        }
        let mut next = None;
        loop {
            self.attend();
            if !is_searching {
                next = next.or_else(|| self.take_own());
            }
            let task = match next.take() {
                Some(task) => task,
                None => match self.search_or_sleep(std::mem::take(&mut is_searching)) {
                    Some(task) => task,
                    None => return,
                },
            };
            match self.resume(&task) {
                None => {}
                Some(Suspension::Park) => next = Some(task).filter(|task| !task.settle_parked()),
                Some(Suspension::Attend) if !self.worker.is_slice_over.load(Relaxed) => next = Some(task),
                Some(Suspension::Attend | Suspension::GiveWay) => next = self.give_way(task),
                Some(Suspension::Collect(depth)) => {
                    self.scheduler.collect(self.worker, depth);
                    next = Some(task);
                }
                Some(Suspension::Stranded) => {
                    self.scheduler.send(task);
                    self.scheduler.stranded.fetch_sub(1, SeqCst);
                    return;
                }
            }
        }
    }

    /// Passes the safepoint, if the worker has been called for attention.
    fn attend(&self) {
        let attention = self.scheduler.runtime.attention(self.worker.index);
        if attention.load(Relaxed) && attention.swap(false, SeqCst) {
            self.scheduler.leave_heap();
            self.scheduler.enter_heap();
        }
    }

    fn take_own(&self) -> Option<Arc<Task>> {
        let Worker { local, dispatches, is_slice_over, stealer, .. } = self.worker;
        let mut task = None;
        if is_slice_over.load(Relaxed) || local.resumptions.get() > MOST_RESUMPTIONS {
            is_slice_over.store(false, Relaxed);
            local.resumptions.set(0);
            // The queue and the deque take turns, or tasks that use up every slice would starve one of them.
            let from_queue = local.random.borrow_mut().bool().then(|| self.take_queued()).flatten();
            task = from_queue.or_else(|| retrying(|| stealer.steal()));
        } else if dispatches.load(Relaxed).is_multiple_of(QUEUE_INTERVAL) {
            task = self.take_queued();
        }
        task.or_else(|| local.deque.pop()).or_else(|| self.take_queued())
    }

    fn take_queued(&self) -> Option<Arc<Task>> {
        retrying(|| self.scheduler.clusters[self.worker.cluster.index()].queue.steal())
    }

    /// Queues `task`, and gives the one to run next, which is the same only if there is no other.
    fn give_way(&self, task: Arc<Task>) -> Option<Arc<Task>> {
        let other = self.take_own().or_else(|| self.steal(&|_| true));
        if other.is_none() && task.cluster() == self.worker.cluster {
            return Some(task);
        }
        self.scheduler.send(task);
        other
    }

    /// Gives `None` when the run is over.
    fn search_or_sleep(&self, is_searching: bool) -> Option<Arc<Task>> {
        let (scheduler, worker) = (self.scheduler, self.worker);
        if !is_searching {
            scheduler.start_searching(worker);
        }
        loop {
            if let Some(task) = self.search() {
                scheduler.stop_searching(worker);
                if scheduler.has_queued_tasks() {
                    scheduler.announce_work(worker.cluster);
                }
                return Some(task);
            }
            scheduler.leave_heap();
            if !scheduler.sleep(worker) {
                return None;
            }
            scheduler.enter_heap();
        }
    }

    fn search(&self) -> Option<Arc<Task>> {
        let start = Instant::now();
        let dispatches = |worker: &Worker| worker.dispatches.load(Relaxed);
        // For each worker, as of the last round.
        let mut seen = Vec::new();
        for round in 0.. {
            let is_stalled = |victim: &Worker| seen.get(victim.index) == Some(&dispatches(victim));
            if let Some(task) = self.take_queued().or_else(|| self.steal(&is_stalled)) {
                return Some(task);
            }
            if self.scheduler.are_all_idle()
                || start.elapsed() > SEARCH_TIME
                || (round > 0 && self.scheduler.is_another_searching(self.worker))
            {
                break;
            }
            seen.clear();
            seen.extend(self.scheduler.workers.iter().map(dispatches));
            let pause = Instant::now();
            while pause.elapsed() < THIEF_PATIENCE {
                self.attend();
                thread::yield_now();
            }
        }
        None
    }

    /// Takes the oldest task of another worker, in this cluster for choice. `may_take_last` guards an only task.
    fn steal(&self, may_take_last: &dyn Fn(&Worker) -> bool) -> Option<Arc<Task>> {
        let (scheduler, thief) = (self.scheduler, self.worker);
        let (before, after) = scheduler.workers.split_at(thief.index);
        let rob = |is_neighbour: bool| {
            let victims = after[1..].iter().chain(before);
            victims.filter(|victim| (victim.cluster == thief.cluster) == is_neighbour).find_map(|victim| {
                let tasks = victim.stealer.len();
                (tasks > 1 || tasks == 1 && may_take_last(victim)).then(|| retrying(|| victim.stealer.steal()))?
            })
        };
        // Another cluster's queue is left to its own workers while one of them is free.
        let is_busy = |cluster: &&super::Cluster| cluster.searching.load(Relaxed) + cluster.sleeping.load(Relaxed) == 0;
        let foreign_queues =
            || scheduler.clusters.iter().filter(is_busy).find_map(|cluster| retrying(|| cluster.queue.steal()));
        let task = rob(true).or_else(|| rob(false)).or_else(foreign_queues)?;
        scheduler.runtime.counts(thief.index).count_steal();
        Some(task)
    }

    /// Runs `task` until it suspends, or to its end.
    fn resume(&self, task: &Arc<Task>) -> Option<Suspension> {
        let worker = self.worker;
        worker.dispatches.store(worker.dispatches.load(Relaxed) + 1, Relaxed);
        worker.local.resumptions.set(worker.local.resumptions.get() + 1);
        task.local.has_run_since_collection.set(true);
        let Some(mut coroutine) = task.local.coroutine.take().or_else(|| self.begin(task)) else {
            self.retire(task);
            return None;
        };
        match coroutine.resume(worker.index) {
            CoroutineResult::Yield(suspension) => {
                task.local.coroutine.set(Some(coroutine));
                Some(suspension)
            }
            CoroutineResult::Return(()) => {
                self.keep(coroutine.into_stack());
                self.retire(task);
                None
            }
        }
    }

    /// Gives a task its stack. If there is none, the program is stopped.
    fn begin(&self, task: &Arc<Task>) -> Option<TaskCoroutine> {
        let (scheduler, local) = (self.scheduler, &self.worker.local);
        local.resumptions.set(0);
        let entry = task.local.entry.take().filter(|_| !scheduler.is_stopping())?;
        let stack = match entry {
            TaskEntry::Main(_) => scheduler.stacks.for_main(),
            TaskEntry::Spawned(_) => local.spare_stacks.borrow_mut().pop().or_else(|| scheduler.stacks.take()),
        };
        let Some(stack) = stack else {
            let message = format!("too many threads: at most {MOST_STACKS} can be under way, if memory allows");
            scheduler.stop(Err(RunError::new(ErrorKind::TooManyThreads, message)));
            return None;
        };
        let (bounds, scheduler, task) = (stack.bounds(), Arc::as_ptr(scheduler), Arc::as_ptr(task));
        Some(TaskCoroutine::with_stack(stack, move |yielder, worker| {
            // SAFETY: both come from an `Arc`, and whoever resumes the coroutine holds one of each. The bounds are
            // those of its stack.
            unsafe { TaskLink::new(scheduler, task, yielder, worker).run(bounds, entry) };
        }))
    }

    fn keep(&self, stack: Stack) {
        let mut spare = self.worker.local.spare_stacks.borrow_mut();
        if spare.len() < SPARE_STACKS && StackPool::is_deep(&stack) {
            spare.push(stack);
        } else {
            self.scheduler.stacks.give_back(stack);
        }
    }

    fn retire(&self, task: &Task) {
        let (worker, key) = task.local.registration.get();
        self.scheduler.workers[worker].unregister(key);
    }
}

fn retrying<T>(steal: impl Fn() -> Steal<T>) -> Option<T> {
    std::iter::repeat_with(steal).find(|attempt| !attempt.is_retry())?.success()
}
