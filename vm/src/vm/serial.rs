//! Runs a serial program on the host's own thread.

use super::Action;
use crate::error::{ErrorKind, RunError};
use crate::runtime::Runtime;
use crate::thread::{Engine, Sampler, Stack, Thread};

/// What the only thread of a serial program keeps from call to call.
pub(super) struct SerialThread {
    stack: Stack,
    /// So that short calls are sampled as often as any others.
    sampler: Sampler,
}

// SAFETY: nothing can be done through a shared reference.
unsafe impl Sync for SerialThread {}

impl SerialThread {
    #[cold]
    pub fn new(runtime: &Runtime) -> Result<Self, RunError> {
        let stack = Stack::for_main(runtime.limits.stack_reserve)
            .map_err(|error| RunError::new(ErrorKind::StackExhausted, format!("cannot reserve a stack: {error}")))?;
        Ok(Self { stack, sampler: Sampler::new() })
    }

    /// # Safety
    /// `engine` must have been made for `runtime`, and nothing else may use their heap meanwhile.
    #[inline(always)]
    pub unsafe fn run(&mut self, runtime: &Runtime, engine: &dyn Engine, action: Action<'_>) -> Result<(), RunError> {
        let Self { stack, sampler } = self;
        let bounds = stack.bounds();
        // By reference, since copying what has just been written stalls the processor.
        let mut run = || {
            // SAFETY: this runs on the stack, and the caller vouches for the rest.
            let mut thread = unsafe { Thread::new(runtime, engine, bounds, None) };
            thread.sampler = sampler.clone();
            let outcome = action(&thread).map_err(|unwinding| thread.conclude(unwinding).into_error());
            *sampler = thread.sampler.clone();
            outcome
        };
        corosensei::on_stack(stack, &mut run)
    }
}
