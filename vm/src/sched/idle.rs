//! Workers with nothing to do.
//!
//! An idle worker searches for a while and then sleeps. New work wakes a sleeper only if nobody is searching, and a
//! searcher that finds work wakes the next. Every worker starts asleep, and gets a carrier when it is first woken.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::worker::Worker;
use super::{Scheduler, carrier};
use crate::topology::ClusterId;

#[derive(Default)]
pub(super) struct Sleepers {
    /// The numbers of the sleeping workers. The last has slept least.
    list: Mutex<Vec<usize>>,
    count: AtomicUsize,
    /// The searching workers of all clusters.
    searching: AtomicUsize,
    all_asleep: Condvar,
    /// The run is over, and carriers are to end.
    is_closed: AtomicBool,
}

impl Scheduler {
    /// Sees to it that some worker will look for a task that has been queued for `cluster`.
    #[inline]
    pub(super) fn announce_work(self: &Arc<Self>, cluster: ClusterId) {
        let (own, all) = (&self.clusters[cluster.index()], &self.sleepers);
        let has_own_sleeper = own.searching.load(SeqCst) == 0 && own.sleeping.load(SeqCst) > 0;
        if has_own_sleeper || (all.searching.load(SeqCst) == 0 && all.count.load(SeqCst) > 0) {
            self.wake_one(cluster);
        }
    }

    /// Wakes a worker to search, one of `cluster` for choice.
    #[cold]
    pub(super) fn wake_one(self: &Arc<Self>, cluster: ClusterId) {
        let mut list = self.sleepers.list.lock();
        let own = list.iter().rposition(|&index| self.workers[index].cluster == cluster);
        let Some(position) = own.or(list.len().checked_sub(1)).filter(|_| !self.is_closed()) else { return };
        let worker = &self.workers[list.remove(position)];
        self.count_as_woken(worker);
        drop(list);
        let mut handle = worker.carrier.lock();
        match &*handle {
            Some(handle) => handle.thread().unpark(),
            None => *handle = carrier::start(self, worker.index, carrier::Start::Woken),
        }
    }

    fn count_as_woken(&self, worker: &Worker) {
        self.start_searching(worker);
        self.clusters[worker.cluster.index()].sleeping.fetch_sub(1, SeqCst);
        self.sleepers.count.fetch_sub(1, SeqCst);
        worker.is_asleep.store(false, SeqCst);
    }

    pub(super) fn start_searching(&self, worker: &Worker) {
        self.clusters[worker.cluster.index()].searching.fetch_add(1, SeqCst);
        self.sleepers.searching.fetch_add(1, SeqCst);
    }

    pub(super) fn stop_searching(&self, worker: &Worker) {
        self.clusters[worker.cluster.index()].searching.fetch_sub(1, SeqCst);
        self.sleepers.searching.fetch_sub(1, SeqCst);
    }

    pub(super) fn is_another_searching(&self, worker: &Worker) -> bool {
        self.clusters[worker.cluster.index()].searching.load(Relaxed) > 1
    }

    /// Whether no worker has a task, so that none is likely to make another. It may be out of date.
    pub(super) fn are_all_idle(&self) -> bool {
        self.sleepers.searching.load(Relaxed) + self.sleepers.count.load(Relaxed) >= self.workers.len()
    }

    /// Lists a worker that is not searching as asleep.
    pub(super) fn lie_down(&self, worker: &Worker) {
        let mut list = self.sleepers.list.lock();
        list.push(worker.index);
        worker.is_asleep.store(true, SeqCst);
        self.clusters[worker.cluster.index()].sleeping.fetch_add(1, SeqCst);
        self.sleepers.count.fetch_add(1, SeqCst);
        if list.len() == self.workers.len() {
            self.sleepers.all_asleep.notify_one();
        }
    }

    /// Sleeps until the worker is woken to search, and gives false if the run is over instead.
    pub(super) fn sleep(self: &Arc<Self>, worker: &Worker) -> bool {
        self.stop_searching(worker);
        self.lie_down(worker);
        // A task sent while this worker still counted as searching has woken nobody.
        if !self.clusters[worker.cluster.index()].queue.is_empty() {
            self.announce_work(worker.cluster);
        }
        while worker.is_asleep.load(SeqCst) && !self.is_closed() {
            std::thread::park();
        }
        !self.is_closed()
    }

    /// Waits until `timeout` or until the last worker lies down. If all are asleep, gives what `inspect` then finds.
    pub(super) fn wait_for_silence<T>(&self, timeout: Duration, inspect: impl Fn() -> Option<T>) -> Option<T> {
        let mut list = self.sleepers.list.lock();
        let look = |list: &[usize]| (list.len() == self.workers.len()).then(&inspect).flatten();
        look(&list).or_else(|| {
            self.sleepers.all_asleep.wait_for(&mut list, timeout);
            look(&list)
        })
    }

    pub(super) fn is_closed(&self) -> bool {
        self.sleepers.is_closed.load(SeqCst)
    }

    /// Stops the tasks that are running, and gives up on the others, for want of carriers.
    pub(super) fn abandon(&self) {
        self.sleepers.is_closed.store(true, SeqCst);
        self.is_stopping.store(true, SeqCst);
        self.runtime.call_for_attention();
    }

    /// Ends the carriers, which must all be asleep or about to be.
    pub(super) fn close(&self) {
        self.sleepers.is_closed.store(true, SeqCst);
        for handle in self.workers.iter().filter_map(|worker| worker.carrier.lock().take()) {
            handle.thread().unpark();
            if let Err(panic) = handle.join() {
                std::panic::resume_unwind(panic);
            }
        }
    }
}
