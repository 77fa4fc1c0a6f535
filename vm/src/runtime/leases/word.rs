//! What a stripe holds.
//!
//! ```text
//! | count of terms: 22 bits | worker: 8 | held: 1 | wanted: 1 | version: 32 |
//! └─────────── the holder, or all zeros if it is free ────────┘
//! ```

/// Where the holder lies in a stripe. It equals the term while the stripe is leased and not wanted.
pub(crate) const HOLDER_OFFSET: usize = 4;

const WANTED: u32 = 1;
const HELD: u32 = 2;
const WORKER_SHIFT: u32 = 2;
const COUNT_SHIFT: u32 = WORKER_SHIFT + u8::BITS;

/// A stripe is leased only if its version is a multiple of this. So one that was wanted is then locked for each write,
/// this many times less one.
pub(super) const LEASE_INTERVAL: u32 = 256;

/// A stretch of time in which one worker runs one thread, and keeps its leases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Term(pub(in crate::runtime) u32);

impl Term {
    pub fn first_of(worker: usize) -> Self {
        Self(u32::from(worker as u8) << WORKER_SHIFT | HELD)
    }

    /// The count wraps after four million terms.
    pub(super) fn next(self) -> Self {
        Self(self.0.wrapping_add(1 << COUNT_SHIFT))
    }

    pub(super) fn is_first(self) -> bool {
        self.0 >> COUNT_SHIFT == 0
    }

    pub(super) fn worker(self) -> usize {
        usize::from((self.0 >> WORKER_SHIFT) as u8)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Word(pub u64);

impl Word {
    fn new(holder: u32, version: u32) -> Self {
        Self(u64::from(holder) << (8 * HOLDER_OFFSET) | u64::from(version))
    }

    fn holder(self) -> u32 {
        (self.0 >> (8 * HOLDER_OFFSET)) as u32
    }

    pub fn version(self) -> u32 {
        self.0 as u32
    }

    pub fn term(self) -> Term {
        Term(self.holder() & !WANTED)
    }

    pub fn is_free(self) -> bool {
        self.holder() == 0
    }

    pub fn is_leased_for(self, term: Term) -> bool {
        self.holder() == term.0
    }

    pub fn is_wanted(self) -> bool {
        self.holder() & WANTED != 0
    }

    pub fn wanted(self) -> Self {
        Self::new(self.holder() | WANTED, self.version())
    }

    /// A lock for one write is a lease that is wanted from the start.
    pub fn held_for(self, term: Term) -> Self {
        let held = Self::new(term.0, self.version());
        if self.version().is_multiple_of(LEASE_INTERVAL) { held } else { held.wanted() }
    }

    pub fn released(self) -> Self {
        Self::new(0, self.version().wrapping_add(if self.is_wanted() { 1 } else { LEASE_INTERVAL }))
    }
}
