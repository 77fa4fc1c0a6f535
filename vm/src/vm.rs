//! The VM as its host sees it.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use svm_bytecode::RoutineId;

use crate::embed::{Enter, Timer};
use crate::heap::{Allocator, ClusterId};
use crate::runtime::Runtime;
use crate::thread::{Sampler, Stack, Thread, Unwinding};
use crate::{Backtrace, Config, ErrorKind, LoadError, RunError, Stats, interp, sched};
use crate::{Context, FromVm, InterruptHandle, IntoVm, Items, Module};

/// A loaded module, with its own heap, globals and compiled code. Dropping it frees them all.
///
/// VMs share nothing, and one can move between threads. It stays usable after a call has failed.
pub struct Vm {
    timer: Option<Timer>,
    runtime: Arc<Runtime>,
    /// For a serial program, once it has run.
    solo: Option<Solo>,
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
        Ok(Self { timer: None, runtime, solo: None, is_interruptible, initialization })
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

    /// Makes one call of the host's. Values pass through `job`'s captures, so that this is compiled only once and
    /// gives its outcome in a register.
    fn perform(&mut self, job: Job<'_>) -> Result<(), RunError> {
        let outcome = self.runtime.interruption.check().and_then(|()| match &self.initialization {
            Initialization::Done => self.execute(job),
            Initialization::Due(initializer) => self.execute_after(*initializer, job),
            Initialization::Failed(error) => Err(error.clone()),
        });
        if outcome.is_err() || self.runtime.host.has_output() { self.settle(outcome) } else { outcome }
    }

    /// Runs both in one thread, since the initializer may start others that wait for `job`.
    #[cold]
    fn execute_after(&mut self, initializer: RoutineId, job: Job<'_>) -> Result<(), RunError> {
        let mut is_initialized = false;
        let outcome = self.execute(&mut |thread| {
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

    #[inline(always)]
    fn execute(&mut self, job: Job<'_>) -> Result<(), RunError> {
        if self.runtime.program.is_parallel { self.execute_among_threads(job) } else { self.execute_alone(job) }
    }

    /// Runs `job` as the only thread, on the host's own.
    #[inline(always)]
    fn execute_alone(&mut self, job: Job<'_>) -> Result<(), RunError> {
        let runtime = &*self.runtime;
        let Solo { stack, allocator, sampler } = match &mut self.solo {
            Some(solo) => solo,
            none => none.insert(Solo::new(runtime)?),
        };
        let bounds = stack.bounds();
        // By reference, since copying what has just been written stalls the processor.
        let mut run = || {
            let mut thread = Thread::new(runtime, bounds, None);
            thread.allocator.set(*allocator);
            thread.sampler = sampler.clone();
            let outcome = job(&thread).map_err(|unwinding| thread.conclude(unwinding).into_error());
            *sampler = thread.sampler.clone();
            outcome
        };
        corosensei::on_stack(stack, &mut run)
    }

    /// Runs `job` under the scheduler, until it and all the threads that it leads to have ended.
    #[inline(never)]
    fn execute_among_threads(&mut self, job: Job<'_>) -> Result<(), RunError> {
        // SAFETY: only the lifetime changes, and no task is resumed once `run` has returned.
        let job = unsafe { std::mem::transmute::<Job<'_>, Job<'static>>(job) };
        self.runtime.limits.forget_threads();
        sched::run(&self.runtime, Box::new(|thread| job(thread).map(|()| 0))).map(drop)
    }

    /// Ends a call that has failed or has written something.
    #[inline(never)]
    fn settle(&self, outcome: Result<(), RunError>) -> Result<(), RunError> {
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

type Job<'a> = &'a mut (dyn FnMut(&Thread) -> Result<(), Unwinding> + Send);

/// What the thread of a serial program keeps from call to call.
struct Solo {
    stack: Stack,
    allocator: *mut Allocator,
    /// So that short calls are sampled as often as any others.
    sampler: Sampler,
}

// SAFETY: the allocator is part of the VM's heap, and is used only through `&mut Vm`.
unsafe impl Send for Solo {}
// SAFETY: as for `Send`.
unsafe impl Sync for Solo {}

impl Solo {
    #[cold]
    fn new(runtime: &Runtime) -> Result<Self, RunError> {
        let stack = Stack::for_main(runtime.program.stack_reserve)
            .map_err(|error| RunError::new(ErrorKind::StackExhausted, format!("cannot reserve a stack: {error}")))?;
        // SAFETY: a serial program has no other thread.
        let allocator = unsafe { runtime.heap.allocator(0, ClusterId::FIRST) };
        Ok(Self { stack, allocator, sampler: Sampler::new() })
    }
}

impl Context for Vm {}

impl Enter for Vm {
    #[inline]
    fn loaded(&self) -> &Module {
        self.runtime.program.handles.module()
    }

    #[inline]
    fn enter<T: Send>(&mut self, job: impl FnOnce(&Thread) -> Result<T, Unwinding> + Send) -> Result<T, RunError> {
        let (mut job, mut value) = (Some(job), None);
        self.perform(&mut |thread| job.take().map_or(Ok(()), |job| job(thread).map(|result| value = Some(result))))?;
        Ok(value.expect("a call succeeds only if its job does"))
    }
}

impl fmt::Debug for Vm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vm").field("module", self.module()).finish_non_exhaustive()
    }
}
