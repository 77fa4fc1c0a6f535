//! Finds the stripe of a value once, for all the brackets of that value that follow.

use cranelift_codegen::Context;
use cranelift_codegen::ir::{Block, Value};
use rustc_hash::FxHashMap;

/// How many earlier lookups are tried for each one, which keeps the pass linear.
const MOST_CANDIDATES: usize = 8;

pub(in crate::jit::translate) struct StripeLookup {
    pub object: Value,
    pub index: Value,
    /// The stripe's number, and the address of the first.
    pub results: [Value; 2],
}

/// `lookups` must be in an order in which each comes after those that dominate it.
pub(super) fn share(Context { func, domtree, .. }: &mut Context, lookups: &[StripeLookup]) {
    let mut kept: FxHashMap<[Value; 2], Vec<(Block, [Value; 2])>> = FxHashMap::default();
    for &StripeLookup { object, index, results } in lookups {
        let insts = results.map(|result| func.dfg.value_def(result).unwrap_inst());
        let Some(block) = func.layout.inst_block(insts[0]) else { continue };
        let earlier = kept.entry([object, index].map(|value| func.dfg.resolve_aliases(value))).or_default();
        let mut candidates = earlier.iter().rev().take(MOST_CANDIDATES);
        let Some(&(_, shared)) = candidates.find(|&&(first, _)| domtree.block_dominates(first, block)) else {
            earlier.push((block, results));
            continue;
        };
        for ((inst, result), shared) in insts.into_iter().zip(results).zip(shared) {
            func.layout.remove_inst(inst);
            func.dfg.clear_results(inst);
            func.dfg.change_to_alias(result, shared);
        }
    }
}
