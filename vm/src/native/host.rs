//! The world outside the VM, as its program sees it: streams, files and arguments.

use std::time::Instant;

use parking_lot::Mutex;

use super::NativeResult;
use super::stream_table::StreamTable;
use crate::Config;

/// Shared by all threads of a VM.
pub(crate) struct Host {
    pub(super) arguments: Vec<Vec<u8>>,
    pub(super) streams: Mutex<StreamTable>,
    pub(super) started: Instant,
}

impl Host {
    pub fn new(config: &Config) -> Self {
        Self { arguments: config.arguments.clone(), streams: Mutex::new(StreamTable::new()), started: Instant::now() }
    }

    /// Flushes all output at the end of a run, however it ended.
    pub fn finish(&self) -> NativeResult<()> {
        self.streams.lock().flush_all()
    }
}
