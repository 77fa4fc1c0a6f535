//! Copies the first iteration of a loop in front of it.
//!
//! The copy then makes the loop's unchanging checks and loads, at the same moment as before, and value numbering
//! removes them from the loop that it dominates.

use rustc_hash::FxHashMap;
use svm_frontend_ir::{BlockId, Function, Loops, Op};

const MAX_WEIGHT: usize = 100;

/// Peels those of the loops at `headers`, which are sorted, that are small and hold no loop or call. Gives whether
/// there were any.
pub(super) fn peel_loops(function: &mut Function, headers: &[BlockId]) -> bool {
    if headers.is_empty() {
        return false;
    }
    let (cfg, loops) = Loops::of(function);
    let mut bodies = vec![Vec::new(); headers.len()];
    for &block in &cfg.order {
        for position in loops.around(block).filter_map(|header| headers.binary_search(&header).ok()) {
            bodies[position].push(block);
        }
    }
    let mut peeled = false;
    for (&header, body) in headers.iter().zip(&bodies) {
        let is_simple = |&block: &BlockId| {
            loops.innermost(block) == Some(header)
                && !function[block].insts.iter().any(|inst| matches!(inst.op, Op::Call(_)))
        };
        if body.iter().all(is_simple) && body.iter().map(|&block| function[block].weight()).sum::<usize>() <= MAX_WEIGHT
        {
            peel(function, body, &loops.entries(&cfg, header));
            peeled = true;
        }
    }
    peeled
}

/// The header comes first in `body`.
fn peel(function: &mut Function, body: &[BlockId], entries: &[BlockId]) {
    let mut copies: FxHashMap<BlockId, BlockId> =
        body.iter().map(|&block| (block, function.add_block(function[block].clone()))).collect();
    let (header, first_iteration) = (body[0], copies[&body[0]]);
    let blocks: Vec<BlockId> = body.iter().map(|block| copies[block]).collect();
    copies.remove(&header);
    for copy in blocks {
        function[copy].for_each_successor_mut(|target| *target = copies.get(target).copied().unwrap_or(*target));
    }
    entries.iter().for_each(|&entry| function[entry].redirect(header, first_iteration));
}
