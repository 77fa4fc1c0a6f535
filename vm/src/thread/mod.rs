//! A thread of the running program: the context that both tiers pass to everything they call.
//!
//! Compiled code keeps a pointer to the [`Thread`] in a register and reads some of its fields directly. All its state
//! is in cells, because the interpreter, compiled code and the runtime call one another and each holds a reference.

mod backtrace;
mod fault;
mod machine;
mod memory;
mod stack;
mod unwind;

use std::cell::{Cell, RefCell, UnsafeCell};
use std::ops::Range;

pub(crate) use self::backtrace::Position;
use self::backtrace::Trace;
pub(crate) use self::fault::Trap;
pub(crate) use self::stack::Stack;
pub(crate) use self::unwind::{Stop, Unwinding};
use crate::heap::{Allocator, Object};
use crate::load::Program;
use crate::runtime::Runtime;

pub(crate) struct Thread<'vm> {
    pub runtime: &'vm Runtime,
    /// A native frame below this address is too deep.
    pub stack_limit: Cell<usize>,
    pub allocator: Cell<*mut Allocator>,
    /// What is being raised. While this is `None`, unwinding is for `stop`, and no handler may take it.
    pub exception: Cell<Option<Object>>,
    /// The result of compiled code's latest slow allocation.
    pub allocated: Cell<Option<Object>>,
    /// The interpreter's calls and backward branches before its next sample.
    pub ticks_left: Cell<u32>,
    /// The end of the innermost interpreter frame.
    pub register_top: Cell<*mut u64>,
    /// The addresses that interpreter frames may have. Native frames lie just below.
    pub registers: Range<usize>,
    stop: Cell<Option<Stop>>,
    trace: RefCell<Trace>,
}

impl<'vm> Thread<'vm> {
    /// Runs `body` as a thread on `stack`.
    pub fn run<T>(
        runtime: &'vm Runtime,
        allocator: &'vm UnsafeCell<Allocator>,
        stack: &mut Stack,
        body: impl FnOnce(&Thread<'vm>) -> T,
    ) -> T {
        let (native, registers) = (stack.native(), stack.registers());
        corosensei::on_stack(stack, || {
            // The thread lives on its own stack, so the objects in its fields are roots.
            body(&Thread {
                runtime,
                stack_limit: Cell::new(native.start),
                allocator: Cell::new(allocator.get()),
                exception: Cell::new(None),
                allocated: Cell::new(None),
                ticks_left: Cell::new(1),
                register_top: Cell::new(registers.start as *mut u64),
                registers,
                stop: Cell::new(None),
                trace: RefCell::default(),
            })
        })
    }

    #[inline(always)]
    pub fn program(&self) -> &'vm Program {
        &self.runtime.program
    }

    /// Counts a call or a backward branch, and tells whether it is time for a sample.
    #[inline(always)]
    pub fn tick(&self) -> bool {
        self.ticks_left.set(self.ticks_left.get().wrapping_sub(1));
        self.ticks_left.get() == 0
    }

    /// Fails if the native stack is too deep for another call.
    #[inline(always)]
    pub fn check_stack(&self) -> Result<(), Unwinding> {
        if machine::stack_pointer() < self.stack_limit.get() { Err(self.exhaust_stack()) } else { Ok(()) }
    }
}
