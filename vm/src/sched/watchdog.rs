//! What the host's thread does while the workers run the program.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::{Duration, Instant};

use super::worker::Worker;
use super::{Scheduler, carrier};

/// A native that is seen running at two ticks in a row loses its worker.
const SHORTEST_TICK: Duration = Duration::from_millis(1);
/// Also the longest tick. Each one takes a core from a worker, so they thin out while they find nothing to do.
const TIME_SLICE: Duration = Duration::from_millis(10);

enum Silence {
    Finished,
    Deadlock,
}

/// Returns when the program has ended, and so have the carriers.
pub(super) fn watch(scheduler: &Arc<Scheduler>) {
    let mut native_calls = vec![0; scheduler.workers.len()];
    let (mut slice_start, mut last_needed) = (Instant::now(), Instant::now());
    loop {
        let tick = (last_needed.elapsed() / 4).clamp(SHORTEST_TICK, TIME_SLICE);
        match scheduler.wait_for_silence(tick, || scheduler.explain_silence()) {
            Some(Silence::Finished) => break,
            Some(Silence::Deadlock) => scheduler.cancel_all(),
            None => {}
        }
        if let Err(interruption) = scheduler.runtime.interruption.check() {
            scheduler.stop(Err(interruption));
        }
        for (worker, last_seen) in scheduler.workers.iter().zip(&mut native_calls) {
            relieve_if_stuck(scheduler, worker, last_seen);
        }
        if scheduler.is_stopping() || native_calls.iter().any(|&call| call != 0) {
            last_needed = Instant::now();
        }
        if scheduler.is_stopping() {
            // A task that was queued has missed the first call.
            scheduler.runtime.call_for_attention();
        }
        if scheduler.has_queued_tasks() {
            // A worker does not always announce what it queues for itself.
            scheduler
                .workers
                .iter()
                .take(scheduler.clusters.len())
                .for_each(|first| scheduler.announce_work(first.cluster));
            if slice_start.elapsed() >= TIME_SLICE {
                slice_start = Instant::now();
                scheduler.workers.iter().for_each(|worker| worker.is_slice_over.store(true, SeqCst));
                scheduler.runtime.call_for_attention();
            }
        }
    }
    scheduler.close();
}

fn relieve_if_stuck(scheduler: &Arc<Scheduler>, worker: &Worker, last_seen: &mut u64) {
    let call = worker.native_call.load(Relaxed);
    if std::mem::replace(last_seen, call) != call || call == 0 {
        return;
    }
    // Counted first, since the old carrier may come back at once.
    scheduler.stranded.fetch_add(1, SeqCst);
    let mut handle = worker.carrier.lock();
    if worker.native_call.compare_exchange(call, 0, SeqCst, Relaxed).is_ok() {
        *handle = carrier::start(scheduler, worker.index, carrier::Start::Relief);
    } else {
        scheduler.stranded.fetch_sub(1, SeqCst);
    }
}

impl Scheduler {
    /// Why all the workers are asleep, unless they will be woken again.
    fn explain_silence(&self) -> Option<Silence> {
        // In this order: a stranded task is queued before it stops being counted.
        let (stranded, has_queued_tasks) = (self.stranded.load(SeqCst), self.has_queued_tasks());
        if self.is_closed() {
            Some(Silence::Finished)
        } else if has_queued_tasks || (stranded > 0 && !self.is_stopping()) {
            None
        } else if self.is_stopping() || !self.workers.iter().any(Worker::has_registered) {
            // A task that is waiting for input is left to its fate.
            Some(Silence::Finished)
        } else {
            Some(Silence::Deadlock)
        }
    }
}
