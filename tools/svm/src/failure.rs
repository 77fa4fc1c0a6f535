//! How a command fails: what it says, and the exit status that goes with it.

use std::fmt::Display;
use std::process::ExitCode;

use svm_frontend::Diagnostics;

use crate::terminal::{self, Style};

/// The exit statuses. All but the first are those of `sysexits.h`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Usage = 2,
    InvalidInput = 65,
    UnreadableInput = 66,
    Fatal = 70,
    UnwritableOutput = 74,
}

pub(crate) struct Failure {
    status: Status,
    /// Whole lines, ready for standard error.
    text: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        let heading = if status == Status::Fatal { "fatal error" } else { "error" };
        Self { status, text: format!("{}: {message}\n", Style::Error.paint(heading)) }
    }

    /// Adds advice on what to do about it.
    pub fn help(mut self, advice: impl Display) -> Self {
        self.text += &format!("{}: {advice}\n", Style::Help.paint("help"));
        self
    }

    pub fn report(self) -> ExitCode {
        terminal::tell(&self.text);
        ExitCode::from(self.status as u8)
    }
}

impl From<Diagnostics> for Failure {
    fn from(errors: Diagnostics) -> Self {
        Self { status: Status::InvalidInput, text: errors.render(terminal::has_colour()) }
    }
}
