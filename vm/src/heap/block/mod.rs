//! Blocks: aligned pieces of the heap, each cut into cells of one size.
//!
//! A block's header has a mark bit for each *granule*, the largest power of two that fits a cell. So the marks of large
//! cells share a cache line with the rest of the header. A cell has the bit of the granule in which it starts.
//!
//! Marks are sticky: a set bit means an old object, and only a major collection clears it. Nothing sweeps. The
//! allocator walks a block once between collections, filling the gaps between marks, so a cell holds an object exactly
//! when it is marked or the allocator has passed it.
//!
//! A block whose few old objects would keep it from other sizes can be made [`mixed`].

mod mixed;

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU16, AtomicU64, AtomicUsize};

use super::size_class::SizeClass;
use super::{ClusterId, Layout, Object, POISON, WORD};

pub(super) const BLOCK_SIZE: usize = 64 << 10;
const MARK_WORDS: usize = BLOCK_SIZE / WORD / 64;
const FIRST_CELL: usize = size_of::<Header>().next_multiple_of(64);

/// All zeros is the header of an empty block.
#[repr(C)]
struct Header {
    /// The address up to which the allocator has filled the gaps since the last collection.
    filled_to: AtomicUsize,
    /// The bytes in marked cells at the end of the last collection.
    live_bytes: AtomicUsize,
    /// Numbers the blocks of a heap.
    serial: AtomicUsize,
    /// The worker that took the block when it was last empty.
    worker: AtomicU16,
    size_class: AtomicU8,
    cluster: AtomicU8,
    /// The logarithm of the words in a granule.
    granule_order: AtomicU8,
    /// Most blocks hold nothing but garbage, and this spares reading their marks.
    has_marks: AtomicBool,
    is_mixed: AtomicBool,
    /// The bytes of its free pages that have gone back to the system.
    released_bytes: AtomicU16,
    /// The marked objects at the end of the last collection.
    live_objects: AtomicU16,
    marks: [AtomicU64; MARK_WORDS],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Block(NonNull<Header>);

// SAFETY: a block is memory of the heap, and its header is made of atomics.
unsafe impl Send for Block {}

impl Block {
    /// The block that holds `address`.
    ///
    /// # Safety
    /// `address` must lie in a chunk of the heap.
    #[inline(always)]
    pub unsafe fn containing(address: usize) -> Self {
        // SAFETY: chunks are aligned to the block size, and are not at address zero.
        Self(unsafe { NonNull::new_unchecked((address & !(BLOCK_SIZE - 1)) as *mut Header) })
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: chunks stay mapped as long as their heap, and any bits are a valid header.
        unsafe { self.0.as_ref() }
    }

    pub fn address(self) -> usize {
        self.0.as_ptr() as usize
    }

    /// Prepares a block that has no marks for cells of `size_class`.
    pub fn format(self, size_class: SizeClass, serial: usize, cluster: ClusterId, worker: usize) {
        self.header().worker.store(worker as u16, Relaxed);
        self.header().cluster.store(cluster.index() as u8, Relaxed);
        self.header().size_class.store(size_class.index() as u8, Relaxed);
        self.header().granule_order.store((size_class.cell_size() / WORD).ilog2() as u8, Relaxed);
        self.header().is_mixed.store(false, Relaxed);
        self.header().serial.store(serial, Relaxed);
    }

    pub fn cluster(self) -> ClusterId {
        ClusterId::new(self.header().cluster.load(Relaxed).into())
    }

    pub fn worker(self) -> usize {
        self.header().worker.load(Relaxed).into()
    }

    pub fn size_class(self) -> SizeClass {
        SizeClass::at(self.header().size_class.load(Relaxed).into())
    }

    /// The addresses that the cells cover.
    pub fn cells(self) -> Range<usize> {
        let cell_size = if self.is_mixed() { WORD } else { self.size_class().cell_size() };
        let start = self.address() + FIRST_CELL;
        start..start + (BLOCK_SIZE - FIRST_CELL) / cell_size * cell_size
    }

    pub fn live_bytes(self) -> usize {
        self.header().live_bytes.load(Relaxed)
    }

    pub fn free_bytes(self) -> usize {
        self.cells().len() - self.live_bytes()
    }

    /// The mean size of the gaps between its old objects, were they spread out.
    pub fn mean_gap(self) -> usize {
        self.free_bytes() / (usize::from(self.header().live_objects.load(Relaxed)) + 1)
    }

    pub fn released_bytes(self) -> usize {
        self.header().released_bytes.load(Relaxed).into()
    }

    pub fn set_released_bytes(self, bytes: usize) {
        self.header().released_bytes.store(bytes as u16, Relaxed);
    }

    /// A number that no other cell of the heap has.
    pub fn cell_number(self, object: Object) -> usize {
        (self.header().serial.load(Relaxed) * BLOCK_SIZE + object.address() % BLOCK_SIZE) / WORD
    }

    #[inline(always)]
    fn granule_order(self) -> u8 {
        self.header().granule_order.load(Relaxed)
    }

    /// The number of the granule that holds `address`.
    #[inline(always)]
    fn granule(self, address: usize) -> usize {
        (address % BLOCK_SIZE / WORD) >> self.granule_order()
    }

    #[inline(always)]
    fn mark_bit(&self, address: usize) -> (&AtomicU64, u64) {
        let granule = self.granule(address);
        (&self.header().marks[granule / 64], 1 << (granule % 64))
    }

    /// Marks the cell at `address`, and tells whether it was unmarked. `is_shared` if others are marking too.
    #[inline(always)]
    pub fn mark(self, address: usize, is_shared: bool) -> bool {
        let (bits, bit) = self.mark_bit(address);
        let before = bits.load(Relaxed);
        if before & bit != 0 {
            return false;
        }
        if before == 0 {
            self.header().has_marks.store(true, Relaxed);
        }
        if is_shared {
            return bits.fetch_or(bit, Relaxed) & bit == 0;
        }
        bits.store(before | bit, Relaxed);
        true
    }

    pub fn is_marked(self, address: usize) -> bool {
        let (bits, bit) = self.mark_bit(address);
        bits.load(Relaxed) & bit != 0
    }

    /// The words that this block's granules need, or none if no mark is set.
    fn marks(&self) -> &[AtomicU64] {
        let words = (MARK_WORDS >> self.granule_order()).max(1);
        if self.header().has_marks.load(Relaxed) { &self.header().marks[..words] } else { &[] }
    }

    pub fn clear_marks(self) {
        self.marks().iter().for_each(|bits| bits.store(0, Relaxed));
        self.header().has_marks.store(false, Relaxed);
    }

    /// The first stretch of free cells at or after `from`, which must not be within an old object.
    pub fn next_gap(self, from: usize, layouts: &[Layout]) -> Option<Range<usize>> {
        if self.is_mixed() { self.next_mixed_gap(from, layouts) } else { self.next_uniform_gap(from) }
    }

    /// All the memory between its old objects.
    pub fn free_ranges(self, layouts: &[Layout]) -> impl Iterator<Item = Range<usize>> {
        let next =
            move |from| if self.is_mixed() { self.next_hole(from, layouts) } else { self.next_uniform_gap(from) };
        std::iter::successors(next(self.cells().start), move |range| next(range.end))
    }

    fn next_uniform_gap(self, mut from: usize) -> Option<Range<usize>> {
        let (end, cell_size) = (self.cells().end, self.size_class().cell_size());
        if self.marks().is_empty() {
            return (from < end).then_some(from..end);
        }
        while from < end && self.is_marked(from) {
            from += cell_size;
        }
        (from < end).then(|| from..self.next_mark(from).unwrap_or(end))
    }

    /// The first marked cell after the unmarked one at `from`.
    fn next_mark(self, from: usize) -> Option<usize> {
        let distance = self.next_marked_granule(from)? - from;
        Some(from + (distance as u32).next_multiple_of(self.size_class().cell_size() as u32) as usize)
    }

    /// The address of the first marked granule from that of `from` on.
    fn next_marked_granule(self, from: usize) -> Option<usize> {
        let first = self.granule(from);
        let mut mask = u64::MAX << (first % 64);
        let marked = self.marks().iter().enumerate().skip(first / 64).find_map(|(index, bits)| {
            let bits = bits.load(Relaxed) & std::mem::replace(&mut mask, u64::MAX);
            (bits != 0).then(|| index * 64 + bits.trailing_zeros() as usize)
        })?;
        Some(self.address() + (marked << self.granule_order()) * WORD)
    }

    pub fn set_filled_to(self, address: usize) {
        self.header().filled_to.store(address, Relaxed);
    }

    /// The object that `address` points at or into. Allocators must have been retired, and marking not begun.
    pub fn object_around(self, address: usize, layouts: &[Layout]) -> Option<Object> {
        let cells = self.cells();
        if !cells.contains(&address) {
            return None;
        }
        let cell = if self.is_mixed() {
            self.mixed_cell_around(address, layouts)?
        } else {
            address - (address - cells.start) % self.size_class().cell_size()
        };
        let is_object = cell < self.header().filled_to.load(Relaxed) || self.is_marked(cell);
        // SAFETY: see the rule at the top of this file.
        if is_object { unsafe { Object::from_cell(cell as u64) } } else { None }
    }

    /// Overwrites the objects made since the last collection that marking has not reached.
    pub fn poison_dead(self, layouts: &[Layout]) {
        let filled_to = self.header().filled_to.load(Relaxed);
        for gap in self.free_ranges(layouts).take_while(|gap| gap.start < filled_to) {
            // SAFETY: the cells are in this block, and nothing refers to them.
            unsafe { (gap.start as *mut u8).write_bytes(POISON, gap.end.min(filled_to) - gap.start) };
        }
    }

    /// Ends a collection: every unmarked cell is free from now on.
    pub fn settle(self, layouts: &[Layout]) {
        // Most words are empty, and the baseline x86-64 has no instruction to count bits.
        let words = self.marks().iter().map(|bits| bits.load(Relaxed));
        let marked: u32 = words.filter(|&bits| bits != 0).map(u64::count_ones).sum();
        let live_bytes = if self.is_mixed() {
            self.mixed_live_bytes(layouts)
        } else {
            marked as usize * self.size_class().cell_size()
        };
        self.header().live_bytes.store(live_bytes, Relaxed);
        self.header().live_objects.store(marked as u16, Relaxed);
        self.set_filled_to(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::heap::chunks::Chunks;
    use crate::heap::size_class::SIZE_CLASSES;

    #[test]
    fn the_gaps_are_exactly_the_unmarked_cells_in_every_size_class() {
        let (mut chunks, mut random) = (Chunks::new(1), fastrand::Rng::with_seed(1));
        let (block, serial) = chunks.take(0).unwrap();
        for size_class in (0..SIZE_CLASSES).map(SizeClass::at) {
            for one_in in [1, 2, 7, 100] {
                block.format(size_class, serial, ClusterId::FIRST, 0);
                let size = size_class.cell_size();
                let (marked, free): (Vec<_>, Vec<_>) =
                    block.cells().step_by(size).partition(|_| random.u8(..one_in) == 0);
                assert!(marked.iter().all(|&cell| block.mark(cell, false)));
                block.settle(&[]);
                assert_eq!(block.live_bytes(), marked.len() * size);

                let gaps = block.free_ranges(&[]);
                assert_eq!(gaps.flat_map(|gap| gap.step_by(size)).collect::<Vec<_>>(), free, "cells of {size}");
                block.clear_marks();
            }
        }
    }
}
