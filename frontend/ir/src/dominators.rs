//! The dominator tree, by the semi-NCA algorithm, which stays fast on long chains of `elsif`.

use super::{BlockId, Cfg};

pub struct Dominators {
    /// The tree in preorder. A block comes after all its predecessors but those on retreating edges.
    pub preorder: Vec<BlockId>,
    parent: Vec<BlockId>,
    /// The positions in `preorder` of each block's subtree.
    subtree: Vec<(u32, u32)>,
}

impl Dominators {
    pub fn new(cfg: &Cfg) -> Self {
        let parent = immediate_dominators(cfg);
        let mut size = vec![1; cfg.block_count()];
        for block in cfg.order[1..].iter().rev() {
            size[parent[block.index()].index()] += size[block.index()];
        }
        // Each span grows as the block's children are placed, until it covers the subtree.
        let mut subtree = vec![(0, 1); cfg.block_count()];
        let mut preorder = vec![BlockId::ENTRY; cfg.order.len()];
        for &block in &cfg.order[1..] {
            let end = &mut subtree[parent[block.index()].index()].1;
            let start = *end;
            *end += size[block.index()];
            subtree[block.index()] = (start, start + 1);
            preorder[start as usize] = block;
        }
        Self { preorder, parent, subtree }
    }

    /// The immediate dominator. The entry is its own.
    pub fn parent(&self, block: BlockId) -> BlockId {
        self.parent[block.index()]
    }

    /// Whether every path to `block` passes `dominator`, which may be the same block.
    #[inline]
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        let (start, end) = self.subtree[dominator.index()];
        (start..end).contains(&self.subtree[block.index()].0)
    }
}

fn immediate_dominators(cfg: &Cfg) -> Vec<BlockId> {
    let tree = &cfg.search_tree;
    let mut number = vec![0; cfg.block_count()];
    for (position, (block, _)) in tree.iter().enumerate() {
        number[block.index()] = position;
    }
    let mut dominator: Vec<usize> = tree.iter().map(|(_, from)| number[from.index()]).collect();
    let mut ancestor = dominator.clone();
    let mut semi: Vec<usize> = (0..tree.len()).collect();
    let mut least_semi = semi.clone();
    let mut path = Vec::new();
    for node in (1..tree.len()).rev() {
        for predecessor in cfg.predecessors(tree[node].0) {
            let start = number[predecessor.index()];
            let mut top = start;
            while top > node && ancestor[top] > node {
                path.push(top);
                top = ancestor[top];
            }
            while let Some(below) = path.pop() {
                least_semi[below] = least_semi[below].min(least_semi[top]);
                ancestor[below] = ancestor[top];
                top = below;
            }
            semi[node] = semi[node].min(least_semi[start]);
        }
        least_semi[node] = semi[node];
    }
    let mut parent = vec![BlockId::ENTRY; cfg.block_count()];
    for node in 1..tree.len() {
        while dominator[node] > semi[node] {
            dominator[node] = dominator[dominator[node]];
        }
        parent[tree[node].0.index()] = tree[dominator[node]].0;
    }
    parent
}
