//! The VM as its host sees it.

mod assembly;
mod serial;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use svm_bytecode::RoutineId;

use self::serial::SerialThread;
use crate::backtrace::Backtrace;
use crate::config::Config;
use crate::embed::{Context, Enter, FromVm, InterruptHandle, IntoVm, Items, Timer};
use crate::error::{ErrorKind, LoadError, RunError};
use crate::interp::TieredEngine;
use crate::program::Module;
use crate::runtime::Runtime;
use crate::sched;
use crate::stats::Stats;
use crate::thread::{Thread, Unwinding};

/// What a call of the host's does on the program's first thread.
type Action<'a> = &'a mut (dyn FnMut(&Thread) -> Result<(), Unwinding> + Send);

/// A loaded module, with its own heap, globals and compiled code. Dropping it frees them all.
///
/// VMs share nothing, and one can move between threads. It stays usable after a call has failed.
pub struct Vm {
    timer: Option<Timer>,
    engine: Arc<TieredEngine>,
    runtime: Arc<Runtime>,
    /// For a serial program, once it has run.
    serial: Option<SerialThread>,
    is_interruptible: bool,
    initialization: Initialization,
}

enum Initialization {
    Due(RoutineId),
    Done,
    /// The globals are half set, so nothing may run.
    Failed(RunError),
}

impl Vm {
    /// Loads `module`, which is a `&`[`Module`] or a compiler's output. None of it runs yet.
    pub fn new(module: impl TryInto<Module, Error: Into<LoadError>>, config: &Config) -> Result<Self, LoadError> {
        let module = module.try_into().map_err(Into::into)?;
        let initialization = module.bytecode().initializer.map_or(Initialization::Done, Initialization::Due);
        let (runtime, engine) = assembly::assemble(module, config)?;
        let is_interruptible = config.is_interruptible;
        Ok(Self { timer: None, engine, runtime, serial: None, is_interruptible, initialization })
    }

    /// The module that it has loaded.
    pub fn module(&self) -> &Module {
        self.loaded()
    }

    /// Runs the program until its last thread ends, and gives its exit status. Its output has then been flushed.
    pub fn run(&mut self) -> Result<i32, RunError> {
        let entry = self.runtime.program.module.entry;
        let entry = entry.ok_or_else(|| RunError::new(ErrorKind::NoEntry, "the module has no entry point"))?;
        let outcome = self.enter(|thread| {
            let mut status = 0;
            // SAFETY: the verifier has checked that it takes nothing and gives one result.
            unsafe { thread.call(entry, &raw mut status) }.map(|()| status as i32)
        });
        outcome.or_else(|error| if let ErrorKind::Exit(status) = error.kind() { Ok(status) } else { Err(error) })
    }

    /// Calls the exported routine `CLASS::name`, which is looked up each time. [`Module::routine`] does that once.
    pub fn call<R: FromVm>(&mut self, name: &str, args: impl IntoVm) -> Result<R, RunError> {
        self.module().routine(name)?.call(self, args)
    }

    /// Starts the exported iterator `CLASS::name!`. It takes all its arguments now, `once` or not.
    pub fn iterate<R: FromVm>(&mut self, name: &str, args: impl IntoVm) -> Result<Items<'_, Self, R>, RunError> {
        Items::of_class(self, name, args)
    }

    /// A handle with which any thread can stop a call. It fails without [`Config::interruptible`].
    pub fn interrupt_handle(&self) -> Result<InterruptHandle, RunError> {
        self.require_interruptible().map(|()| InterruptHandle(Arc::downgrade(&self.runtime)))
    }

    /// Makes every call fail with [`ErrorKind::DeadlinePassed`] from `deadline` on, until another or `None` is set.
    /// It fails without [`Config::interruptible`].
    pub fn set_deadline(&mut self, deadline: impl Into<Option<Instant>>) -> Result<(), RunError> {
        self.require_interruptible()?;
        let timer = match &mut self.timer {
            Some(timer) => timer,
            none => none.insert(Timer::start(&self.runtime).map_err(|error| {
                RunError::new(ErrorKind::TooManyThreads, format!("cannot start the deadline's timer: {error}"))
            })?),
        };
        timer.set(deadline.into());
        Ok(())
    }

    /// What the VM has done so far.
    pub fn stats(&self) -> Stats {
        // SAFETY: threads run only while a call holds the VM exclusively.
        let mut stats = unsafe { self.runtime.stats() };
        self.engine.tiering.report(&mut stats);
        stats
    }

    fn require_interruptible(&self) -> Result<(), RunError> {
        let refusal = || RunError::new(ErrorKind::NotInterruptible, "the VM was made without `Config::interruptible`");
        self.is_interruptible.then_some(()).ok_or_else(refusal)
    }

    /// Makes one call of the host's. Values pass through `action`'s captures, so that this is compiled only once and
    /// gives its outcome in a register.
    fn perform(&mut self, action: Action<'_>) -> Result<(), RunError> {
        let outcome = self.runtime.interruption.check().and_then(|()| match &self.initialization {
            Initialization::Done => self.execute(action),
            Initialization::Due(initializer) => self.execute_after(*initializer, action),
            Initialization::Failed(error) => Err(error.clone()),
        });
        if outcome.is_err() || self.engine.natives.host.has_output() { self.settle(outcome) } else { outcome }
    }

    /// Runs both in one thread, since the initializer may start others that wait for `action`.
    #[cold]
    fn execute_after(&mut self, initializer: RoutineId, action: Action<'_>) -> Result<(), RunError> {
        let mut is_initialized = false;
        let outcome = self.execute(&mut |thread| {
            // SAFETY: the verifier has checked that it takes and gives nothing.
            unsafe { thread.call(initializer, &mut 0)? };
            is_initialized = true;
            action(thread)
        });
        self.initialization = match &outcome {
            Err(error) if !is_initialized => Initialization::Failed(error.clone()),
            _ => Initialization::Done,
        };
        outcome
    }

    #[inline(always)]
    fn execute(&mut self, action: Action<'_>) -> Result<(), RunError> {
        if self.runtime.program.mode.is_parallel {
            return self.execute_among_threads(action);
        }
        let serial = match &mut self.serial {
            Some(serial) => serial,
            none => none.insert(SerialThread::new(&self.runtime)?),
        };
        // SAFETY: the two were assembled together, and a serial program runs only while a call has the VM to itself.
        unsafe { serial.run(&self.runtime, &*self.engine, action) }
    }

    /// Runs `action` under the scheduler, until it and all the threads that it leads to have ended.
    #[inline(never)]
    fn execute_among_threads(&mut self, action: Action<'_>) -> Result<(), RunError> {
        // SAFETY: only the lifetime changes, and no task is resumed once `run` has returned.
        let action = unsafe { std::mem::transmute::<Action<'_>, Action<'static>>(action) };
        let main = Box::new(|thread: &Thread| action(thread).map(|()| 0));
        // SAFETY: the two were assembled together, and this call has the VM to itself.
        unsafe { sched::run(&self.runtime, self.engine.clone(), main) }.map(drop)
    }

    /// Ends a call that has failed or has written something.
    #[inline(never)]
    fn settle(&self, outcome: Result<(), RunError>) -> Result<(), RunError> {
        if outcome.is_err() {
            self.runtime.interruption.forget_request();
        }
        let has_ended_well = outcome.as_ref().err().is_none_or(|error| matches!(error.kind(), ErrorKind::Exit(_)));
        match self.engine.natives.host.finish() {
            Err(loss) if has_ended_well => Err(loss.into_ending(Backtrace::default()).into_error()),
            _ => outcome,
        }
    }
}

impl Context for Vm {}

impl Enter for Vm {
    #[inline]
    fn loaded(&self) -> &Module {
        &self.runtime.program.verified
    }

    #[inline]
    fn enter<T: Send>(&mut self, action: impl FnOnce(&Thread) -> Result<T, Unwinding> + Send) -> Result<T, RunError> {
        let (mut action, mut value) = (Some(action), None);
        self.perform(&mut |thread| {
            action.take().map_or(Ok(()), |action| action(thread).map(|result| value = Some(result)))
        })?;
        Ok(value.expect("a call succeeds only if its action does"))
    }
}

impl fmt::Debug for Vm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vm").field("module", self.module()).finish_non_exhaustive()
    }
}
