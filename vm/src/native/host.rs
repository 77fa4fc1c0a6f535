//! The world outside the VM, as its program sees it: streams, files and arguments.

use super::io::StreamTable;
use super::{HostStream, NativeResult};
use crate::capability::Capability;
use crate::error::ErrorKind;
use crate::thread::Stop;

/// Shared by all threads of a VM.
pub(crate) struct Host {
    pub(super) arguments: Vec<Vec<u8>>,
    pub(super) streams: StreamTable,
    granted: Vec<Capability>,
    /// The bytes of the largest result that the heap could take.
    pub(super) largest_result: usize,
}

pub(crate) struct HostSettings {
    pub arguments: Vec<Vec<u8>>,
    /// Standard input, output and error, where they are not the process's.
    pub streams: [Option<HostStream>; 3],
    pub granted: Vec<Capability>,
    pub largest_result: usize,
    /// Whether the module calls C, with which it then shares standard output.
    pub calls_c: bool,
}

impl Host {
    pub fn new(HostSettings { arguments, streams, granted, largest_result, calls_c }: HostSettings) -> Self {
        Self { arguments, streams: StreamTable::new(streams, calls_c), granted, largest_result }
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

    /// Flushes all output at the end of a run, however it ended.
    pub fn finish(&self) -> NativeResult<()> {
        self.streams.flush_all()
    }
}
