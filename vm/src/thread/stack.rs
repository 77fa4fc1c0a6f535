//! The memory that a thread runs on.
//!
//! ```text
//! | reserve | native frames, growing down <-|-> interpreter registers, growing up |
//! ```
//!
//! The two parts start from one page, so a shallow thread touches only that. Both tiers test their limit, so there is
//! no guard page; the reserve is for code that does not. Only a reserve that is for the host's code, which nothing
//! bounds, ends in a guard.

use std::io;
use std::sync::Arc;

use corosensei::stack::StackPointer;
use memmap2::{MmapMut, MmapOptions};
use svm_bytecode::{Module, Routine};

use crate::address_space;

/// The reserve for the VM's own routines, the collector and the natives, which never check the limit.
const RUNTIME_STACK: usize = 192 << 10;
/// The reserve that the host's own code can count on when the VM calls it. A Rust thread starts with as much.
const HOST_STACK: usize = 2 << 20;
/// The bytes for the frames of the first thread. The system backs only what is used.
const MAIN_SIZE: usize = 384 << 20;
/// What it has if the system refuses that.
const LEAST_MAIN_SIZE: usize = 16 << 20;
/// Of those bytes, compiled code gets half, up to this. The rest is for the interpreter, whose frames are larger.
const MOST_NATIVE_SIZE: usize = 128 << 20;
/// Of the page where the two parts meet, the native frames get this much, as the VM's own are among them.
const NATIVE_SHARE: usize = 3 << 10;
/// At least a page on every system.
const GUARD_SIZE: usize = 1 << 16;

/// The bytes that must stay free below the limit of each stack that runs `module`.
pub(crate) fn stack_reserve(module: &Module, runs_host_code: bool) -> usize {
    RUNTIME_STACK + if runs_host_code { HOST_STACK } else { 0 } + 2 * largest_compiled_frame(module)
}

/// The largest native frame that compiled code may have. It tests the stack limit only after making its frame.
pub(crate) fn largest_compiled_frame(module: &Module) -> usize {
    let cells = |routine: &Routine| routine.register_count() + routine.signature.results.len();
    (32 << 10) + 64 * module.routines.iter().map(cells).max().unwrap_or(0)
}

pub(crate) struct Stack {
    /// Shared with the stacks that were made along with this one.
    _mapping: Arc<MmapMut>,
    bounds: StackBounds,
    reserve: usize,
}

/// The addresses that frames may have.
#[derive(Clone, Copy)]
pub(crate) struct StackBounds {
    pub lowest: usize,
    pub middle: usize,
    pub highest: usize,
}

impl Stack {
    /// Makes do with less where the address space is limited.
    pub fn for_main(reserve: usize) -> io::Result<Self> {
        let size = MAIN_SIZE.min(address_space::share_of_stacks().next_multiple_of(2 * GUARD_SIZE));
        Ok(Self::map(1, size, reserve).or_else(|_| Self::map(1, LEAST_MAIN_SIZE, reserve))?.remove(0))
    }

    /// Makes `count` stacks, each with `size` bytes for frames, in one mapping.
    pub fn map(count: usize, size: usize, reserve: usize) -> io::Result<Vec<Self>> {
        let guard = if reserve >= HOST_STACK { GUARD_SIZE } else { 0 };
        let reserve = reserve.next_multiple_of(GUARD_SIZE) + guard;
        let mapping = Arc::new(MmapOptions::new().len(count * (reserve + size)).no_reserve_swap().map_anon()?);
        // Otherwise touching one page could cost two megabytes. A system that refuses has no huge pages.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::NoHugePage);
        let stack = |index| {
            let lowest = mapping.as_ptr() as usize + index * (reserve + size) + reserve;
            let middle = lowest + (size / 2).min(MOST_NATIVE_SIZE) + NATIVE_SHARE;
            let bounds = StackBounds { lowest, middle, highest: lowest + size };
            // SAFETY: the pages are this mapping's, and hold nothing.
            if guard > 0 && unsafe { libc::mprotect((lowest - reserve) as *mut _, guard, libc::PROT_NONE) } != 0 {
                return Err(io::Error::last_os_error());
            }
            Ok(Self { _mapping: Arc::clone(&mapping), bounds, reserve })
        };
        (0..count).map(stack).collect()
    }

    #[inline]
    pub fn bounds(&self) -> StackBounds {
        self.bounds
    }

    /// The bytes for frames.
    pub fn size(&self) -> usize {
        self.bounds.highest - self.bounds.lowest
    }
}

// SAFETY: the range is mapped, aligned and writable while the stack lives. In place of a guard page, everything that
// recurses on it tests the limit, above a reserve that is large enough for what does not.
unsafe impl corosensei::stack::Stack for Stack {
    #[inline]
    fn base(&self) -> StackPointer {
        StackPointer::new(self.bounds.middle).expect("a mapping is not at address zero")
    }

    #[inline]
    fn limit(&self) -> StackPointer {
        StackPointer::new(self.bounds.lowest - self.reserve).expect("a mapping is not at address zero")
    }
}
