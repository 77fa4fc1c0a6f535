//! Backtraces as data: the positions that a failure has passed, and the source program's calls that they stand for.

mod trace;

use std::fmt;

pub(crate) use self::trace::{Position, Trace};

/// Calls in the source program, innermost first. Inlined calls are there too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Backtrace {
    frames: Vec<BacktraceFrame>,
    /// The index in `frames` before which the middle of a very deep stack was left out.
    gap: Option<usize>,
}

impl Backtrace {
    /// The calls that are kept at each end of a deep stack.
    const SHOWN: usize = 20;

    /// Adds the calls outside these, and leaves out the middle if there are then too many.
    pub(crate) fn append(&mut self, outer: Backtrace) {
        self.gap = self.gap.or(outer.gap);
        self.frames.extend(outer.frames);
        if self.frames.len() > 2 * Self::SHOWN {
            self.frames.drain(Self::SHOWN..self.frames.len() - Self::SHOWN);
            self.gap = Some(Self::SHOWN);
        }
    }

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
