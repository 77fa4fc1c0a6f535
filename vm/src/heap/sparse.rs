//! Blocks that are mostly free, for any size class to fill. They are sorted by the size of their gaps.

use std::collections::BTreeMap;

use super::block::{BLOCK_SIZE, Block};
use super::size_class::SizeClass;

const ORDERS: usize = BLOCK_SIZE.ilog2() as usize;

/// By the logarithm of their mean gap.
#[derive(Default)]
pub(super) struct SparseBlocks([Vec<Block>; ORDERS]);

impl SparseBlocks {
    pub fn add(&mut self, block: Block) {
        self.0[order_of(block)].push(block);
    }

    /// Of the blocks whose mean gap holds two cells or more, the one with the smallest.
    pub fn take_for(&mut self, size_class: SizeClass) -> Option<Block> {
        self.0[least_order_for(size_class)..].iter_mut().find_map(Vec::pop)
    }

    /// Whether `take_for` could give `block` back to its own size class.
    pub fn suits_own_class(block: Block) -> bool {
        order_of(block) >= least_order_for(block.size_class())
    }

    /// One of the blocks with the largest gaps, if those average `least` bytes, a power of two.
    pub fn take_with_gaps_of(&mut self, least: usize) -> Option<Block> {
        self.0.iter_mut().skip(least.ilog2() as usize).rev().find_map(Vec::pop)
    }

    pub fn iter(&self) -> impl Iterator<Item = Block> {
        self.0.iter().flatten().copied()
    }

    pub fn drain_into(&mut self, blocks: &mut Vec<Block>) {
        self.0.iter_mut().for_each(|sparse| blocks.append(sparse));
    }
}

/// Sparse blocks that had no room for some cell, by their widest gap. So no request walks their gaps again.
#[derive(Default)]
pub(super) struct PassedOver(BTreeMap<usize, Vec<Block>>);

impl PassedOver {
    pub fn add(&mut self, block: Block, widest_gap: usize) {
        self.0.entry(widest_gap).or_default().push(block);
    }

    /// The block with the widest gap, if that holds a cell.
    pub fn take_for(&mut self, size_class: SizeClass) -> Option<Block> {
        self.0.range_mut(size_class.cell_size()..).rev().find_map(|(_, blocks)| blocks.pop())
    }

    pub fn iter(&self) -> impl Iterator<Item = Block> {
        self.0.values().flatten().copied()
    }

    pub fn drain_into(&mut self, blocks: &mut Vec<Block>) {
        blocks.extend(std::mem::take(&mut self.0).into_values().flatten());
    }
}

fn order_of(block: Block) -> usize {
    block.mean_gap().max(1).ilog2() as usize
}

fn least_order_for(size_class: SizeClass) -> usize {
    (2 * size_class.cell_size()).next_power_of_two().ilog2() as usize
}
