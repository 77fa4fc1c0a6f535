//! Shares independent work on functions among threads. The results do not depend on how many there are.

use std::sync::{Mutex, PoisonError};
use std::{panic, thread};

/// Fewer items than this do not repay starting a thread for them.
const MIN_ITEMS_PER_THREAD: usize = 128;
const MAX_THREADS: usize = 8;

/// Gives the results in the order of `items`.
pub fn map_in_parallel<T, R: Send>(
    items: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let useful = (items.len() / MIN_ITEMS_PER_THREAD).min(MAX_THREADS);
    if useful < 2 {
        return items.map(work).collect();
    }
    let threads = thread::available_parallelism().map_or(1, usize::from).min(useful);
    let queue = Mutex::new(items.enumerate());
    let drain = || -> Vec<(usize, R)> {
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        std::iter::from_fn(next).map(|(position, item)| (position, work(item))).collect()
    };
    let mut results = thread::scope(|scope| {
        // The others take the share of a thread that cannot be started.
        let helpers: Vec<_> =
            (1..threads).filter_map(|_| thread::Builder::new().spawn_scoped(scope, drain).ok()).collect();
        let mut results = drain();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|payload| panic::resume_unwind(payload)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
