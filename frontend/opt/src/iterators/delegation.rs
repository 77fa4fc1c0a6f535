//! Finds where an iterator does nothing but pass on what a recursive call of itself yields: `loop yield inner! end`.
//!
//! Such a site need not be resumed through its parent. The parent waits until the inner frame has quit, and
//! meanwhile each resumption goes straight to the innermost frame, so it takes constant time at any depth.

use rustc_hash::FxHashSet;
use svm_bytecode::RoutineId;
use svm_frontend_ir::{BlockId, Callee, Cfg, Function, Liveness, Op, SiteId, Terminator};

/// The sites of `function`, whose id is `own_id`, that delegate.
pub(super) fn delegating_sites(function: &Function, own_id: RoutineId) -> FxHashSet<SiteId> {
    let recursions: Vec<(BlockId, SiteId)> = function
        .block_ids()
        .filter_map(|id| match function[id].terminator {
            Terminator::Resume { site, callee, .. } if callee == Callee::Direct(own_id) => Some((id, site)),
            _ => None,
        })
        .collect();
    if recursions.is_empty() || function.hot_params.as_ref().is_some_and(|hot_params| !hot_params.is_empty()) {
        return FxHashSet::default();
    }
    let liveness = Liveness::new(function, &Cfg::new(function));
    let mut sites: FxHashSet<SiteId> = recursions.iter().map(|recursion| recursion.1).collect();
    for (block, site) in recursions {
        if !only_passes_on(function, block, &liveness) {
            sites.remove(&site);
        }
    }
    // All the delegating sites share one inner frame, so nothing may come between a start and its resumption.
    for block in &function.blocks {
        for (position, inst) in block.insts.iter().enumerate() {
            let Op::StartIterator(started, _) = inst.op else { continue };
            let resumed_at_once = matches!(block.terminator, Terminator::Jump(next)
                if matches!(function[next].terminator, Terminator::Resume { site, .. } if site == started));
            if !resumed_at_once || position + 1 < block.insts.len() {
                sites.remove(&started);
            }
        }
    }
    sites
}

fn only_passes_on(function: &Function, resuming: BlockId, liveness: &Liveness) -> bool {
    let Terminator::Resume { site, results, yielded, quit, .. } = &function[resuming].terminator else { return false };
    let Terminator::Yield { values, resume } = &function[*yielded].terminator else { return false };
    let moves = &function[*yielded].insts;
    let comes_straight_back = function[resuming].insts.is_empty()
        && function[resuming].handler.is_none()
        && function[*resume].insts.is_empty()
        && matches!(function[*resume].terminator,
            Terminator::IfStarted { site: tested, yes, .. } if tested == *site && yes == resuming);
    if !comes_straight_back || moves.iter().any(|inst| inst.op != Op::Move) {
        return false;
    }
    let source = |value| moves.iter().rfold(value, |var, inst| if inst.results[0] == var { inst.args[0] } else { var });
    let mut written = results.iter().chain(moves.iter().flat_map(|inst| &inst.results));
    values.iter().map(|&value| source(value)).eq(results.iter().copied())
        && written.all(|&var| !liveness.is_live_in(*quit, var))
}
