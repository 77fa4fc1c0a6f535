//! The control-flow graph of a function, exception edges included.

use smallvec::SmallVec;

use super::{BlockId, Function};

/// The blocks that can be reached, in order, and the edges into each.
pub(crate) struct Cfg {
    /// Reverse postorder, in which a branch's `yes` side comes before its `no` side.
    pub order: Vec<BlockId>,
    /// The order in which the search met the blocks, each with the block it came from.
    pub search_tree: Vec<(BlockId, BlockId)>,
    rank: Vec<u32>,
    predecessors: Vec<SmallVec<[BlockId; 4]>>,
}

const UNREACHED: u32 = u32::MAX;

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let count = function.blocks.len();
        let mut rank = vec![UNREACHED; count];
        let mut order = Vec::with_capacity(count);
        let mut search_tree = Vec::with_capacity(count);
        let mut path = vec![(BlockId::ENTRY, function[BlockId::ENTRY].successors())];
        search_tree.push((BlockId::ENTRY, BlockId::ENTRY));
        rank[0] = 0;
        while let Some((block, pending)) = path.last_mut() {
            match pending.pop() {
                Some(next) if rank[next.index()] == UNREACHED => {
                    rank[next.index()] = 0;
                    search_tree.push((next, *block));
                    path.push((next, function[next].successors()));
                }
                Some(_) => {}
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();

        let mut predecessors = vec![SmallVec::<[BlockId; 4]>::new(); count];
        for (position, &block) in order.iter().enumerate() {
            rank[block.index()] = position as u32;
            for successor in function[block].successors() {
                let list = &mut predecessors[successor.index()];
                if list.last() != Some(&block) {
                    list.push(block);
                }
            }
        }
        Self { order, search_tree, rank, predecessors }
    }

    /// The number of blocks in the function, reached or not.
    pub fn block_count(&self) -> usize {
        self.rank.len()
    }

    /// The position of a reachable block in [`Self::order`].
    pub fn rank(&self, block: BlockId) -> usize {
        self.rank[block.index()] as usize
    }

    /// The reachable blocks that lead to `block`, each once, in order.
    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block.index()]
    }

    /// Whether the edge closes a cycle.
    pub fn is_retreating(&self, from: BlockId, to: BlockId) -> bool {
        self.rank(from) >= self.rank(to)
    }

    /// Whether an edge that closes a cycle ends at `block`.
    pub fn starts_cycle(&self, block: BlockId) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.is_retreating(last, block))
    }

    pub fn has_cycle(&self) -> bool {
        self.order.iter().any(|&block| self.starts_cycle(block))
    }
}
