//! A thread of the running program: the context that both tiers pass to everything they call.
//!
//! Compiled code keeps a pointer to the [`Thread`] in a register and reads some of its fields directly. All its state
//! is in cells, because the interpreter, compiled code and the runtime call one another and each holds a reference.

mod backtrace;
mod ending;
mod fault;
mod machine;
mod memory;
mod sampler;
mod stack;
mod unwind;

use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

pub(crate) use self::backtrace::{Position, Trace};
pub(crate) use self::ending::Ending;
pub(crate) use self::fault::Trap;
pub(crate) use self::machine::{clear_dead_stack, stack_pointer, with_registers_saved};
pub(crate) use self::sampler::Sampler;
pub(crate) use self::stack::{Stack, StackBounds};
pub(crate) use self::unwind::{Stop, Unwinding};
use crate::heap::{Allocator, ClusterId, Object};
use crate::load::Program;
use crate::profile::{Activity, WorkerSignals};
use crate::runtime::Runtime;
use crate::sched::{Running, Seat};

pub(crate) struct Thread<'vm> {
    pub runtime: &'vm Runtime,
    /// A native frame below this address is too deep.
    pub stack_limit: Cell<usize>,
    /// This and the next belong to the worker that is running the thread.
    pub allocator: Cell<*mut Allocator>,
    pub signals: Cell<*const WorkerSignals>,
    /// What is being raised. While this is `None`, unwinding is for `stop`, and no handler may take it.
    pub exception: Cell<Option<Object>>,
    /// The result of the latest helper that compiled code called in a way that cannot return one.
    pub helper_result: Cell<u64>,
    pub sampler: Sampler,
    /// The end of the innermost interpreter frame.
    pub register_top: Cell<*mut u64>,
    /// An interpreter frame that ends above this address is too deep.
    pub register_limit: usize,
    seat: Option<&'vm Seat>,
    stop: Cell<Option<Stop>>,
    trace: RefCell<Trace>,
}

impl<'vm> Thread<'vm> {
    /// The thread must live on its own stack, where the objects in its fields are roots. `run_on` comes next.
    #[inline]
    pub fn new(runtime: &'vm Runtime, stack: StackBounds, seat: Option<&'vm Seat>) -> Self {
        let stack = runtime.limits.confine(stack);
        Self {
            runtime,
            stack_limit: Cell::new(stack.lowest),
            allocator: Cell::new(std::ptr::null_mut()),
            signals: Cell::new(&runtime.signals[0]),
            exception: Cell::new(None),
            helper_result: Cell::new(0),
            sampler: Sampler::new(),
            register_top: Cell::new(stack.middle as *mut u64),
            register_limit: stack.highest,
            seat,
            stop: Cell::new(None),
            trace: RefCell::default(),
        }
    }

    /// Makes the thread use `worker`'s part of `cluster`'s heap.
    ///
    /// # Safety
    /// No other thread may use that worker until this one has suspended or ended.
    #[inline]
    pub unsafe fn run_on(&self, worker: usize, cluster: ClusterId) {
        // SAFETY: the caller has the worker.
        self.allocator.set(unsafe { self.runtime.heap.allocator(worker, cluster) });
        self.signals.set(&self.runtime.signals[worker]);
    }

    #[inline]
    fn signals(&self) -> &WorkerSignals {
        // SAFETY: they are the runtime's, which outlives the thread.
        unsafe { &*self.signals.get() }
    }

    /// Tells the profiler what the thread's worker is doing, and gives what it was doing before.
    #[inline]
    pub fn begin(&self, activity: Activity) -> Activity {
        let word = &self.signals().activity;
        let before = word.load(Relaxed);
        word.store(activity.0, Relaxed);
        Activity(before)
    }

    /// The thread as a task, if the program is parallel.
    #[inline]
    pub fn running(&self) -> Option<Running<'_>> {
        self.seat.map(|seat| Running::new(seat, self))
    }

    /// Answers a call for attention, if there is one. Loops and calls do this, so none holds up the other threads.
    #[inline]
    pub fn poll(&self) -> Result<(), Unwinding> {
        if !self.signals().attention.load(Relaxed) {
            return Ok(());
        }
        let Some(running) = self.running() else { return self.answer_host() };
        running.attend();
        if running.seat.is_stopping() { Err(self.stop(Stop::Cancelled { waiting_for: "its turn" })) } else { Ok(()) }
    }

    /// Only its host calls for the attention of a serial program. The call stands for as long as its cause does.
    #[cold]
    fn answer_host(&self) -> Result<(), Unwinding> {
        self.runtime.attention(0).store(false, SeqCst);
        self.runtime.interruption.check().map_err(|error| {
            self.runtime.call_for_attention();
            self.stop(Stop::Host(error))
        })
    }

    #[inline(always)]
    pub fn program(&self) -> &'vm Program {
        &self.runtime.program
    }

    /// Fails if the native stack is too deep for another call.
    #[inline(always)]
    pub fn check_stack(&self) -> Result<(), Unwinding> {
        if machine::stack_pointer() < self.stack_limit.get() { Err(self.exhaust_stack()) } else { Ok(()) }
    }
}

impl Drop for Thread<'_> {
    #[inline]
    fn drop(&mut self) {
        self.begin(Activity::IDLE);
    }
}
