//! The control-flow graph of a function, exception edges included.

use super::{BlockId, Function};

/// The blocks that can be reached, in order, and the edges into each.
pub struct Cfg {
    /// Reverse postorder, in which a branch's `yes` side comes before its `no` side.
    pub order: Vec<BlockId>,
    /// The order in which the search met the blocks, each with the block it came from.
    pub search_tree: Vec<(BlockId, BlockId)>,
    rank: Vec<u32>,
    /// For each block, where its predecessors start and end in `sources`.
    spans: Vec<(u32, u32)>,
    sources: Vec<BlockId>,
}

const UNREACHED: u32 = u32::MAX;

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let count = function.blocks.len();
        let mut rank = vec![UNREACHED; count];
        let mut order = Vec::with_capacity(count);
        let mut search_tree = Vec::with_capacity(count);
        let mut spans = vec![(0, 0); count];
        // Edges to follow. A block lies below its own edges, with no source, and is finished when it comes up again.
        let mut pending = Vec::with_capacity(2 * count);
        pending.push((BlockId::ENTRY, Some(BlockId::ENTRY)));
        while let Some((block, source)) = pending.pop() {
            match source {
                None => order.push(block),
                Some(source) if rank[block.index()] == UNREACHED => {
                    rank[block.index()] = 0;
                    search_tree.push((block, source));
                    pending.push((block, None));
                    function[block].successors().for_each(|next| {
                        spans[next.index()].1 += 1;
                        pending.push((next, Some(block)));
                    });
                }
                Some(_) => {}
            }
        }
        order.reverse();

        // So far each span has counted its edges. It now starts empty, with room for them.
        let mut edge_count = 0;
        for span in &mut spans {
            edge_count += std::mem::replace(span, (edge_count, edge_count)).1;
        }
        let mut sources = vec![BlockId::ENTRY; edge_count as usize];
        for (position, &block) in order.iter().enumerate() {
            rank[block.index()] = position as u32;
            function[block].successors().for_each(|next| {
                let (start, end) = &mut spans[next.index()];
                if start == end || sources[*end as usize - 1] != block {
                    sources[*end as usize] = block;
                    *end += 1;
                }
            });
        }
        Self { order, search_tree, rank, spans, sources }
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
    #[inline]
    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        let (start, end) = self.spans[block.index()];
        &self.sources[start as usize..end as usize]
    }

    /// Whether the edge closes a cycle.
    pub fn is_retreating(&self, from: BlockId, to: BlockId) -> bool {
        self.rank(from) >= self.rank(to)
    }

    /// Whether an edge that closes a cycle ends at `block`.
    #[inline]
    pub fn starts_cycle(&self, block: BlockId) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.is_retreating(last, block))
    }

    pub fn has_cycle(&self) -> bool {
        self.order.iter().any(|&block| self.starts_cycle(block))
    }
}
