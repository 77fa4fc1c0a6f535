//! Shares the reads of an object's length and class, and moves them out of loops.
//!
//! Neither ever changes, and each read is safe for void, so it may stand anywhere that its reference is defined. The
//! front end cannot do this, since the length that an element access checks is not in the bytecode.

use cranelift_codegen::Context;
use cranelift_codegen::ir::{Block, Function, Inst, Value, ValueDef};
use rustc_hash::FxHashMap;

use super::loops::HotLoops;
use super::redundant_checks::{Fact, Facts};

/// How many earlier reads are tried for each one, which keeps the pass linear.
const MOST_CANDIDATES: usize = 32;

/// The three instructions of one read: the address that stands in for void, the choice of address, and the load.
pub(in crate::jit::translate) struct HeaderRead {
    pub reference: Value,
    pub offset: u32,
    pub insts: [Inst; 3],
}

/// `reads` must be in an order in which each comes after those that dominate it.
pub(super) fn share_and_hoist(context: &mut Context, reads: &[HeaderRead], facts: &Facts, loops: &HotLoops) {
    let Context { func, domtree, loop_analysis, .. } = context;
    let mut placed: FxHashMap<(Value, u32), Vec<(Block, Value)>> = FxHashMap::default();
    for &HeaderRead { reference, offset, insts: insts @ [_, _, load] } in reads {
        let Some(origin) = func.layout.inst_block(load) else { continue };
        let (reference, result) = (func.dfg.resolve_aliases(reference), func.dfg.first_result(load));
        let earlier = placed.entry((reference, offset)).or_default();
        let mut candidates = earlier.iter().take(MOST_CANDIDATES).chain(earlier.last());
        if let Some(&(_, value)) = candidates.find(|&&(block, _)| domtree.block_dominates(block, origin)) {
            insts.into_iter().for_each(|inst| func.layout.remove_inst(inst));
            func.dfg.clear_results(load);
            func.dfg.change_to_alias(result, value);
            continue;
        }
        // Only out of the innermost loop: further out, it would hold a register for longer than it pays.
        let before_loop = loops
            .innermost(loop_analysis, origin)
            .and_then(|innermost| domtree.idom(loop_analysis.loop_header(innermost)))
            .filter(|&before| defining_block(func, reference).is_some_and(|it| domtree.block_dominates(it, before)));
        if let Some(end) = before_loop.and_then(|before| func.layout.last_inst(before)) {
            for inst in insts {
                func.layout.remove_inst(inst);
                func.layout.insert_inst(inst, end);
            }
        }
        let block = before_loop.unwrap_or(origin);
        if facts.hold(Fact::NotVoid(reference), block, domtree) {
            func.dfg.inst_args_mut(load)[0] = reference;
        }
        earlier.push((block, result));
    }
}

fn defining_block(function: &Function, value: Value) -> Option<Block> {
    match function.dfg.value_def(value) {
        ValueDef::Result(inst, _) => function.layout.inst_block(inst),
        ValueDef::Param(block, _) => Some(block),
        ValueDef::Union(..) => None,
    }
}
