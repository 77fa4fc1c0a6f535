//! The VM as its host sees it.

use std::sync::Arc;

use svm_bytecode::{Module, RoutineId};

use crate::heap::ClusterId;
use crate::runtime::Runtime;
use crate::thread::{Ending, Stack, Thread, Unwinding};
use crate::{Backtrace, Config, ErrorKind, LoadError, RunError, Stats, interp, sched};

/// A loaded module, with its own heap, globals and compiled code. Dropping it frees them all.
pub struct Vm {
    runtime: Arc<Runtime>,
    /// For a serial program, once it has run.
    stack: Option<Stack>,
    is_initialized: bool,
}

impl Vm {
    /// Verifies and loads `module`. None of it runs yet.
    pub fn new(module: impl Into<Arc<Module>>, config: &Config) -> Result<Self, LoadError> {
        Ok(Self { runtime: Arc::new(Runtime::new(module.into(), config)?), stack: None, is_initialized: false })
    }

    /// Runs the program until its last thread ends, and gives its exit status. Its output has then been flushed.
    pub fn run(&mut self) -> Result<i32, RunError> {
        let module = &self.runtime.program.module;
        let entry = module.entry.ok_or_else(|| RunError::new(ErrorKind::NoEntry, "the module has no entry point"))?;
        let initializer = module.initializer.filter(|_| !std::mem::replace(&mut self.is_initialized, true));
        let main = move |thread: &Thread| run_entry(thread, initializer, entry);
        let outcome = if self.runtime.program.is_parallel {
            sched::run(&self.runtime, Box::new(main))
        } else {
            self.run_alone(main)
        };
        match (outcome, self.runtime.host.finish()) {
            (Ok(_), Err(stop)) => Ending::of(stop, Backtrace::default()).into_outcome(),
            (outcome, _) => outcome,
        }
    }

    /// Runs `main` as the only thread, on the host's own.
    fn run_alone(&mut self, main: impl FnOnce(&Thread) -> Result<i32, Unwinding>) -> Result<i32, RunError> {
        let runtime = &*self.runtime;
        let stack = match &mut self.stack {
            Some(stack) => stack,
            none => none.insert(Stack::for_main(runtime.program.stack_reserve).map_err(|error| {
                RunError::new(ErrorKind::StackExhausted, format!("cannot reserve a stack: {error}"))
            })?),
        };
        let bounds = stack.bounds();
        corosensei::on_stack(stack, || {
            let thread = Thread::new(runtime, bounds, None);
            // SAFETY: the VM is borrowed exclusively, so this is the only thread.
            unsafe { thread.run_on(0, ClusterId::FIRST) };
            main(&thread).or_else(|unwinding| thread.conclude(unwinding).into_outcome())
        })
    }

    /// What the VM has done so far.
    pub fn stats(&self) -> Stats {
        // SAFETY: threads run only while `run` holds the VM exclusively.
        unsafe { self.runtime.stats() }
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
