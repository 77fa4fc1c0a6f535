//! Mixed blocks, whose old objects may have any sizes.
//!
//! Objects never move, so one survivor would keep a whole block for its own size class. A mixed block can be lent to
//! any class. It has a mark bit for each word, and an old object's header says where it ends. The young objects are
//! still cells of one size, laid from the start of each *hole* between the old ones.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::Block;
use crate::heap::{Layout, Object, SizeClass, WORD};

impl Block {
    #[inline]
    pub fn is_mixed(self) -> bool {
        self.header().is_mixed.load(Relaxed)
    }

    /// Prepares a block that has no young objects for cells of `size_class`.
    pub fn lend_to(self, size_class: SizeClass) {
        if size_class == self.size_class() {
            return;
        }
        if !self.is_mixed() {
            let cells = self.cells().step_by(self.size_class().cell_size());
            let old: Vec<usize> = cells.filter(|&cell| self.is_marked(cell)).collect();
            self.clear_marks();
            self.header().granule_order.store(0, Relaxed);
            self.header().is_mixed.store(true, Relaxed);
            old.into_iter().for_each(|object| _ = self.mark(object, false));
        }
        self.header().size_class.store(size_class.index() as u8, Relaxed);
    }

    /// The first stretch between old objects at or after `from`.
    pub(super) fn next_hole(self, mut from: usize, layouts: &[Layout]) -> Option<Range<usize>> {
        let end = self.cells().end;
        while from < end && self.is_marked(from) {
            from = self.end_of_old(from, layouts);
        }
        (from < end).then(|| from..self.next_marked_granule(from).unwrap_or(end))
    }

    pub(super) fn next_mixed_gap(self, from: usize, layouts: &[Layout]) -> Option<Range<usize>> {
        let holes = std::iter::successors(self.next_hole(from, layouts), |hole| self.next_hole(hole.end, layouts));
        holes.map(|hole| self.whole_cells_of(hole)).find(|gap| !gap.is_empty())
    }

    fn whole_cells_of(self, hole: Range<usize>) -> Range<usize> {
        hole.start..hole.end - hole.len() % self.size_class().cell_size()
    }

    /// The start of the old object or the cell that holds `address`. What is left at the end of a hole is neither.
    pub(super) fn mixed_cell_around(self, address: usize, layouts: &[Layout]) -> Option<usize> {
        let old = self.last_mark_up_to(address);
        let hole_start = old.map_or(self.cells().start, |old| self.end_of_old(old, layouts));
        if address < hole_start {
            return old;
        }
        let cells = self.whole_cells_of(self.next_hole(hole_start, layouts)?);
        cells.contains(&address).then(|| address - (address - cells.start) % self.size_class().cell_size())
    }

    fn last_mark_up_to(self, address: usize) -> Option<usize> {
        let last = self.granule(address);
        let mut mask = u64::MAX >> (63 - last % 64);
        self.marks().iter().enumerate().take(last / 64 + 1).rev().find_map(|(index, bits)| {
            let bits = bits.load(Relaxed) & std::mem::replace(&mut mask, u64::MAX);
            Some(self.address() + (index * 64 + bits.checked_ilog2()? as usize) * WORD)
        })
    }

    pub(super) fn mixed_live_bytes(self, layouts: &[Layout]) -> usize {
        self.cells().len() - self.free_ranges(layouts).map(|hole| hole.len()).sum::<usize>()
    }

    fn end_of_old(self, address: usize, layouts: &[Layout]) -> usize {
        debug_assert!(self.is_marked(address));
        // SAFETY: a mark stands at the header of an object, which nothing overwrites until the mark is cleared.
        let object = unsafe { Object::from_cell(address as u64) }.expect("a block is not at address zero");
        address + layouts[object.class().index()].size(object.length())
    }
}

#[cfg(test)]
mod tests {
    use svm_bytecode::{Class, ClassId, Storage, Type};

    use super::*;
    use crate::heap::chunks::Chunks;
    use crate::heap::size_class::SIZE_CLASSES;
    use crate::topology::ClusterId;

    /// Fills one block with each size class in turn, and keeps a few objects each time.
    #[test]
    fn each_address_leads_to_the_object_that_holds_it() {
        let words = Class { element: Some(vec![Storage::Full(Type::I64)]), ..Class::default() };
        let layouts = [Layout::of(ClassId(0), &words)];
        let (mut chunks, mut random) = (Chunks::new(1), fastrand::Rng::with_seed(1));
        let (block, serial) = chunks.take(0).unwrap();
        block.format(SizeClass::at(3), serial, ClusterId::FIRST, 0);
        let mut old: Vec<Range<usize>> = Vec::new();
        for round in 0..60 {
            block.lend_to(SizeClass::at(if round == 0 { 3 } else { random.usize(4..SIZE_CLASSES) }));
            let (size, next) = (block.size_class().cell_size(), |from| block.next_gap(from, &layouts));
            let gaps = std::iter::successors(next(block.cells().start), |gap| next(gap.end));
            let young: Vec<_> = gaps.flat_map(|gap| gap.step_by(size)).map(|cell| cell..cell + size).collect();
            for cell in &young {
                // SAFETY: the cell is free, and has room for the object.
                unsafe { Object::initialize(cell.start, ClassId(0), size as u32 / 8 - 1) };
            }
            block.set_filled_to(block.cells().end);

            let mut owners = vec![None; block.cells().len() / WORD];
            for object in old.iter().chain(&young) {
                for word in object.clone().step_by(WORD) {
                    assert_eq!(owners[(word - block.cells().start) / WORD].replace(object.start), None, "an overlap");
                }
            }
            for (address, owner) in block.cells().step_by(WORD).zip(owners) {
                assert_eq!(block.object_around(address + 3, &layouts).map(Object::address), owner);
            }

            block.clear_marks();
            old.retain(|_| random.u8(..4) > 0);
            old.extend(young.into_iter().filter(|_| random.u8(..16) == 0));
            old.iter().for_each(|object| _ = block.mark(object.start, false));
            block.settle(&layouts);
            assert_eq!(block.live_bytes(), old.iter().map(Range::len).sum());
        }
        assert!(block.is_mixed());
    }
}
