//! What a failure means once it has unwound a whole thread.

use svm_bytecode::Storage;

use super::{Stop, Thread, Unwinding};
use crate::backtrace::{Backtrace, Trace};
use crate::error::{ErrorKind, RunError};
use crate::heap::Object;
use crate::runtime::Handle;

pub(crate) enum Ending {
    /// The program ends, with this error or this request to exit.
    Program(RunError),
    /// The program was ending already.
    Cancelled { waiting_for: &'static str },
}

impl Ending {
    /// For an ending that does not come from one of several threads.
    pub fn into_error(self) -> RunError {
        match self {
            Ending::Program(error) => error,
            Ending::Cancelled { .. } => unreachable!("only the scheduler cancels a thread"),
        }
    }
}

/// An exception that no handler has taken, as its error carries it.
pub(crate) struct Thrown {
    pub exception: Handle,
    /// The frames to show if a host function raises it again.
    pub trace: Trace,
}

impl Thrown {
    pub fn of(error: &RunError) -> Option<&Self> {
        error.thrown()?.downcast_ref()
    }
}

impl Stop {
    pub fn into_ending(self, backtrace: Backtrace) -> Ending {
        let error = match self {
            Stop::Exit(status) => {
                RunError::new(ErrorKind::Exit(status), format!("the program exited with status {status}"))
            }
            Stop::Error { kind, message } => RunError::new(kind, message),
            Stop::Host(error) => error,
            Stop::Cancelled { waiting_for } => return Ending::Cancelled { waiting_for },
        };
        Ending::Program(error.within(backtrace))
    }
}

impl Thread<'_> {
    #[cold]
    pub fn conclude(&self, _: Unwinding) -> Ending {
        let backtrace = self.backtrace();
        let Some(exception) = self.take_exception() else { return self.take_stop().into_ending(backtrace) };
        let thrown = Thrown { exception: self.runtime.handles.hold(exception), trace: self.trace.take() };
        Ending::Program(RunError::uncaught(self.describe(exception), thrown).within(backtrace))
    }

    fn describe(&self, exception: Object) -> String {
        let program = self.program();
        let class = &program.class(exception.class()).name;
        let text = program.module.describe.and_then(|selector| {
            let routine = program.method(selector, exception.class())?;
            let mut cell = exception.to_cell();
            // SAFETY: the verifier has checked that the method takes its receiver and gives one reference.
            let text = unsafe { self.call(routine, &raw mut cell).map(|()| Object::from_cell(cell)) };
            // Its own failure is dropped, since the thread goes on if this was a callback.
            let text = text.inspect_err(|_| self.exception.set(None)).ok()??;
            let layout = Some(program.layout(text.class())).filter(|layout| layout.is_array_of(Storage::U8))?;
            let mut bytes = Vec::<u8>::new();
            // SAFETY: the layout is the text's, and its elements are bytes.
            unsafe { self.access().read_elements(text, layout, &mut bytes) };
            Some(String::from_utf8_lossy(&bytes).into_owned())
        });
        match text {
            Some(text) => format!("uncaught exception of class {class}: {}", text.trim_end()),
            None => format!("uncaught exception of class {class}"),
        }
    }
}
