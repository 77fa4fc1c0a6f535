//! How many workers and clusters a VM has, and which belong together.

use crate::heap::ClusterId;
use crate::{Config, address_space};

#[derive(Clone, Copy)]
pub(crate) struct Topology {
    workers: usize,
    clusters: usize,
}

impl Topology {
    pub const SERIAL: Self = Self { workers: 1, clusters: 1 };

    pub fn parallel(config: &Config) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(address_space::most_workers());
        let clusters = config.clusters.clamp(1, Config::MOST_WORKERS);
        Self { workers: config.workers.unwrap_or_else(cores).clamp(clusters, Config::MOST_WORKERS), clusters }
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
