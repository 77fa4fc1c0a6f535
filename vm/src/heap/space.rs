//! The blocks of one cluster, sorted by what the allocator can do with them.

use super::ClusterId;
use super::block::{BLOCK_SIZE, Block};
use super::chunks::Chunks;
use super::size_class::{SIZE_CLASSES, SizeClass};

/// A block with less room than this is not worth walking.
const WORTH_REUSING: usize = BLOCK_SIZE / 8;

pub(super) struct Space {
    cluster: ClusterId,
    /// Handed to an allocator since the last collection. Only these hold young objects.
    active: Vec<Block>,
    reusable: [Vec<Block>; SIZE_CLASSES],
    full: Vec<Block>,
    block_count: usize,
    live_bytes: usize,
}

impl Space {
    pub fn new(cluster: ClusterId) -> Self {
        let reusable = std::array::from_fn(|_| Vec::new());
        Self { cluster, active: Vec::new(), reusable, full: Vec::new(), block_count: 0, live_bytes: 0 }
    }

    /// The memory that the blocks take.
    pub fn bytes(&self) -> usize {
        self.block_count * BLOCK_SIZE
    }

    /// The bytes in old objects.
    pub fn live_bytes(&self) -> usize {
        self.live_bytes
    }

    /// A block with old objects and gaps between them.
    pub fn reuse(&mut self, size_class: SizeClass) -> Option<Block> {
        self.reusable[size_class.index()].pop().inspect(|&block| self.active.push(block))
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
        self.active.iter().for_each(|block| block.clear_marks());
    }

    pub fn poison_dead(&self) {
        self.active.iter().for_each(|block| block.poison_dead());
    }

    /// Sorts the blocks that had young objects by what marking has left in them.
    pub fn sweep(&mut self, chunks: &mut Chunks) {
        for block in self.active.drain(..) {
            self.live_bytes -= block.live_bytes();
            block.settle();
            self.live_bytes += block.live_bytes();
            if block.live_bytes() == 0 {
                self.block_count -= 1;
                chunks.give_back(block);
            } else if block.free_bytes() >= WORTH_REUSING {
                self.reusable[block.size_class().index()].push(block);
            } else {
                self.full.push(block);
            }
        }
    }
}
