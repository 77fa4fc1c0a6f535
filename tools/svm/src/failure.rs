//! How a command fails: what it says, and the exit status that goes with it.

use std::fmt::Display;
use std::process::ExitCode;

use svm_frontend::Diagnostics;

use crate::messages;
use crate::terminal::Style;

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
    cause: Cause,
    help: Vec<String>,
}

enum Cause {
    Message(String),
    Compiler(Diagnostics),
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self { status, cause: Cause::Message(message.to_string()), help: Vec::new() }
    }

    /// Adds advice on what to do about it. The compiler's errors have their own.
    pub fn help(mut self, advice: impl Display) -> Self {
        self.help.push(advice.to_string());
        self
    }

    pub fn report(self) -> ExitCode {
        let heading = if self.status == Status::Fatal { "fatal error" } else { "error" };
        match &self.cause {
            Cause::Message(message) => messages::show(heading, Style::Error, message, &self.help),
            Cause::Compiler(errors) => messages::show_diagnostics(errors),
        }
        ExitCode::from(self.status as u8)
    }
}

impl From<Diagnostics> for Failure {
    fn from(errors: Diagnostics) -> Self {
        Self { status: Status::InvalidInput, cause: Cause::Compiler(errors), help: Vec::new() }
    }
}
