//! Moves a loop's test from its top to its bottom, which saves a jump on each iteration.
//!
//! The loop is entered through a copy of its header, so the original is reached only from the end of the body. This
//! runs last, because a test at the top dominates the body, and the other passes learn from that.

use crate::ir::{self, BlockId, Cfg, Function, Loops, Op, Terminator};

const MAX_HEADER_WEIGHT: usize = 12;

pub(super) fn rotate_loops(function: &mut Function) {
    ir::add_preheaders(function);
    let (cfg, loops) = Loops::of(function);
    let rotates = |&header: &BlockId| {
        let is_tested_at_bottom =
            |&from: &BlockId| !loops.contains(header, from) || ends_in_test(function, &cfg, &loops, from, header);
        function[header].weight() <= MAX_HEADER_WEIGHT
            && exits(function, &loops, header, header)
            && !cfg.predecessors(header).iter().all(is_tested_at_bottom)
    };
    let headers: Vec<BlockId> = loops.headers.iter().copied().filter(rotates).collect();
    for header in headers {
        let guard = function.add_block(function[header].clone());
        loops.entries(&cfg, header).into_iter().for_each(|entry| function[entry].redirect(header, guard));
    }
    ir::tidy(function);
}

/// Whether `block` ends in a branch out of the loop.
fn exits(function: &Function, loops: &Loops, block: BlockId, header: BlockId) -> bool {
    matches!(function[block].terminator, Terminator::Branch { yes, no, .. }
        if !loops.contains(header, yes) || !loops.contains(header, no))
}

/// Whether the back edge from `latch` is a branch already, or will be once its moves have been coalesced.
fn ends_in_test(function: &Function, cfg: &Cfg, loops: &Loops, latch: BlockId, header: BlockId) -> bool {
    let only_moves = function[latch].insts.iter().all(|inst| inst.op == Op::Move);
    exits(function, loops, latch, header)
        || (only_moves && matches!(cfg.predecessors(latch), &[before] if exits(function, loops, before, header)))
}
