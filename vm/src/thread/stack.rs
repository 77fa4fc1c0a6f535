//! The memory that a thread runs on.
//!
//! ```text
//! | reserve | native frames, growing down <-|-> interpreter registers, growing up |
//! ```
//!
//! The two halves start from the middle, so a shallow thread touches one or two pages. Both tiers test their limit, so
//! there is no guard page; the reserve is for code that does not.

use std::io;
use std::ops::Range;

use corosensei::stack::StackPointer;
use memmap2::{MmapMut, MmapOptions};

/// Each half of the main thread's stack. The system backs only what is used.
const MAIN_HALF: usize = 128 << 20;

pub(crate) struct Stack {
    mapping: MmapMut,
    reserve: usize,
}

impl Stack {
    pub fn for_main(reserve: usize) -> io::Result<Self> {
        let reserve = reserve.next_multiple_of(1 << 16);
        let mapping = MmapOptions::new().len(reserve + 2 * MAIN_HALF).no_reserve_swap().map_anon()?;
        Ok(Self { mapping, reserve })
    }

    /// The addresses that native frames may have.
    pub fn native(&self) -> Range<usize> {
        let start = self.mapping.as_ptr() as usize + self.reserve;
        start..start + MAIN_HALF
    }

    /// The addresses that interpreter frames may have.
    pub fn registers(&self) -> Range<usize> {
        self.native().end..self.native().end + MAIN_HALF
    }
}

// SAFETY: the range is mapped, aligned and writable while the stack lives. In place of a guard page, everything that
// recurses on it tests the limit, above a reserve that is large enough for what does not.
unsafe impl corosensei::stack::Stack for Stack {
    fn base(&self) -> StackPointer {
        StackPointer::new(self.native().end).expect("a mapping is not at address zero")
    }

    fn limit(&self) -> StackPointer {
        StackPointer::new(self.mapping.as_ptr() as usize).expect("a mapping is not at address zero")
    }
}
