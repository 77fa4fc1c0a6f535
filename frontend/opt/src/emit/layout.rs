//! The order of blocks in the code.
//!
//! The VM finds loops from backward branches, so each loop is contiguous and starts with its header. Blocks that
//! fault or raise go last, out of the way of the paths that run.

use svm_frontend_ir as ir;
use svm_frontend_ir::{BlockId, Function, Loops, Terminator};

pub(super) fn arrange(function: &mut Function) {
    let (cfg, loops) = Loops::of(function);
    // What lies directly in each loop, an inner loop standing for all its blocks. The entry stands for the function.
    let mut members = vec![Vec::new(); function.blocks.len()];
    let mut is_cold = vec![false; function.blocks.len()];
    for &block in cfg.order.iter().rev() {
        // A block that jumps to one that raises belongs with it, although a handler has kept the two apart.
        let leads_to_cold = matches!(function[block].terminator, Terminator::Jump(next) if is_cold[next.index()]);
        is_cold[block.index()] = (function[block].is_cold() || leads_to_cold) && loops.innermost(block) != Some(block);
    }
    let mut cold = Vec::new();
    for &block in &cfg.order[1..] {
        let around = loops.around(block).find(|&header| header != block);
        if is_cold[block.index()] {
            cold.push(block);
        } else {
            members[around.unwrap_or(BlockId::ENTRY).index()].push(block);
        }
    }
    let mut order = Vec::with_capacity(cfg.order.len());
    let mut pending = vec![BlockId::ENTRY];
    while let Some(block) = pending.pop() {
        order.push(block);
        pending.extend(members[block.index()].iter().rev());
    }
    order.extend(cold);
    ir::reorder_blocks(function, &order);
}
