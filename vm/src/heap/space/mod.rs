//! The blocks of one cluster, sorted by what the allocator can do with them.

#[cfg(test)]
mod tests;

use super::Layout;
use super::block::{BLOCK_SIZE, Block};
use super::chunks::Chunks;
use super::size_class::{SIZE_CLASSES, SizeClass};
use super::sparse::{PassedOver, SparseBlocks};
use crate::topology::ClusterId;

/// A block with less room than this is not worth walking.
const WORTH_REUSING: usize = BLOCK_SIZE / 8;
/// One with this much is worth lending to another size class.
const WORTH_LENDING: usize = BLOCK_SIZE / 2;

/// Which of the blocks that are mostly free are open to every size class.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Sharing {
    None,
    /// Those with gaps so wide that their own class would still choose them.
    WideGaps,
    All,
}

pub(super) struct Space {
    cluster: ClusterId,
    /// Handed to an allocator since the last collection. Only these hold young objects.
    active: Vec<Block>,
    /// For each size class, the blocks with old objects and gaps between them.
    reusable: [Vec<Block>; SIZE_CLASSES],
    /// How far those have been moved to `sparse` since the last collection.
    sharing: Sharing,
    sparse: SparseBlocks,
    /// Until the next major collection, these serve only a heap that cannot grow.
    passed_over: PassedOver,
    /// The sparse blocks with pages that have gone back to the system. To use one makes the heap grow.
    released: SparseBlocks,
    /// Whether the shared blocks have given back every page that they can since the last collection.
    has_released_all: bool,
    full: Vec<Block>,
    block_count: usize,
    live_bytes: usize,
    released_bytes: usize,
}

impl Space {
    pub fn new(cluster: ClusterId) -> Self {
        Self {
            cluster,
            active: Vec::new(),
            reusable: std::array::from_fn(|_| Vec::new()),
            sharing: Sharing::All,
            sparse: SparseBlocks::default(),
            passed_over: PassedOver::default(),
            released: SparseBlocks::default(),
            has_released_all: true,
            full: Vec::new(),
            block_count: 0,
            live_bytes: 0,
            released_bytes: 0,
        }
    }

    /// The memory that the blocks take.
    pub fn bytes(&self) -> usize {
        self.block_count * BLOCK_SIZE - self.released_bytes
    }

    /// The bytes in old objects.
    pub fn live_bytes(&self) -> usize {
        self.live_bytes
    }

    /// The free memory in the blocks that can be handed out.
    pub fn reusable_bytes(&self) -> usize {
        let shared = self.sparse.iter().chain(self.passed_over.iter()).chain(self.released.iter());
        let blocks = self.reusable.iter().flatten().copied().chain(shared);
        blocks.map(|block| block.free_bytes().saturating_sub(block.released_bytes())).sum()
    }

    /// A block with old objects and gaps between them. If the heap `may_grow`, it may take pages back from the system.
    pub fn reuse(&mut self, size_class: SizeClass, may_grow: bool) -> Option<Block> {
        let resident = self.reusable[size_class.index()].pop().or_else(|| self.sparse.take_for(size_class));
        let block = if may_grow { resident.or_else(|| self.released.take_for(size_class)) } else { resident }?;
        Some(self.activate(block, size_class))
    }

    /// For a heap that cannot grow: a sparse block with room for at least one cell of `size_class`.
    pub fn reuse_any(&mut self, size_class: SizeClass, layouts: &[Layout]) -> Option<Block> {
        self.share_sparse_blocks(Sharing::All);
        while let Some(block) = self.sparse.take_with_gaps_of(1) {
            let widest_gap = block.free_ranges(layouts).map(|gap| gap.len()).max().unwrap_or(0);
            if widest_gap >= size_class.cell_size() {
                return Some(self.activate(block, size_class));
            }
            self.passed_over.add(block, widest_gap);
        }
        let block = self.passed_over.take_for(size_class)?;
        Some(self.activate(block, size_class))
    }

    fn activate(&mut self, block: Block, size_class: SizeClass) -> Block {
        self.released_bytes -= block.released_bytes();
        block.set_released_bytes(0);
        block.lend_to(size_class);
        self.active.push(block);
        block
    }

    /// Lets every size class use blocks that are mostly free. Mixed blocks are a little slower, so this waits until the
    /// heap would otherwise grow.
    pub fn share_sparse_blocks(&mut self, sharing: Sharing) {
        if self.sharing >= sharing {
            return;
        }
        self.sharing = sharing;
        let is_shared = |&mut block: &mut Block| {
            block.free_bytes() >= WORTH_LENDING && (sharing == Sharing::All || SparseBlocks::suits_own_class(block))
        };
        let shared = self.reusable.iter_mut().flat_map(|blocks| blocks.extract_if(.., is_shared));
        shared.for_each(|block| self.sparse.add(block));
    }

    /// Returns the free pages of sparse blocks to the system, but for `keep` bytes of them.
    pub fn release_free_pages(&mut self, keep: usize, chunks: &Chunks, layouts: &[Layout]) {
        let mut surplus = if self.has_released_all { 0 } else { self.reusable_bytes().saturating_sub(keep) };
        self.has_released_all |= keep == 0;
        if surplus == 0 {
            return;
        }
        self.share_sparse_blocks(Sharing::WideGaps);
        let mut without_whole_pages = Vec::new();
        while surplus > 0
            && let Some(block) = self.sparse.take_with_gaps_of(chunks.page_size())
        {
            // SAFETY: no allocator has the block, so there is nothing between its old objects.
            let released = block.free_ranges(layouts).map(|range| unsafe { chunks.release_pages_in(range) }).sum();
            block.set_released_bytes(released);
            self.released_bytes += released;
            surplus = surplus.saturating_sub(released);
            if released > 0 { self.released.add(block) } else { without_whole_pages.push(block) }
        }
        without_whole_pages.into_iter().for_each(|block| self.sparse.add(block));
    }

    /// An empty block for `worker`.
    pub fn extend(&mut self, size_class: SizeClass, worker: usize, chunks: &mut Chunks) -> Option<Block> {
        let (block, serial) = chunks.take(worker)?;
        block.format(size_class, serial, self.cluster, worker);
        self.active.push(block);
        self.block_count += 1;
        Some(block)
    }

    /// Makes every object young again, for a major collection.
    pub fn clear_marks(&mut self) {
        self.active.append(&mut self.full);
        self.reusable.iter_mut().for_each(|blocks| self.active.append(blocks));
        self.sparse.drain_into(&mut self.active);
        self.passed_over.drain_into(&mut self.active);
        self.released.drain_into(&mut self.active);
        self.active.iter().for_each(|block| block.clear_marks());
    }

    pub fn poison_dead(&self, layouts: &[Layout]) {
        self.active.iter().for_each(|block| block.poison_dead(layouts));
    }

    /// Sorts the blocks that had young objects by what marking has left in them.
    pub fn sweep(&mut self, chunks: &mut Chunks, layouts: &[Layout]) {
        self.has_released_all = false;
        for block in self.active.drain(..) {
            let before = block.live_bytes();
            block.settle(layouts);
            self.live_bytes = self.live_bytes - before + block.live_bytes();
            // More has died, so its pages are to be counted again.
            if block.live_bytes() < before {
                self.released_bytes -= block.released_bytes();
                block.set_released_bytes(0);
            }
            if block.live_bytes() == 0 {
                self.block_count -= 1;
                chunks.give_back(block);
            } else if block.free_bytes() < WORTH_REUSING {
                self.full.push(block);
            } else if block.released_bytes() > 0 {
                self.released.add(block);
            } else if block.is_mixed() {
                self.sparse.add(block);
            } else {
                if block.free_bytes() >= WORTH_LENDING {
                    self.sharing = Sharing::None;
                }
                self.reusable[block.size_class().index()].push(block);
            }
        }
    }
}
