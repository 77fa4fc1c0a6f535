//! Calls from a host function back into the program.
//!
//! In a serial program a callback is a plain nested call. In a parallel one the Sather thread may resume on another
//! system thread, which Rust frames must never do. So there the host function has a system thread of its own, and
//! sends each callback to the Sather thread, which waits for it without holding up the others.

use std::sync::mpsc::{self, Sender};
use std::thread;

use super::{Context, Enter, FromVm, IntoVm, Items};
use crate::error::{ErrorKind, RunError};
use crate::host_panic::contain_panic;
use crate::program::Module;
use crate::thread::{Ending, Thread, Unwinding};

/// The VM, as seen by a host function that it has called.
pub struct Caller<'a> {
    module: &'a Module,
    route: Route<'a>,
}

enum Route<'a> {
    Direct(&'a Thread<'a>),
    Remote(Sender<Callback>),
}

type CallbackAction<'a> = &'a mut (dyn FnMut(&Thread) + Send);

struct Callback {
    action: CallbackAction<'static>,
    /// Its sender waits until this is dropped.
    _done: Sender<()>,
}

impl Caller<'_> {
    /// The module that is running.
    pub fn module(&self) -> &Module {
        self.module
    }

    /// As [`Vm::call`](crate::Vm::call).
    pub fn call<R: FromVm>(&mut self, name: &str, args: impl IntoVm) -> Result<R, RunError> {
        self.module.routine(name)?.call(self, args)
    }

    /// As [`Vm::iterate`](crate::Vm::iterate).
    pub fn iterate<R: FromVm>(&mut self, name: &str, args: impl IntoVm) -> Result<Items<'_, Self, R>, RunError> {
        Items::of_class(self, name, args)
    }
}

impl Context for Caller<'_> {}

impl Enter for Caller<'_> {
    fn loaded(&self) -> &Module {
        self.module
    }

    fn enter<T: Send>(&mut self, action: impl FnOnce(&Thread) -> Result<T, Unwinding> + Send) -> Result<T, RunError> {
        let run = |thread: &Thread| {
            thread.check_stack().and_then(|()| action(thread)).map_err(|unwinding| match thread.conclude(unwinding) {
                Ending::Program(error) => error,
                Ending::Cancelled { .. } => cancelled(),
            })
        };
        let callbacks = match &self.route {
            Route::Direct(thread) => return run(thread),
            Route::Remote(callbacks) => callbacks,
        };
        let (mut run, mut outcome, (done, answer)) = (Some(run), None, mpsc::channel());
        let action: CallbackAction<'_> = &mut |thread| outcome = run.take().map(|run| run(thread));
        // SAFETY: only the lifetime changes, and this waits until the callback has been dropped.
        let action = unsafe { std::mem::transmute::<CallbackAction<'_>, CallbackAction<'static>>(action) };
        drop(callbacks.send(Callback { action, _done: done }));
        answer.iter().for_each(drop);
        outcome.unwrap_or_else(|| Err(cancelled()))
    }
}

fn cancelled() -> RunError {
    RunError::new(ErrorKind::Interrupted, "the program is ending")
}

/// Runs a host function that may call back. Gives what it gives, or the message of its panic.
pub(super) fn with_caller<T: Send + 'static>(
    thread: &Thread,
    function: impl FnOnce(&mut Caller<'_>) -> Result<T, RunError> + Send + 'static,
) -> Result<Result<T, RunError>, String> {
    let module = &thread.program().verified;
    let Some(task) = thread.task() else {
        return contain_panic(|| function(&mut Caller { module, route: Route::Direct(thread) }));
    };
    let (module, (sender, callbacks)) = (module.clone(), mpsc::channel());
    let run = move || contain_panic(|| function(&mut Caller { module: &module, route: Route::Remote(sender) }));
    let host = match thread::Builder::new().name("svm-host".into()).spawn(run) {
        Ok(host) => host,
        Err(error) => {
            return Ok(Err(RunError::new(ErrorKind::TooManyThreads, format!("cannot start a thread: {error}"))));
        }
    };
    serve(thread, callbacks, task.stop_test());
    thread.blocking(|| host.join()).unwrap_or_else(|_| Err("its panic could not be dropped".to_owned()))
}

/// Runs callbacks until the host function returns.
fn serve(thread: &Thread, mut callbacks: mpsc::Receiver<Callback>, is_stopping: impl Fn() -> bool + Sync) {
    // Once the program is ending, the thread may never get a worker again, so callbacks are refused without one.
    let next = |callbacks: &mut mpsc::Receiver<Callback>| {
        let is_stopping = &is_stopping;
        thread.blocking(move || callbacks.iter().find(|_| !is_stopping()))
    };
    while let Some(callback) = next(&mut callbacks) {
        (callback.action)(thread);
    }
}
