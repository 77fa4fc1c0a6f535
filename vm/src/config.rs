//! The settings of a VM.

/// Which engine runs a routine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Interpret, and compile hot routines and loops in the background.
    #[default]
    Auto,
    /// Only interpret. Without the `jit` feature, every tier means this.
    Interp,
    /// Compile each routine before its first call.
    Jit,
    /// Interpret each routine up to its first backward branch, and finish it in compiled code. For testing svm.
    #[doc(hidden)]
    Osr,
}

/// How to set up a [`Vm`](crate::Vm).
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub(crate) tier: Tier,
    pub(crate) max_heap: Option<usize>,
    pub(crate) gc_stress: bool,
    pub(crate) workers: Option<usize>,
    pub(crate) clusters: usize,
    pub(crate) arguments: Vec<Vec<u8>>,
}

impl Config {
    /// The most workers, and the most clusters, that a VM can have.
    pub const MOST_WORKERS: usize = 256;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine.
    pub fn tier(mut self, tier: Tier) -> Self {
        self.tier = tier;
        self
    }

    /// Limits the heap, in bytes. The default is half of the machine's memory.
    pub fn max_heap(mut self, bytes: usize) -> Self {
        self.max_heap = Some(bytes);
        self
    }

    /// Sets how many threads of a parallel program can run at once. The default is the number of cores available.
    /// There is always at least one for each cluster, and at most [`Self::MOST_WORKERS`].
    pub fn workers(mut self, count: usize) -> Self {
        self.workers = Some(count);
        self
    }

    /// Divides the heap and the workers of a parallel program among this many clusters. The default is one.
    pub fn clusters(mut self, count: usize) -> Self {
        self.clusters = count;
        self
    }

    /// Collects at nearly every allocation and overwrites what is freed, to expose faults in svm itself.
    pub fn gc_stress(mut self, enabled: bool) -> Self {
        self.gc_stress = enabled;
        self
    }

    /// Sets the program's arguments. The first is its name.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }
}
