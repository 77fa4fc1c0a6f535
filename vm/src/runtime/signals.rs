//! The words through which a worker and the rest of the VM signal to each other.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU32};

use super::Term;

/// What other threads may see of a worker. Compiled code has a pointer to it.
#[repr(C, align(128))]
pub(crate) struct WorkerSignals {
    /// Set when the thread that the worker is running should stop at its next loop or call, and ask why.
    pub attention: AtomicBool,
    /// The [`Activity`](super::Activity) that the profiler samples.
    pub activity: AtomicU32,
    term: AtomicU32,
}

impl WorkerSignals {
    pub(super) fn new(worker: usize) -> Self {
        Self { attention: AtomicBool::new(false), activity: AtomicU32::new(0), term: Term::first_of(worker).0.into() }
    }

    #[inline]
    pub fn term(&self) -> Term {
        Term(self.term.load(Acquire))
    }

    #[inline]
    pub(super) fn begin_term(&self, term: Term) {
        self.term.store(term.0, Release);
    }
}
