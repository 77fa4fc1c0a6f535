//! A thread of the running program: the context that both tiers pass to everything they call.
//!
//! Compiled code keeps a pointer to the [`Thread`] in a register and reads some of its fields directly. All its state
//! is in cells, because the interpreter, compiled code and the runtime call one another and each holds a reference.

mod chain;
mod ending;
mod engine;
mod fault;
mod machine;
mod memory;
mod sampler;
mod stack;
mod unwind;
mod whole_copy;

use std::cell::{Cell, RefCell};
use std::mem::offset_of;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

pub(crate) use self::ending::{Ending, Thrown};
pub(crate) use self::engine::Engine;
pub(crate) use self::fault::Trap;
pub(crate) use self::machine::{clear_dead_stack, stack_pointer, with_registers_saved};
pub(crate) use self::sampler::Sampler;
pub(crate) use self::stack::{Stack, StackBounds, largest_compiled_frame, stack_reserve};
pub(crate) use self::unwind::{Stop, Unwinding};
use crate::backtrace::Trace;
use crate::heap::{AllocatorCell, Object};
use crate::program::Program;
use crate::runtime::leases::Term;
use crate::runtime::{Activity, Runtime, WorkerSignals};
use crate::sched::{CurrentTask, TaskLink};
use crate::topology::ClusterId;

/// It is not `Sync`, so a closure that must be `Send` cannot use it. `blocking` and `with_allocator` rely on that.
pub(crate) struct Thread<'vm> {
    pub runtime: &'vm Runtime,
    /// A native frame below this address is too deep.
    pub stack_limit: Cell<usize>,
    /// This and the next point into the runtime, at the parts of the worker that is running the thread. Only
    /// [`Self::run_on`] changes them.
    allocator: Cell<NonNull<AllocatorCell>>,
    signals: Cell<NonNull<WorkerSignals>>,
    /// A copy of the worker's, one step nearer.
    pub term: Cell<Term>,
    /// What is being raised. While this is `None`, unwinding is for `stop`, and no handler may take it.
    pub exception: Cell<Option<Object>>,
    /// The result of the latest helper that compiled code called in a way that cannot return one. A few
    /// helpers find their operand here too.
    pub helper_result: Cell<u64>,
    /// For the program to use, through `thread_flag` and `thread_set_flag`.
    pub flag: Cell<bool>,
    pub sampler: Sampler,
    /// The end of the innermost interpreter frame.
    pub register_top: Cell<*mut u64>,
    /// An interpreter frame that ends above this address is too deep.
    pub register_limit: usize,
    engine: &'vm dyn Engine,
    link: Option<&'vm TaskLink>,
    stop: Cell<Option<Stop>>,
    trace: RefCell<Trace>,
}

impl<'vm> Thread<'vm> {
    /// Where compiled code finds two private fields.
    pub const ALLOCATOR_OFFSET: usize = offset_of!(Thread, allocator);
    pub const SIGNALS_OFFSET: usize = offset_of!(Thread, signals);

    /// A thread that has `link` to its task in a parallel program, or else the only one of a serial program.
    ///
    /// # Safety
    /// `engine` must have been made for `runtime`. The thread must live on `stack`, where the objects in its fields
    /// are roots, and have its worker to itself as [`Self::run_on`] demands.
    #[inline]
    pub unsafe fn new(
        runtime: &'vm Runtime,
        engine: &'vm dyn Engine,
        stack: StackBounds,
        link: Option<&'vm TaskLink>,
    ) -> Self {
        let stack = runtime.limits.confine(stack);
        let (worker, cluster) = link.map_or((0, ClusterId::FIRST), |link| (link.worker_index(), link.cluster()));
        Self {
            runtime,
            stack_limit: Cell::new(stack.lowest),
            allocator: Cell::new(runtime.heap.allocator(worker, cluster).into()),
            signals: Cell::new(NonNull::from(&runtime.signals[worker])),
            term: Cell::new(runtime.signals[worker].term()),
            exception: Cell::new(None),
            helper_result: Cell::new(0),
            flag: Cell::new(false),
            sampler: Sampler::new(),
            register_top: Cell::new(stack.middle as *mut u64),
            register_limit: stack.highest,
            engine,
            link,
            stop: Cell::new(None),
            trace: RefCell::default(),
        }
    }

    /// Makes the thread use `worker`'s part of `cluster`'s heap.
    ///
    /// # Safety
    /// No other thread may use that worker, and no collection may run, until this one has suspended or ended.
    #[inline]
    pub unsafe fn run_on(&self, worker: usize, cluster: ClusterId) {
        self.allocator.set(self.runtime.heap.allocator(worker, cluster).into());
        self.signals.set(NonNull::from(&self.runtime.signals[worker]));
        self.term.set(self.signals().term());
    }

    #[inline]
    fn signals(&self) -> &WorkerSignals {
        // SAFETY: they are the runtime's, which outlives the thread.
        unsafe { self.signals.get().as_ref() }
    }

    /// Tells the profiler what the thread's worker is doing, and gives what it was doing before.
    #[inline]
    pub fn begin(&self, activity: Activity) -> Activity {
        let word = &self.signals().activity;
        let before = word.load(Relaxed);
        word.store(activity.0, Relaxed);
        Activity(before)
    }

    /// Gives up the thread's leases. It must do so before it leaves its worker, and should when it synchronises.
    #[inline]
    pub fn end_term(&self) {
        self.term.set(self.runtime.leases.end_term(self.signals()));
    }

    /// The thread as a task, if the program is parallel.
    #[inline]
    pub fn task(&self) -> Option<CurrentTask<'_>> {
        self.link.map(|link| CurrentTask::new(link, self))
    }

    /// Runs `action`, which may be slow. If it does take long, other tasks and the collector go on without it.
    ///
    /// So it must not use the thread. `Send` sees to that, since no reference to a thread can be sent.
    #[inline]
    pub fn blocking<T>(&self, action: impl FnOnce() -> T + Send) -> T {
        // SAFETY: the action cannot reach the thread, and without that safe code cannot change an object.
        unsafe { self.blocking_unchecked(action) }
    }

    /// As [`Self::blocking`], for an action that holds raw pointers.
    ///
    /// # Safety
    /// `action` must neither use the thread nor write a reference into the heap.
    #[inline]
    pub unsafe fn blocking_unchecked<T>(&self, action: impl FnOnce() -> T) -> T {
        match self.task() {
            // SAFETY: the caller vouches for the action.
            Some(task) => unsafe { task.without_worker(action) },
            None => action(),
        }
    }

    /// Whether [`Self::poll`] has anything to answer.
    #[inline]
    pub fn is_called_for(&self) -> bool {
        self.signals().attention.load(Relaxed)
    }

    /// Answers a call for attention, if there is one. Loops and calls do this, so none holds up the other threads.
    #[inline]
    pub fn poll(&self) -> Result<(), Unwinding> {
        if !self.is_called_for() {
            return Ok(());
        }
        let Some(task) = self.task() else { return self.answer_host() };
        task.attend();
        if task.is_stopping() { Err(self.stop(Stop::Cancelled { waiting_for: "its turn" })) } else { Ok(()) }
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
