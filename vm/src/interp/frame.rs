//! Interpreter frames, which lie end to end on the thread's register stack.
//!
//! ```text
//! | link to the caller | R[0] | R[1] | ... | link | R[0] | ...
//! ```

use svm_bytecode::Reg;

use super::expand::{CallSite, Code};
use super::op::Op;
use crate::heap::{Object, WORD};
use crate::thread::{Thread, Unwinding};

/// Where an interpreted call goes on when the one it made is over.
#[derive(Clone, Copy)]
pub(super) struct ReturnPoint<'a> {
    pub code: &'a Code,
    pub ip: *const Op,
    pub frame: Frame,
    pub site: &'a CallSite,
}

/// `None` in a frame that was called from outside the interpreter.
type FrameLink<'a> = Option<ReturnPoint<'a>>;

const LINK_CELLS: usize = size_of::<FrameLink<'_>>() / WORD;

/// The registers of one call.
#[derive(Clone, Copy)]
pub(super) struct Frame(*mut u64);

impl Frame {
    /// Makes a frame of `cells` registers, which hold anything.
    #[inline(always)]
    pub fn push(thread: &Thread, cells: usize) -> Result<Self, Unwinding> {
        let first = thread.register_top.get().wrapping_add(LINK_CELLS);
        let top = first.wrapping_add(cells);
        if top as usize > thread.register_limit {
            return Err(thread.exhaust_stack());
        }
        thread.register_top.set(top);
        Ok(Self(first))
    }

    /// Gives the frame's room back. Its registers keep their values until the next push.
    #[inline(always)]
    pub fn pop(self, thread: &Thread) {
        thread.register_top.set(self.0.wrapping_sub(LINK_CELLS));
    }

    pub fn cells(self) -> *mut u64 {
        self.0
    }

    /// Starts a call of `code`, whose arguments are in place.
    ///
    /// # Safety
    /// The frame must have been pushed with `code.frame_cells` registers.
    #[inline(always)]
    pub unsafe fn start(self, code: &Code, link: FrameLink<'_>) {
        // SAFETY: `push` leaves room for the link, and the caller vouches for the registers.
        unsafe {
            self.0.sub(LINK_CELLS).cast::<FrameLink<'_>>().write(link);
            for register in code.param_count..code.frame_cells {
                // Volatile, or the loop becomes a call of `memset`, which is slower for a few words.
                self.0.add(register).write_volatile(0);
            }
        }
    }

    /// # Safety
    /// The frame must have been started, by a caller that is still running.
    #[inline(always)]
    pub unsafe fn return_point<'a>(self) -> FrameLink<'a> {
        // SAFETY: `start` wrote the link.
        unsafe { self.0.sub(LINK_CELLS).cast::<FrameLink<'a>>().read() }
    }

    /// # Safety
    /// The frame must have that register.
    #[inline(always)]
    pub unsafe fn get(self, register: u16) -> u64 {
        // SAFETY: the caller vouches for the register.
        unsafe { self.0.add(register.into()).read() }
    }

    /// # Safety
    /// The frame must have that register, and it must have a reference type.
    #[inline(always)]
    pub unsafe fn object(self, register: u16) -> Option<Object> {
        // SAFETY: the collector scans frames, so what a register refers to is alive.
        unsafe { Object::from_cell(self.get(register)) }
    }

    /// # Safety
    /// The frame must have that register, and `value` must fit its type.
    #[inline(always)]
    pub unsafe fn set(self, register: u16, value: u64) {
        // SAFETY: the caller vouches for the register.
        unsafe { self.0.add(register.into()).write(value) }
    }

    /// Copies `registers` to consecutive `cells`.
    ///
    /// # Safety
    /// The frame must have the registers, and there must be as many cells.
    #[inline(always)]
    pub unsafe fn gather(self, registers: &[Reg], cells: *mut u64) {
        for (index, register) in registers.iter().enumerate() {
            // SAFETY: the caller vouches for both sides.
            unsafe { cells.add(index).write_volatile(self.get(register.0)) };
        }
    }

    /// Copies consecutive `cells` to `registers`.
    ///
    /// # Safety
    /// The frame must have the registers, and there must be as many cells, with values that fit them.
    #[inline(always)]
    pub unsafe fn scatter(self, registers: &[Reg], cells: *const u64) {
        for (index, register) in registers.iter().enumerate() {
            // SAFETY: the caller vouches for both sides.
            unsafe { self.set(register.0, cells.add(index).read_volatile()) };
        }
    }
}
