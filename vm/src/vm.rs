//! The VM as its host sees it.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use svm_bytecode::RoutineId;

use crate::embed::{Enter, Timer};
use crate::heap::ClusterId;
use crate::runtime::Runtime;
use crate::thread::{Stack, Thread, Unwinding};
use crate::{Backtrace, Config, ErrorKind, LoadError, RunError, Stats, interp, sched};
use crate::{Context, FromVm, InterruptHandle, IntoVm, Items, Module};

/// A loaded module, with its own heap, globals and compiled code. Dropping it frees them all.
///
/// VMs share nothing, and one can move between threads. It stays usable after a call has failed.
pub struct Vm {
    timer: Option<Timer>,
    runtime: Arc<Runtime>,
    /// For a serial program, once it has run.
    stack: Option<Stack>,
    /// Carries the interpreter's count from call to call, so that short calls are sampled as often as any others.
    ticks_left: u32,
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
        let (runtime, is_interruptible) = (Arc::new(Runtime::new(module, config)?), config.is_interruptible);
        Ok(Self { timer: None, runtime, stack: None, ticks_left: 1, is_interruptible, initialization })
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
            unsafe { interp::call(thread, entry, &raw mut status) }.map(|()| status as i32)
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
        unsafe { self.runtime.stats() }
    }

    fn require_interruptible(&self) -> Result<(), RunError> {
        let refusal = || RunError::new(ErrorKind::NotInterruptible, "the VM was made without `Config::interruptible`");
        self.is_interruptible.then_some(()).ok_or_else(refusal)
    }

    /// Runs `job` after the initializer, in the same thread.
    #[cold]
    fn execute_first<T: Send>(&mut self, job: impl Job<T>) -> Result<T, RunError> {
        let initializer = match &self.initialization {
            Initialization::Due(initializer) => *initializer,
            Initialization::Done => return self.execute(job),
            Initialization::Failed(error) => return Err(error.clone()),
        };
        let mut is_initialized = false;
        let outcome = self.execute(|thread: &Thread| {
            // SAFETY: the verifier has checked that it takes and gives nothing.
            unsafe { interp::call(thread, initializer, &mut 0)? };
            is_initialized = true;
            job(thread)
        });
        self.initialization = match &outcome {
            Err(error) if !is_initialized => Initialization::Failed(error.clone()),
            _ => Initialization::Done,
        };
        outcome
    }

    #[inline]
    fn execute<T: Send>(&mut self, job: impl Job<T>) -> Result<T, RunError> {
        if self.runtime.program.is_parallel { self.execute_among_threads(job) } else { self.execute_alone(job) }
    }

    /// Runs `job` as the only thread, on the host's own.
    #[inline]
    fn execute_alone<T>(&mut self, job: impl Job<T>) -> Result<T, RunError> {
        let (runtime, ticks_left) = (&*self.runtime, &mut self.ticks_left);
        let stack = match &mut self.stack {
            Some(stack) => stack,
            none => none.insert(Stack::for_main(runtime.program.stack_reserve).map_err(|error| {
                RunError::new(ErrorKind::StackExhausted, format!("cannot reserve a stack: {error}"))
            })?),
        };
        let bounds = stack.bounds();
        corosensei::on_stack(stack, || {
            let thread = Thread::new(runtime, bounds, None);
            thread.ticks_left.set(*ticks_left);
            // SAFETY: the VM is borrowed exclusively, so this is the only thread.
            unsafe { thread.run_on(0, ClusterId::FIRST) };
            let outcome = job(&thread).map_err(|unwinding| thread.conclude(unwinding).into_error());
            *ticks_left = thread.ticks_left.get();
            outcome
        })
    }

    /// Runs `job` under the scheduler, until it and all the threads that it leads to have ended.
    #[inline(never)]
    fn execute_among_threads<T: Send>(&mut self, job: impl Job<T>) -> Result<T, RunError> {
        type Main<'a> = Box<dyn FnOnce(&Thread) -> Result<i32, Unwinding> + Send + 'a>;
        let (mut job, mut value) = (Some(job), None);
        let main: Main<'_> = Box::new(|thread| {
            value = job.take().map(|job| job(thread)).transpose()?;
            Ok(0)
        });
        self.runtime.limits.forget_threads();
        // SAFETY: only the lifetime changes. The closure owns nothing, and no task is resumed once `run` has returned.
        sched::run(&self.runtime, unsafe { std::mem::transmute::<Main<'_>, sched::Main>(main) })?;
        Ok(value.expect("a run succeeds only if its first thread does"))
    }

    /// Ends a call that has failed or has written something.
    #[inline(never)]
    fn settle<T>(&self, outcome: Result<T, RunError>) -> Result<T, RunError> {
        if outcome.is_err() {
            self.runtime.interruption.forget_request();
        }
        let has_ended_well = outcome.as_ref().err().is_none_or(|error| matches!(error.kind(), ErrorKind::Exit(_)));
        match self.runtime.host.finish() {
            Err(loss) if has_ended_well => Err(loss.into_ending(Backtrace::default()).into_error()),
            _ => outcome,
        }
    }
}

trait Job<T>: FnOnce(&Thread) -> Result<T, Unwinding> + Send {}

impl<T, F: FnOnce(&Thread) -> Result<T, Unwinding> + Send> Job<T> for F {}

impl Context for Vm {}

impl Enter for Vm {
    #[inline]
    fn loaded(&self) -> &Module {
        self.runtime.program.handles.module()
    }

    #[inline]
    fn enter<T: Send>(&mut self, job: impl FnOnce(&Thread) -> Result<T, Unwinding> + Send) -> Result<T, RunError> {
        let outcome = self.runtime.interruption.check().and_then(|()| match self.initialization {
            Initialization::Done => self.execute(job),
            _ => self.execute_first(job),
        });
        if outcome.is_err() || self.runtime.host.has_output() { self.settle(outcome) } else { outcome }
    }
}

impl fmt::Debug for Vm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vm").field("module", self.module()).finish_non_exhaustive()
    }
}
