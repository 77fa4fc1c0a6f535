//! The state of a running program, which all its threads share: heap, globals, roots, limits and signals.
//!
//! `runtime`, `thread` and `sched` make one floor, and use one another. They know nothing of how a routine is run, and
//! enter one only through [`Engine`](crate::thread::Engine).

mod counts;
mod globals;
mod handles;
mod interruption;
pub(crate) mod leases;
mod limits;
mod literals;
mod profiler;
mod signals;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use self::counts::WorkerCounts;
use self::globals::Globals;
pub(crate) use self::handles::{Handle, Handles, wrong_vm};
use self::interruption::Interruption;
use self::leases::{Leases, Term};
pub(crate) use self::limits::Limits;
use self::literals::Literals;
pub(crate) use self::profiler::Activity;
use self::profiler::Profiler;
pub(crate) use self::signals::WorkerSignals;
use crate::error::LoadError;
use crate::heap::{Depth, Heap, HeapSettings, MarkHelpers, Object, Roots};
use crate::program::Program;
use crate::stats::Stats;
use crate::topology::{ClusterId, Topology};

pub(crate) struct Runtime {
    pub program: Program,
    pub heap: Heap,
    pub globals: Globals,
    pub literals: Literals,
    pub handles: Arc<Handles>,
    pub leases: Leases,
    pub interruption: Interruption,
    pub limits: Limits,
    pub topology: Topology,
    /// For each worker, as is the next.
    pub signals: Arc<[WorkerSignals]>,
    counts: Box<[WorkerCounts]>,
    profiler: Option<Profiler>,
    started: Instant,
}

impl Runtime {
    pub fn new(program: Program, topology: Topology, heap: HeapSettings, limits: Limits) -> Result<Self, LoadError> {
        let heap = Heap::new(Arc::clone(&program.layouts), topology, heap);
        let signals: Arc<[_]> = (0..topology.workers()).map(WorkerSignals::new).collect();
        Ok(Self {
            globals: Globals::new(&program.module),
            // SAFETY: the heap is new, and nothing else has seen it.
            literals: unsafe { Literals::create(&program, &heap) }.ok_or(LoadError::HeapTooSmall)?,
            handles: Handles::new(program.verified.clone()),
            leases: Leases::new(program.mode.is_parallel, Arc::clone(&signals)),
            interruption: Interruption::default(),
            counts: (0..topology.workers()).map(|_| WorkerCounts::new(topology.clusters())).collect(),
            profiler: program.mode.profiles.then(|| Profiler::start(Arc::clone(&signals))),
            started: Instant::now(),
            program,
            heap,
            limits,
            topology,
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

    pub fn counts(&self, worker: usize) -> &WorkerCounts {
        &self.counts[worker]
    }

    /// The time since the VM was made.
    pub fn uptime(&self) -> Duration {
        self.started.elapsed()
    }

    /// Collects on behalf of `cluster`. The roots are the threads' and the runtime's own.
    ///
    /// # Safety
    /// Nothing else may use the heap meanwhile, and `threads` must hold all that the threads will use again.
    pub unsafe fn collect(&self, depth: Depth, cluster: ClusterId, threads: ThreadRoots, helpers: Option<MarkHelpers>) {
        let for_each_object = |visit: &mut dyn FnMut(Object)| {
            threads.objects.iter().copied().for_each(&mut *visit);
            self.handles.for_each(&mut *visit);
            self.globals.objects().for_each(&mut *visit);
            if depth == Depth::Major {
                self.literals.iter().for_each(visit);
            }
        };
        let roots = Roots { stacks: threads.stacks, for_each_object: &for_each_object };
        // SAFETY: the caller vouches for the threads, and the runtime has no other roots.
        unsafe { self.heap.collect(depth, cluster, &roots, helpers) };
    }

    /// The statistics, but for the compiler's.
    ///
    /// # Safety
    /// No thread of the program may be running.
    pub unsafe fn stats(&self) -> Stats {
        // SAFETY: the caller vouches that the allocators are idle.
        let mut stats = unsafe { self.heap.stats() };
        stats.profile = self.profiler.as_ref().map(|profiler| profiler.report(&self.program.module));
        for (index, counts) in self.counts.iter().enumerate() {
            counts.report(self.topology.cluster_of(index), &mut stats.clusters);
        }
        if !self.program.mode.is_parallel {
            stats.clusters.clear();
        }
        stats
    }
}

/// What the stopped threads refer to.
#[derive(Clone, Copy)]
pub(crate) struct ThreadRoots<'a> {
    /// Readable memory, in which any word may point at or into an object.
    pub stacks: &'a [Range<usize>],
    pub objects: &'a [Object],
}
