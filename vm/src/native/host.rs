//! The world outside the VM, as its program sees it: streams, files and arguments.

use std::time::{Duration, Instant};

use super::NativeResult;
use super::stream_table::StreamTable;
use crate::thread::Stop;
use crate::{Capability, Config, ErrorKind};

/// Shared by all threads of a VM.
pub(crate) struct Host {
    pub(super) arguments: Vec<Vec<u8>>,
    pub(super) streams: StreamTable,
    granted: Vec<Capability>,
    started: Instant,
    /// The bytes of the largest result that the heap could take.
    pub(super) largest_result: usize,
}

impl Host {
    pub fn new(config: &Config, calls_c: bool) -> Self {
        let (arguments, granted) = (config.arguments.clone(), config.granted.clone());
        let streams = StreamTable::new(config.streams.clone(), calls_c);
        let largest_result = config.max_heap.unwrap_or(usize::MAX);
        Self { arguments, streams, granted, started: Instant::now(), largest_result }
    }

    pub(super) fn require(&self, capability: Capability) -> NativeResult<()> {
        let refusal = || Stop::error(ErrorKind::Denied(capability), format!("{capability} has not been granted"));
        self.granted.contains(&capability).then_some(()).ok_or_else(refusal)
    }

    /// Whether [`Self::finish`] may have anything to do.
    #[inline]
    pub fn has_output(&self) -> bool {
        self.streams.has_output()
    }

    /// The time since the VM was made.
    pub fn uptime(&self) -> Duration {
        self.started.elapsed()
    }

    /// Flushes all output at the end of a run, however it ended.
    pub fn finish(&self) -> NativeResult<()> {
        self.streams.flush_all()
    }
}
