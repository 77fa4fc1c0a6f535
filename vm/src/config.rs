//! The settings of a VM.

use std::io::{Read, Write};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::capability::Capability;
use crate::embed::{Caller, FromVm, HostFunctions, IntoVm};
use crate::error::RunError;
use crate::native::HostStream;
use crate::tiering::Tier;
use crate::topology;

/// How to set up a [`Vm`](crate::Vm). By default it has the process's standard streams, and no [`Capability`].
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub(crate) tier: Tier,
    pub(crate) max_heap: Option<usize>,
    pub(crate) max_stack: Option<usize>,
    pub(crate) max_threads: Option<usize>,
    pub(crate) is_interruptible: bool,
    pub(crate) gc_stress: bool,
    pub(crate) profiles: bool,
    pub(crate) workers: Option<usize>,
    pub(crate) clusters: usize,
    pub(crate) arguments: Vec<Vec<u8>>,
    /// Standard input, output and error, where they are not the process's.
    pub(crate) streams: [Option<HostStream>; 3],
    pub(crate) granted: Vec<Capability>,
    pub(crate) functions: HostFunctions,
}

impl Config {
    /// The most workers, and the most clusters, that a VM can have.
    pub const MOST_WORKERS: usize = topology::MOST_WORKERS;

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

    /// Lowers the limit on each thread's stack, in bytes. Each tier gets at most half of it. By default the first
    /// thread has 128 MB for compiled code and 256 MB for the interpreter, and others have at most 64 MB in all.
    pub fn max_stack(mut self, bytes: usize) -> Self {
        self.max_stack = Some(bytes);
        self
    }

    /// Limits the threads that a parallel program may have at one time, apart from its first.
    pub fn max_threads(mut self, count: usize) -> Self {
        self.max_threads = Some(count);
        self
    }

    /// Allows interrupts and deadlines. Compiled code then tests a flag in each loop and on each call.
    pub fn interruptible(mut self, enabled: bool) -> Self {
        self.is_interruptible = enabled;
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

    /// Measures the time in each routine, for [`Stats::profile`](crate::Stats::profile). It slows compiled code a
    /// little.
    pub fn profile(mut self, enabled: bool) -> Self {
        self.profiles = enabled;
        self
    }

    /// Collects at nearly every allocation, verifies the heap and overwrites what is freed, to expose faults in svm
    /// itself.
    pub fn gc_stress(mut self, enabled: bool) -> Self {
        self.gc_stress = enabled;
        self
    }

    /// Sets the program's arguments. The first is its name.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// Sets the program's standard input.
    pub fn stdin(mut self, reader: impl Read + Send + 'static) -> Self {
        self.streams[0] = Some(HostStream::Reader(Arc::new(Mutex::new(reader))));
        self
    }

    /// Sets the program's standard output. It is buffered, and flushed before each call returns to the host.
    pub fn stdout(mut self, writer: impl Write + Send + 'static) -> Self {
        self.streams[1] = Some(HostStream::Writer(Arc::new(Mutex::new(writer))));
        self
    }

    /// Sets the program's standard error, which is not buffered.
    pub fn stderr(mut self, writer: impl Write + Send + 'static) -> Self {
        self.streams[2] = Some(HostStream::Writer(Arc::new(Mutex::new(writer))));
        self
    }

    /// Lets the program use `capability`.
    pub fn grant(mut self, capability: Capability) -> Self {
        self.granted.push(capability);
        self
    }

    /// Supplies `CLASS::name`, a routine that an external class declares with no body. Its types are checked when a VM
    /// is made, by the rules at [`IntoVm`]. It replaces any earlier function of that name.
    ///
    /// An error or a panic fails the host's call that has led here.
    pub fn function<P: FromVm, R: IntoVm>(
        mut self,
        name: &str,
        function: impl Fn(P) -> Result<R, RunError> + Send + Sync + 'static,
    ) -> Self {
        self.functions.add(name, function);
        self
    }

    /// As [`Self::function`], for one that calls back. If it returns the error for an exception, that is raised again.
    pub fn function_with_caller<P: FromVm + 'static, R: IntoVm + 'static>(
        mut self,
        name: &str,
        function: impl Fn(&mut Caller<'_>, P) -> Result<R, RunError> + Send + Sync + 'static,
    ) -> Self {
        self.functions.add_with_caller(name, function);
        self
    }
}
