//! The VM as its host sees it.

use std::cell::UnsafeCell;
use std::sync::Arc;

use svm_bytecode::{Module, RoutineId};

use crate::heap::{Allocator, Object};
use crate::runtime::Runtime;
use crate::thread::{Stack, Stop, Thread, Unwinding};
use crate::{Backtrace, Config, ErrorKind, LoadError, RunError, Stats, interp};

/// A loaded module, with its own heap, globals and compiled code. Dropping it frees them all.
pub struct Vm {
    runtime: Runtime,
    allocator: UnsafeCell<Allocator>,
    stack: Stack,
    is_initialized: bool,
}

impl Vm {
    /// Verifies and loads `module`. None of it runs yet.
    pub fn new(module: impl Into<Arc<Module>>, config: &Config) -> Result<Self, LoadError> {
        let mut allocator = Allocator::new();
        let runtime = Runtime::new(module.into(), config, &mut allocator)?;
        let stack = Stack::for_main(runtime.program.stack_reserve).map_err(LoadError::Stack)?;
        Ok(Self { runtime, allocator: UnsafeCell::new(allocator), stack, is_initialized: false })
    }

    /// Runs the program and gives its exit status. Its output has been flushed when this returns.
    pub fn run(&mut self) -> Result<i32, RunError> {
        let module = &self.runtime.program.module;
        let no_entry = || Stop::error(ErrorKind::NoEntry, "the module has no entry point");
        let Some(entry) = module.entry else { return conclude(no_entry(), Backtrace::default()) };
        let initializer = module.initializer.filter(|_| !std::mem::replace(&mut self.is_initialized, true));
        let outcome = Thread::run(&self.runtime, &self.allocator, &mut self.stack, |thread| {
            run_entry(thread, initializer, entry).or_else(|Unwinding| report(thread))
        });
        match (outcome, self.runtime.host.finish()) {
            (Ok(_), Err(stop)) => conclude(stop, Backtrace::default()),
            (outcome, _) => outcome,
        }
    }

    /// What the VM has done so far.
    pub fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        // SAFETY: the allocator changes only while `run` holds the VM exclusively.
        self.runtime.heap.report(unsafe { &*self.allocator.get() }, &mut stats);
        self.runtime.tiering.report(&mut stats);
        stats
    }
}

fn run_entry(thread: &Thread, initializer: Option<RoutineId>, entry: RoutineId) -> Result<i32, Unwinding> {
    let mut status = 0;
    for routine in initializer.into_iter().chain([entry]) {
        // SAFETY: the verifier has checked that both take nothing and give at most one result.
        unsafe { interp::call(thread, routine, &raw mut status)? };
    }
    Ok(status as i32)
}

/// Turns what has unwound the whole stack into the result of the run.
fn report(thread: &Thread) -> Result<i32, RunError> {
    let backtrace = thread.backtrace();
    let stop = match thread.take_exception() {
        Some(exception) => Stop::error(ErrorKind::Exception, describe(thread, exception)),
        None => thread.take_stop(),
    };
    conclude(stop, backtrace)
}

fn conclude(stop: Stop, backtrace: Backtrace) -> Result<i32, RunError> {
    match stop {
        Stop::Exit(status) => Ok(status),
        Stop::Error { kind, message } => Err(RunError { kind, message, backtrace }),
    }
}

fn describe(thread: &Thread, exception: Object) -> String {
    let program = thread.program();
    let class = &program.module.classes[exception.class().index()].name;
    let text = program.module.describe.and_then(|selector| {
        let routine = program.method(selector, exception.class())?;
        let mut cell = exception.to_cell();
        // SAFETY: the verifier has checked that the method takes its receiver and gives one reference.
        let text = unsafe {
            interp::call(thread, routine, &raw mut cell).ok()?;
            Object::from_cell(cell)?
        };
        text.bytes(program.layout(text.class())).map(|bytes| String::from_utf8_lossy(bytes).into_owned())
    });
    match text {
        Some(text) => format!("uncaught exception of class {class}: {}", text.trim_end()),
        None => format!("uncaught exception of class {class}"),
    }
}
