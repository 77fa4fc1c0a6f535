//! Which memory may have changed between a block and its immediate dominator.

use super::{Context, Ssa};
use crate::effects::Cells;

/// For each block, what may be written on the way from the end of its immediate dominator to its start. For the header
/// of a loop, that is all that the loop writes.
pub(super) fn writes_before(ssa: &Ssa, context: Context) -> Vec<Cells> {
    let count = ssa.code.blocks.len();
    let mut within = vec![0; count];
    for &block in &ssa.cfg.order {
        let writes = ssa.code[block].insts.iter().map(|inst| context.effects.writes(&ssa.code, inst));
        within[block.index()] = writes.fold(0, |all, cells| all | cells);
    }

    let mut before = vec![0; count];
    let mut seen_from = vec![None; count];
    let (has_cycle, mut changed) = (ssa.cfg.has_cycle(), true);
    while changed {
        changed = false;
        seen_from.fill(None);
        for &join in &ssa.cfg.order {
            let mut cells = before[join.index()];
            for &predecessor in ssa.cfg.predecessors(join) {
                let mut block = predecessor;
                while block != ssa.dominators.parent(join) && seen_from[block.index()].replace(join) != Some(join) {
                    cells |= within[block.index()] | before[block.index()];
                    block = ssa.dominators.parent(block);
                }
            }
            changed |= has_cycle && cells != before[join.index()];
            before[join.index()] = cells;
        }
    }
    before
}
