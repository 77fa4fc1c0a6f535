//! The world outside the VM, as its program sees it: streams, files and arguments.

use std::time::{Duration, Instant};

use super::NativeResult;
use super::stream_table::StreamTable;
use crate::Config;

/// Shared by all threads of a VM.
pub(crate) struct Host {
    pub(super) arguments: Vec<Vec<u8>>,
    pub(super) streams: StreamTable,
    started: Instant,
}

impl Host {
    pub fn new(config: &Config) -> Self {
        Self { arguments: config.arguments.clone(), streams: StreamTable::new(), started: Instant::now() }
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
