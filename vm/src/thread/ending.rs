//! What a failure means once it has unwound a whole thread.

use super::{Stop, Thread, Unwinding};
use crate::heap::Object;
use crate::{Backtrace, ErrorKind, RunError, interp};

pub(crate) enum Ending {
    /// The program ends, with this exit status or this error.
    Program(Result<i32, RunError>),
    /// The program was ending already.
    Cancelled { waiting_for: &'static str },
}

impl Ending {
    pub fn of(stop: Stop, backtrace: Backtrace) -> Self {
        match stop {
            Stop::Exit(status) => Ending::Program(Ok(status)),
            Stop::Error { kind, message } => Ending::Program(Err(RunError { kind, message, backtrace })),
            Stop::Cancelled { waiting_for } => Ending::Cancelled { waiting_for },
        }
    }

    /// For an ending that does not come from one of several threads.
    pub fn into_outcome(self) -> Result<i32, RunError> {
        match self {
            Ending::Program(outcome) => outcome,
            Ending::Cancelled { .. } => unreachable!("only the scheduler cancels a thread"),
        }
    }
}

impl Thread<'_> {
    pub fn conclude(&self, _: Unwinding) -> Ending {
        let backtrace = self.backtrace();
        let stop = match self.take_exception() {
            Some(exception) => Stop::error(ErrorKind::Exception, self.describe(exception)),
            None => self.take_stop(),
        };
        Ending::of(stop, backtrace)
    }

    fn describe(&self, exception: Object) -> String {
        let program = self.program();
        let class = &program.class(exception.class()).name;
        let text = program.module.describe.and_then(|selector| {
            let routine = program.method(selector, exception.class())?;
            let mut cell = exception.to_cell();
            // SAFETY: the verifier has checked that the method takes its receiver and gives one reference.
            let text = unsafe {
                interp::call(self, routine, &raw mut cell).ok()?;
                Object::from_cell(cell)?
            };
            text.bytes(program.layout(text.class())).map(|bytes| String::from_utf8_lossy(bytes).into_owned())
        });
        match text {
            Some(text) => format!("uncaught exception of class {class}: {}", text.trim_end()),
            None => format!("uncaught exception of class {class}"),
        }
    }
}
