//! A place for a program's output that its host can read.

use std::io::{self, Write};
use std::sync::Arc;

use parking_lot::Mutex;

/// Collects output in memory, for [`Config::stdout`](crate::Config::stdout). Its clones share the contents.
#[derive(Clone, Debug)]
pub struct MemoryOutput {
    bytes: Arc<Mutex<Vec<u8>>>,
    capacity: usize,
}

impl MemoryOutput {
    /// One that holds up to `capacity` bytes. A call that writes more fails with
    /// [`ErrorKind::Output`](crate::ErrorKind).
    pub fn new(capacity: usize) -> Self {
        Self { bytes: Arc::default(), capacity }
    }

    /// Removes and gives what has been written.
    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.bytes.lock())
    }
}

impl Write for MemoryOutput {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        let mut bytes = self.bytes.lock();
        let count = more.len().min(self.capacity - bytes.len());
        if count == 0 && !more.is_empty() {
            return Err(io::Error::new(io::ErrorKind::StorageFull, format!("the limit is {} bytes", self.capacity)));
        }
        bytes.extend_from_slice(&more[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
