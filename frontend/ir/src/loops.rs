//! Natural loops and how they nest. A cycle with several entries is not a loop here.

use super::{Block, BlockId, Cfg, Dominators, Function, Terminator};

/// The loops of a function, each named by its header: the block through which it is entered.
pub struct Loops {
    /// Outer loops come before the loops in them.
    pub headers: Vec<BlockId>,
    innermost: Vec<Option<BlockId>>,
    /// For a header, the loop around its loop.
    outer: Vec<Option<BlockId>>,
    nests: Vec<Nest>,
}

/// Where a loop lies in the tree of loops.
#[derive(Clone, Copy, Default)]
struct Nest {
    depth: u32,
    /// Its own number in preorder, and one past that of the last loop in it.
    start: u32,
    end: u32,
}

impl Loops {
    pub fn of(function: &Function) -> (Cfg, Self) {
        let cfg = Cfg::new(function);
        let loops = if cfg.has_cycle() { Self::new(&cfg, &Dominators::new(&cfg)) } else { Self::none(&cfg) };
        (cfg, loops)
    }

    fn none(cfg: &Cfg) -> Self {
        let count = cfg.block_count();
        Self { headers: Vec::new(), innermost: vec![None; count], outer: vec![None; count], nests: Vec::new() }
    }

    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut loops = Self::none(cfg);
        let mut pending = Vec::new();
        for &header in cfg.order.iter().rev() {
            pending.extend(cfg.predecessors(header).iter().filter(|&&latch| dominators.dominates(header, latch)));
            if pending.is_empty() {
                continue;
            }
            loops.headers.push(header);
            loops.innermost[header.index()] = Some(header);
            while let Some(block) = pending.pop() {
                match loops.outermost(block) {
                    None => {
                        loops.innermost[block.index()] = Some(header);
                        pending.extend(cfg.predecessors(block));
                    }
                    Some(inner) if inner != header => {
                        loops.outer[inner.index()] = Some(header);
                        pending.extend(cfg.predecessors(inner));
                    }
                    Some(_) => {}
                }
            }
        }
        loops.headers.reverse();
        loops.number_nests();
        loops
    }

    fn number_nests(&mut self) {
        let mut sizes = vec![1; self.outer.len()];
        for header in self.headers.iter().rev() {
            if let Some(outer) = self.outer[header.index()] {
                sizes[outer.index()] += sizes[header.index()];
            }
        }
        self.nests = vec![Nest::default(); self.outer.len()];
        let mut function = Nest::default();
        // Each span grows as the loops in it are placed.
        for header in &self.headers {
            let outer = self.outer[header.index()].map_or(&mut function, |outer| &mut self.nests[outer.index()]);
            let nest = Nest { depth: outer.depth + 1, start: outer.end, end: outer.end + 1 };
            outer.end += sizes[header.index()];
            self.nests[header.index()] = nest;
        }
    }

    /// The smallest loop that holds `block`.
    pub fn innermost(&self, block: BlockId) -> Option<BlockId> {
        self.innermost[block.index()]
    }

    /// The largest loop that holds `block`.
    pub fn outermost(&self, block: BlockId) -> Option<BlockId> {
        self.around(block).last()
    }

    /// The loop just outside the loop of `header`.
    pub fn outer(&self, header: BlockId) -> Option<BlockId> {
        self.outer[header.index()]
    }

    /// The loops that hold `block`, from the inside out.
    pub fn around(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(self.innermost(block), |&header| self.outer(header))
    }

    /// How many loops hold `block`.
    pub fn depth(&self, block: BlockId) -> u32 {
        self.innermost(block).map_or(0, |header| self.nests[header.index()].depth)
    }

    pub fn contains(&self, header: BlockId, block: BlockId) -> bool {
        self.innermost(block).is_some_and(|inner| {
            let Nest { start, end, .. } = self.nests[header.index()];
            (start..end).contains(&self.nests[inner.index()].start)
        })
    }

    /// The predecessors of `header` that lie outside its loop.
    pub fn entries(&self, cfg: &Cfg, header: BlockId) -> Vec<BlockId> {
        cfg.predecessors(header).iter().copied().filter(|&block| !self.contains(header, block)).collect()
    }
}

/// A quick test, which is exact if the function is tidy: every cycle has an edge that does not lead to a later block.
pub fn may_have_cycle(function: &Function) -> bool {
    function.block_ids().any(|block| function[block].successors().any(|next| next <= block))
}

/// Gives each loop one block outside it that jumps to its header, to hold code that moves out of the loop.
pub fn add_preheaders(function: &mut Function) {
    if !may_have_cycle(function) {
        return;
    }
    let (cfg, loops) = Loops::of(function);
    for &header in &loops.headers {
        let preheader = function.add_block(Block::new(Vec::new(), Terminator::Jump(header)));
        loops.entries(&cfg, header).into_iter().for_each(|entry| function[entry].redirect(header, preheader));
    }
}
