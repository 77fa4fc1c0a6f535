//! The state that all threads of one VM share.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use crate::embed::{Interruption, Limits};
use crate::heap::{Heap, Versions};
use crate::load::{Layout, Program};
use crate::native::{self, Host};
use crate::profile::{Profiler, WorkerSignals};
use crate::stats::Tallies;
use crate::tiering::Tiering;
use crate::topology::Topology;
use crate::{Config, LoadError, Module, Stats};

pub(crate) struct Runtime {
    /// First, so that the compiler thread has stopped before anything else is dropped.
    pub tiering: Tiering,
    pub program: Arc<Program>,
    pub heap: Heap,
    pub versions: Versions,
    pub host: Host,
    pub interruption: Interruption,
    pub limits: Limits,
    pub topology: Topology,
    /// For each worker, as is the next.
    pub signals: Arc<[WorkerSignals]>,
    tallies: Box<[Tallies]>,
    profiler: Option<Profiler>,
}

impl Runtime {
    pub fn new(module: Module, config: &Config) -> Result<Self, LoadError> {
        let is_parallel = module.bytecode().natives.iter().any(native::needs_scheduler);
        let topology = if is_parallel { Topology::parallel(config) } else { Topology::SERIAL };
        let layouts: Arc<[Layout]> = Layout::of_all(&module.bytecode().classes).collect();
        let heap = Heap::new(Arc::clone(&layouts), topology, config);
        let program = Arc::new(Program::load(module, is_parallel, layouts, &heap, config)?);
        let signals: Arc<[_]> = (0..topology.workers()).map(|_| WorkerSignals::default()).collect();
        Ok(Self {
            tiering: Tiering::new(config.tier, &program),
            host: Host::new(config, program.imports.calls_c()),
            program,
            heap,
            versions: Versions::new(is_parallel),
            interruption: Interruption::default(),
            limits: Limits::new(config),
            topology,
            tallies: (0..topology.workers()).map(|_| Tallies::new(topology.clusters())).collect(),
            profiler: config.profiles.then(|| Profiler::start(Arc::clone(&signals))),
            signals,
        })
    }

    #[inline]
    pub fn attention(&self, worker: usize) -> &AtomicBool {
        &self.signals[worker].attention
    }

    pub fn call_for_attention(&self) {
        self.signals.iter().for_each(|worker| worker.attention.store(true, SeqCst));
    }

    pub fn tallies(&self, worker: usize) -> &Tallies {
        &self.tallies[worker]
    }

    /// # Safety
    /// No thread of the program may be running.
    pub unsafe fn stats(&self) -> Stats {
        // SAFETY: the caller vouches that the allocators are idle.
        let mut stats = unsafe { self.heap.stats() };
        self.tiering.report(&mut stats);
        stats.profile = self.profiler.as_ref().map(|profiler| profiler.report(&self.program.module));
        for (index, tallies) in self.tallies.iter().enumerate() {
            tallies.report(self.topology.cluster_of(index), &mut stats.clusters);
        }
        if !self.program.is_parallel {
            stats.clusters.clear();
        }
        stats
    }
}
