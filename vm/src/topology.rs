//! How many workers and clusters a VM has, and which belong together.

use crate::address_space;

/// It also bounds the clusters, so that a [`ClusterId`] is one byte.
pub(crate) const MOST_WORKERS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClusterId(u8);

impl ClusterId {
    pub const FIRST: Self = Self(0);

    pub fn new(index: usize) -> Self {
        Self(index as u8)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Topology {
    workers: usize,
    clusters: usize,
}

impl Topology {
    pub const SERIAL: Self = Self { workers: 1, clusters: 1 };

    /// The nearest that can be had to what is asked for. By default there is a worker for each core.
    pub fn parallel(workers: Option<usize>, clusters: usize) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(address_space::most_workers());
        let clusters = clusters.clamp(1, MOST_WORKERS);
        Self { workers: workers.unwrap_or_else(cores).clamp(clusters, MOST_WORKERS), clusters }
    }

    pub fn workers(self) -> usize {
        self.workers
    }

    pub fn clusters(self) -> usize {
        self.clusters
    }

    /// The workers that every cluster has. Some have one more.
    pub fn cluster_size(self) -> usize {
        self.workers / self.clusters
    }

    pub fn cluster_of(self, worker: usize) -> ClusterId {
        ClusterId::new(worker % self.clusters)
    }
}
