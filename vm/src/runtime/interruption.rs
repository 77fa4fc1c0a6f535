//! Whether the host wants the running call to stop: on request, or because a deadline has passed.
//!
//! Both set a flag and call for attention. A serial program sees that at its next poll, and a parallel one when its
//! watchdog next wakes.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use super::Runtime;
use crate::error::{ErrorKind, RunError};

#[derive(Default)]
pub(crate) struct Interruption {
    is_requested: AtomicBool,
    is_overdue: AtomicBool,
}

impl Interruption {
    /// Fails if the running call should stop.
    #[inline]
    pub fn check(&self) -> Result<(), RunError> {
        if self.is_requested.load(SeqCst) {
            Err(RunError::new(ErrorKind::Interrupted, "interrupted by the host"))
        } else if self.is_overdue.load(SeqCst) {
            Err(RunError::new(ErrorKind::DeadlinePassed, "the deadline has passed"))
        } else {
            Ok(())
        }
    }

    /// A request lasts until the host's outermost call has failed, so that no host function can swallow it.
    pub fn forget_request(&self) {
        self.is_requested.store(false, SeqCst);
    }
}

impl Runtime {
    pub fn interrupt(&self) {
        self.interruption.is_requested.store(true, SeqCst);
        self.call_for_attention();
    }

    pub fn set_overdue(&self, is_overdue: bool) {
        self.interruption.is_overdue.store(is_overdue, SeqCst);
        if is_overdue {
            self.call_for_attention();
        }
    }
}
