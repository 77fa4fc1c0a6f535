//! Blocks that are mostly free, for any size class to fill. They are sorted by the size of their gaps.

use super::block::{BLOCK_SIZE, Block};
use super::size_class::SizeClass;

const ORDERS: usize = BLOCK_SIZE.ilog2() as usize;

/// By the logarithm of their mean gap.
#[derive(Default)]
pub(super) struct SparseBlocks([Vec<Block>; ORDERS]);

impl SparseBlocks {
    pub fn add(&mut self, block: Block) {
        self.0[block.mean_gap().max(1).ilog2() as usize].push(block);
    }

    /// The block with the smallest gaps in which at most about a quarter would be too short for a cell.
    pub fn take_for(&mut self, size_class: SizeClass) -> Option<Block> {
        let least_order = (2 * size_class.cell_size()).next_power_of_two().ilog2() as usize;
        self.0[least_order..].iter_mut().find_map(Vec::pop)
    }

    /// The block with the largest gaps, however small they are.
    pub fn take_best(&mut self) -> Option<Block> {
        self.0.iter_mut().rev().find_map(Vec::pop)
    }

    /// Those with the largest gaps come first.
    pub fn iter(&self) -> impl Iterator<Item = Block> {
        self.0.iter().rev().flatten().copied()
    }

    pub fn drain_into(&mut self, blocks: &mut Vec<Block>) {
        self.0.iter_mut().for_each(|sparse| blocks.append(sparse));
    }
}
