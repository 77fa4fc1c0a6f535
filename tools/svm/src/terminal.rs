//! The standard streams. `println!` and `eprintln!` are avoided, since they panic on a closed pipe.

use std::env;
use std::io::{self, IsTerminal, Write};

use crate::failure::{Failure, Status};

/// Whether messages, which go to standard error, should be coloured.
pub(crate) fn has_colour() -> bool {
    let is_declined = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_dumb = env::var_os("TERM").is_some_and(|name| name == "dumb");
    io::stderr().is_terminal() && !is_declined && !is_dumb
}

/// The looks of the headings of messages, which match those of the compiler's.
#[derive(Clone, Copy)]
pub(crate) enum Style {
    Error,
    Warning,
    Help,
}

impl Style {
    pub fn paint(self, text: &str) -> String {
        let colour = match self {
            Style::Error => 91,
            Style::Warning => 93,
            Style::Help => 96,
        };
        if has_colour() { format!("\x1b[1;{colour}m{text}\x1b[0m") } else { text.to_owned() }
    }
}

/// Writes to standard error.
pub(crate) fn tell(text: &str) {
    // If that fails, there is nowhere to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Writes to standard output.
pub(crate) fn print(text: &(impl AsRef<[u8]> + ?Sized)) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    check_printed(output.write_all(text.as_ref()).and_then(|()| output.flush()))
}

/// A reader that has seen enough, as `head` has, is no failure.
pub(crate) fn check_printed(outcome: io::Result<()>) -> Result<(), Failure> {
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(Status::UnwritableOutput, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
