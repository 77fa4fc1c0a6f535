//! Keeps the rare paths of a loop, such as those that make error values, from slowing its usual ones.
//!
//! Where the two meet, nothing is known any more: an array may have become an error, so that its bounds must be read
//! again in each cycle. So a rare path leaves the loop, finishes the cycle in a copy of the body, and enters anew.

use svm_frontend_ir::BlockId;

use super::body::Body;
use super::code::Code;
use crate::graph::{Op, Region};

const MOST_COPIED_NODES: usize = 200;

impl Body<'_, '_> {
    /// Repeats `cycle`, which is made from `regions`, until it goes to a block that was made before this call.
    pub(super) fn repeat_with_detours(&mut self, regions: &[&Region], cycle: impl FnOnce(&mut Self)) {
        let (outside, header) = (self.block(), self.block());
        self.fall_into(outside);
        // An empty block would be skipped before the optimiser has moved anything into it.
        self.int(0);
        self.fall_into(header);
        cycle(self);
        self.jump(header);
        if regions.iter().copied().all(is_small_and_plain) {
            self.divert_rare_paths(outside, header);
        }
    }
}

impl Code<'_, '_> {
    /// A block that few runs will reach.
    pub(super) fn rare_block(&mut self) -> BlockId {
        let block = self.block();
        self.rare_blocks.insert(block);
        block
    }

    /// Rewrites the loop of the blocks from `header` on, which is entered through `outside`.
    fn divert_rare_paths(&mut self, outside: BlockId, header: BlockId) {
        let body = self.function.blocks[header.index()..].to_vec();
        let length = body.len() as u32;
        let copy_of = |block: BlockId| if block > header { BlockId(block.0 + length) } else { block };
        for (original, mut copy) in (header.0..).map(BlockId).zip(body) {
            let mut usual = copy.clone();
            usual.for_each_successor_mut(|to| *to = if self.rare_blocks.contains(to) { copy_of(*to) } else { *to });
            copy.for_each_successor_mut(|to| *to = if *to == header { outside } else { copy_of(*to) });
            self.function[original] = usual;
            self.function.add_block(copy);
        }
    }
}

/// Whether `region` is small and has no loops or calls. A callee that was called twice might no longer be inlined.
fn is_small_and_plain(region: &Region) -> bool {
    let mut has_call = false;
    region.walk(&mut |inner| has_call |= inner.nodes.iter().any(|node| matches!(node.op, Op::Call(_))));
    !has_call && region.size_without_loops().is_some_and(|size| size <= MOST_COPIED_NODES)
}
