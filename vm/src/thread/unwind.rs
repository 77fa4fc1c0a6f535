//! How a call fails: by an exception, which a handler may take, or by a stop, which ends the program.
//!
//! Either way the cause is left in the thread, and each frame returns a status to its caller after adding itself to
//! the backtrace. Nothing unwinds the native stack.

use svm_bytecode::Fault;

use super::Thread;
use crate::backtrace::{Backtrace, Position, Trace};
use crate::error::{ErrorKind, RunError};
use crate::heap::Object;

/// The status of a call that failed. The thread holds the cause.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unwinding;

/// Why the program ends before its entry point returns.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    /// It asked to, with this status.
    Exit(i32),
    /// Another thread has ended it, or all are blocked.
    Cancelled {
        waiting_for: &'static str,
    },
    Error {
        kind: ErrorKind,
        message: String,
    },
    /// An error from the host's side of a call.
    Host(RunError),
}

impl Stop {
    pub fn error(kind: ErrorKind, message: impl Into<String>) -> Self {
        Stop::Error { kind, message: message.into() }
    }

    pub fn heap_exhausted(limit: usize) -> Self {
        Stop::error(ErrorKind::HeapExhausted, format!("heap exhausted: the limit is {} MB", limit.div_ceil(1 << 20)))
    }

    pub fn fault(fault: Fault, message: impl Into<String>) -> Self {
        Stop::error(ErrorKind::Fault(fault), message)
    }
}

impl Thread<'_> {
    #[inline]
    pub fn raise(&self, exception: Object) -> Unwinding {
        self.trace.borrow_mut().clear();
        self.reraise(exception)
    }

    /// Raises again what has left a callback, with the frames that it passed there.
    pub fn raise_after(&self, exception: Object, trace: &Trace) -> Unwinding {
        self.trace.borrow_mut().clone_from(trace);
        self.reraise(exception)
    }

    /// Raises with the backtrace so far, which already has the running frame.
    #[inline]
    pub fn reraise(&self, exception: Object) -> Unwinding {
        self.exception.set(Some(exception));
        Unwinding
    }

    #[cold]
    pub fn stop(&self, stop: Stop) -> Unwinding {
        self.trace.borrow_mut().clear();
        self.exception.set(None);
        self.stop.set(Some(stop));
        Unwinding
    }

    #[cold]
    pub fn exhaust_stack(&self) -> Unwinding {
        self.stop(Stop::error(ErrorKind::StackExhausted, "stack exhausted: calls are nested too deeply"))
    }

    /// Adds a frame that the failure has reached to the backtrace.
    #[inline]
    pub fn record(&self, position: Position) {
        self.trace.borrow_mut().push(position);
    }

    #[inline]
    pub fn take_exception(&self) -> Option<Object> {
        self.exception.take()
    }

    /// The cause of a failure that is not an exception.
    pub fn take_stop(&self) -> Stop {
        self.stop.take().expect("a failure is an exception or a stop")
    }

    /// The frames that the latest failure has reached.
    pub fn backtrace(&self) -> Backtrace {
        self.trace.borrow().resolve(&self.program().module)
    }
}
