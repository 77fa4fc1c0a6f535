//! What loading and running report.

use std::any::Any;
use std::convert::Infallible;
use std::error::Error;
use std::fmt;
use std::sync::Arc;

use svm_bytecode::{Fault, ReadError, VerifyError};

use crate::backtrace::Backtrace;
use crate::capability::Capability;

/// Why a module was refused. None of it has run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The bytes are not a module that this version can read.
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    /// The verifier found a fault.
    #[error(transparent)]
    Invalid(#[from] VerifyError),
    /// The module imports a native that this VM lacks.
    #[error("the module needs the native routine `{0}`, which this version of svm does not have")]
    UnknownNative(String),
    /// The module imports a native with other types than it has.
    #[error("the module imports the native routine `{name}` with the wrong signature; it is {expected}")]
    NativeSignature {
        /// The native.
        name: String,
        /// Its real signature.
        expected: String,
    },
    /// A foreign import cannot be supplied: a library or a symbol is missing, or C cannot be called at all.
    #[error("{0}")]
    Foreign(String),
    /// The module needs C for this routine, and [`Capability::ForeignCalls`] has not been granted.
    #[error("the module needs `{0}`: the host does not supply it, and calling C has not been granted")]
    Denied(String),
    /// The host function of this name does not suit the module's declaration.
    #[error("the host function `{name}` is {given}, but the module needs {expected}")]
    HostSignature {
        /// The function.
        name: String,
        /// Its Rust types.
        given: String,
        /// The types that the module declares.
        expected: String,
    },
    /// The module's literals do not fit in the heap.
    #[error("the heap is too small for the module's literals")]
    HeapTooSmall,
}

impl From<Infallible> for LoadError {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

/// The kind of a [`RunError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A run-time check failed.
    Fault(Fault),
    /// No handler took an exception.
    Exception,
    /// Calls were nested too deeply.
    StackExhausted,
    /// The live objects did not fit in the heap.
    HeapExhausted,
    /// Every thread was blocked. The message says where.
    Deadlock,
    /// There was no room for another thread.
    TooManyThreads,
    /// Output could not be written.
    Output,
    /// The reader of the program's output has gone away.
    ClosedPipe,
    /// The program asked to end abnormally.
    Abort,
    /// The module has no entry point.
    NoEntry,
    /// The program asked to exit, with this status. [`Vm::run`](crate::Vm::run) gives that as its result instead.
    Exit(i32),
    /// The program needed a capability that it has not been granted.
    Denied(Capability),
    /// The host interrupted the call.
    Interrupted,
    /// The deadline has passed.
    DeadlinePassed,
    /// The VM was not configured for interrupts and deadlines.
    NotInterruptible,
    /// No export has that name and suits those Rust types, or more than one does.
    Lookup,
    /// A value could not cross: it was void, of the wrong class, too long, or not text.
    Conversion,
    /// An object was used with another VM than its own, or a routine with a VM of another module.
    WrongVm,
    /// A host function failed.
    Host,
    /// A host function panicked.
    HostPanic,
}

/// Why a call failed. It displays as its message and then its backtrace.
#[derive(Clone)]
pub struct RunError(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    backtrace: Backtrace,
    /// The runtime's record of an uncaught exception. An error only carries it, and need know nothing of the heap.
    thrown: Option<Arc<dyn Any + Send + Sync>>,
    host_error: Option<Arc<dyn Error + Send + Sync>>,
}

impl RunError {
    /// An error that belongs to no one call.
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (message, backtrace) = (message.into(), Backtrace::default());
        Self(Box::new(Details { kind, message, backtrace, thrown: None, host_error: None }))
    }

    pub(crate) fn uncaught(message: String, thrown: impl Any + Send + Sync) -> Self {
        let mut error = Self::new(ErrorKind::Exception, message);
        error.0.thrown = Some(Arc::new(thrown));
        error
    }

    /// The failure of a host function, from an error or a message. No handler in the program can take it.
    pub fn host(error: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        let error = error.into();
        let mut own = Self::new(ErrorKind::Host, error.to_string());
        own.0.host_error = Some(error.into());
        own
    }

    /// Adds the calls that the error has since passed through.
    pub(crate) fn within(mut self, outer: Backtrace) -> Self {
        self.0.backtrace.append(outer);
        self
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The explanation, without the backtrace.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The calls that were running.
    pub fn backtrace(&self) -> &Backtrace {
        &self.0.backtrace
    }

    /// For [`ErrorKind::Host`], what was given to [`Self::host`].
    pub fn host_error(&self) -> Option<&(dyn Error + Send + Sync + 'static)> {
        self.0.host_error.as_deref()
    }

    /// What was given to [`Self::uncaught`].
    pub(crate) fn thrown(&self) -> Option<&(dyn Any + Send + Sync)> {
        self.0.thrown.as_deref()
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.message(), self.backtrace())
    }
}

/// Readable, since it is what `unwrap` and a failed `main` show.
impl fmt::Debug for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl Error for RunError {}
