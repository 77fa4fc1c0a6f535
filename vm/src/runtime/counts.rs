//! What each worker counts for the statistics.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::stats::ClusterStats;
use crate::topology::ClusterId;

/// What one worker has done. Only that worker counts, so it needs no locked instructions.
#[repr(align(128))]
pub(crate) struct WorkerCounts {
    steals: AtomicU64,
    /// For each cluster.
    threads: Box<[Padded]>,
}

#[derive(Default)]
#[repr(align(64))]
struct Padded(AtomicU64);

impl WorkerCounts {
    pub fn new(clusters: usize) -> Self {
        Self { steals: AtomicU64::new(0), threads: (0..clusters).map(|_| Padded::default()).collect() }
    }

    pub fn count_steal(&self) {
        self.steals.store(self.steals.load(Relaxed) + 1, Relaxed);
    }

    pub fn count_thread(&self, cluster: ClusterId) {
        let Padded(threads) = &self.threads[cluster.index()];
        threads.store(threads.load(Relaxed) + 1, Relaxed);
    }

    /// Adds to `clusters`, given the worker's `own`.
    pub fn report(&self, own: ClusterId, clusters: &mut [ClusterStats]) {
        clusters[own.index()].steals += self.steals.load(Relaxed);
        clusters
            .iter_mut()
            .zip(&self.threads)
            .for_each(|(cluster, Padded(threads))| cluster.threads += threads.load(Relaxed));
    }
}
