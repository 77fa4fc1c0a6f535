//! The words through which a worker and the rest of the VM signal to each other.

use std::sync::atomic::{AtomicBool, AtomicU32};

/// What other threads may see of a worker. Compiled code has a pointer to it.
#[derive(Default)]
#[repr(C, align(128))]
pub(crate) struct WorkerSignals {
    /// Set when the thread that the worker is running should stop at its next loop or call, and ask why.
    pub attention: AtomicBool,
    /// The [`Activity`](super::Activity) that the profiler samples.
    pub activity: AtomicU32,
}
