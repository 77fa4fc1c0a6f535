//! What loading and running report.

use std::fmt;

use svm_bytecode::{Fault, VerifyError};

/// Why a module was refused. None of it has run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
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
    /// The module's literals do not fit in the heap.
    #[error("the heap is too small for the module's literals")]
    HeapTooSmall,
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
}

/// A fatal error. It displays as its message and then its backtrace.
#[derive(Clone, Debug)]
pub struct RunError {
    pub(crate) kind: ErrorKind,
    pub(crate) message: String,
    pub(crate) backtrace: Backtrace,
}

impl RunError {
    /// An error that belongs to no one call.
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), backtrace: Backtrace::default() }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The explanation, without the backtrace.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The calls that were running.
    pub fn backtrace(&self) -> &Backtrace {
        &self.backtrace
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.message, self.backtrace)
    }
}

impl std::error::Error for RunError {}

/// Calls in the source program, innermost first. Inlined calls are there too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Backtrace {
    pub(crate) frames: Vec<BacktraceFrame>,
    /// The index in `frames` before which the middle of a very deep stack was left out.
    pub(crate) gap: Option<usize>,
}

impl Backtrace {
    /// The calls. Of a very deep stack, only the two ends are kept.
    pub fn frames(&self) -> &[BacktraceFrame] {
        &self.frames
    }
}

/// Starts each frame on a new line.
impl fmt::Display for Backtrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, frame) in self.frames.iter().enumerate() {
            if self.gap == Some(index) {
                write!(f, "\n  ... more calls ...")?;
            }
            write!(f, "\n  in {}", frame.routine)?;
            if let Some(SourcePosition { file, line, column }) = &frame.position {
                write!(f, " at {file}:{line}:{column}")?;
            }
        }
        Ok(())
    }
}

/// One call of a [`Backtrace`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BacktraceFrame {
    /// The routine's name.
    pub routine: String,
    /// Where it was. A stripped module does not say.
    pub position: Option<SourcePosition>,
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourcePosition {
    /// The file, as the compiler named it.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1.
    pub column: u32,
}
