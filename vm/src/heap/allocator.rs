//! A worker's own part of a cluster's heap: for each size class, a run of zeroed cells to bump through.

use std::mem::offset_of;

use super::barrier::RememberedSet;
use super::block::Block;
use super::size_class::{SIZE_CLASSES, SizeClass};
use super::{ClusterId, Layout, Object};

/// Runs are zeroed just before use, in pieces that stay in the first-level cache.
const LONGEST_RUN: usize = 8 << 10;
/// The heap's lock guards several cache lines, which are slow to fetch from another core. So a worker that has filled
/// many blocks of a size since the last collection takes more in advance: one for so many, up to a limit.
const FILLED_FOR_EACH_RESERVED: u8 = 2;
const MOST_RESERVED: u8 = 7;

/// Compiled code bumps `cursor` itself.
#[repr(C)]
pub(crate) struct Run {
    pub cursor: usize,
    pub limit: usize,
    pub cell_size: usize,
    block: Option<Block>,
}

#[repr(C, align(128))]
pub(crate) struct Allocator {
    runs: [Run; SIZE_CLASSES],
    /// Blocks that it has taken and not started on.
    reserved: Vec<Block>,
    /// For each size class, the blocks that it has started on since the last collection.
    adopted: [u8; SIZE_CLASSES],
    pub(super) worker: usize,
    pub(super) cluster: ClusterId,
    /// The objects with a payload that it has made since the last collection.
    pub(super) payloads: Vec<Object>,
    pub(super) remembered: RememberedSet,
    /// The bytes of all runs and large objects so far, less what was unused at a collection.
    pub(super) taken_bytes: u64,
    /// What payloads have taken from the system, and the heap has yet to hear of.
    owed_bytes: usize,
}

const _: () = assert!(offset_of!(Allocator, runs) == 0, "compiled code finds the runs at the allocator's address");

impl Allocator {
    pub(super) fn new(worker: usize, cluster: ClusterId) -> Self {
        let run = |index| Run { cursor: 0, limit: 0, cell_size: SizeClass::at(index).cell_size(), block: None };
        let (runs, remembered) = (std::array::from_fn(run), RememberedSet::default());
        let (reserved, adopted) = (Vec::new(), [0; SIZE_CLASSES]);
        Self {
            runs,
            reserved,
            adopted,
            worker,
            cluster,
            payloads: Vec::new(),
            remembered,
            taken_bytes: 0,
            owed_bytes: 0,
        }
    }

    /// Has the payload of a new object dropped when the object dies.
    pub fn add_payload(&mut self, object: Object) {
        self.payloads.push(object);
    }

    /// Notes the growth of a payload. Gives all that is owed, once that is worth taking the heap's lock for.
    #[inline]
    pub fn owe(&mut self, bytes: usize) -> Option<usize> {
        self.owed_bytes += bytes;
        (self.owed_bytes >= LONGEST_RUN).then(|| std::mem::take(&mut self.owed_bytes))
    }

    /// The fast path: a new object, if it is small and its run has a cell left.
    #[inline(always)]
    pub fn bump(&mut self, layout: &Layout, length: u32) -> Option<Object> {
        let run = &mut self.runs[SizeClass::of(layout.size(length))?.index()];
        let cell = run.cursor;
        if cell == run.limit {
            return None;
        }
        run.cursor += run.cell_size;
        // SAFETY: the cells of a run are zeroed and unused, and the size class fits the object.
        Some(unsafe { Object::initialize(cell, layout.class, length) })
    }

    /// Replaces a used-up run with the next one of its block, if there is one. `one_cell` keeps it that short.
    pub(super) fn advance(&mut self, size_class: SizeClass, one_cell: bool, layouts: &[Layout]) -> bool {
        let run = &mut self.runs[size_class.index()];
        let Some(block) = run.block else { return false };
        let Some(gap) = block.next_gap(run.limit, layouts) else {
            block.set_filled_to(block.cells().end);
            run.block = None;
            return false;
        };
        let cells = if one_cell { 1 } else { LONGEST_RUN / run.cell_size };
        let length = gap.len().min(cells * run.cell_size);
        // SAFETY: the gap is in a block that only this allocator fills, and holds no live object.
        unsafe { (gap.start as *mut u8).write_bytes(0, length) };
        (run.cursor, run.limit) = (gap.start, gap.start + length);
        self.taken_bytes += length as u64;
        true
    }

    /// How many blocks to take, besides the one that is needed now.
    pub(super) fn blocks_to_reserve(&self, size_class: SizeClass) -> u8 {
        (self.adopted[size_class.index()] / FILLED_FOR_EACH_RESERVED).min(MOST_RESERVED)
    }

    pub(super) fn reserve(&mut self, block: Block) {
        self.reserved.push(block);
    }

    /// Starts on a reserved block, if there is one, after `advance` has failed for its size class.
    pub(super) fn adopt(&mut self, size_class: SizeClass) -> bool {
        let Some(position) = self.reserved.iter().position(|block| block.size_class() == size_class) else {
            return false;
        };
        let (block, index) = (self.reserved.remove(position), size_class.index());
        let (run, start) = (&mut self.runs[index], block.cells().start);
        (run.cursor, run.limit, run.block) = (start, start, Some(block));
        self.adopted[index] = self.adopted[index].saturating_add(1);
        true
    }

    /// Gives up every block, recording how far it was filled.
    pub(super) fn retire(&mut self) {
        self.taken_bytes = self.allocated_bytes();
        self.reserved.clear();
        self.adopted.fill(0);
        for run in &mut self.runs {
            if let Some(block) = run.block.take() {
                block.set_filled_to(run.cursor);
            }
            (run.cursor, run.limit) = (0, 0);
        }
    }

    pub(super) fn allocated_bytes(&self) -> u64 {
        self.taken_bytes - self.runs.iter().map(|run| (run.limit - run.cursor) as u64).sum::<u64>()
    }
}
