//! What can be said of a loop's parameters from the values that go round it.

use rustc_hash::FxHashMap;
use svm_bytecode::{BinaryOp, Condition, Type};
use svm_frontend_ir::{BlockId, Op, Var};

use super::{Comparison, Ssa};

/// How far before a back edge the test of a counter is looked for.
const MAX_BLOCKS_AFTER_TEST: usize = 3;

/// For each integer that is another plus a constant, those two.
pub(super) fn steps(ssa: &Ssa) -> Vec<Option<(Var, i64)>> {
    if !ssa.cfg.has_cycle() {
        return Vec::new();
    }
    let mut steps = vec![None; ssa.values.len()];
    for inst in ssa.cfg.order.iter().flat_map(|&block| &ssa.code[block].insts) {
        if let Op::Binary(BinaryOp::Add | BinaryOp::AddChecked) = inst.op
            && ssa.code.type_of(inst.results[0]).is_integer()
        {
            steps[inst.results[0].index()] = ssa.bits(inst.args[1]).map(|step| (inst.args[0], step));
        }
    }
    steps
}

/// For each 32-bit counter that is tested just before its loop repeats, the unchanging value that it is tested against.
/// Of several tests the last counts, since those before it are more often checks than the loop's own.
pub(super) fn limits(ssa: &mut Ssa) -> FxHashMap<Var, Var> {
    let headers: Vec<BlockId> = ssa.cfg.order.iter().copied().filter(|&block| ssa.cfg.starts_cycle(block)).collect();
    let mut limits = FxHashMap::default();
    if headers.is_empty() {
        return limits;
    }
    let defined_in = defining_blocks(ssa);
    for header in headers {
        let Some(&latch) = ssa.cfg.predecessors(header).last() else { continue };
        let mut block = latch;
        for _ in 0..MAX_BLOCKS_AFTER_TEST {
            if let Some(Comparison { condition: Condition::Lt | Condition::Le, lhs, rhs }) = ssa.proven_on_entry(block)
                && ssa.code.type_of(lhs) == Type::I32
                && defined_in
                    .get(rhs.index())
                    .is_some_and(|&home| home != header && ssa.dominators.dominates(home, header))
            {
                let passed = ssa.params[header.index()].iter().zip(&ssa.jump_args[latch.index()]);
                for (&param, _) in passed.filter(|&(&param, &arg)| lhs == param || lhs == arg) {
                    limits.entry(param).or_insert(rhs);
                }
            }
            block = ssa.dominators.parent(block);
        }
    }
    limits
}

fn defining_blocks(ssa: &Ssa) -> Vec<BlockId> {
    let mut defined_in = vec![BlockId::ENTRY; ssa.values.len()];
    for &block in &ssa.cfg.order {
        let results = ssa.code[block].insts.iter().flat_map(|inst| &inst.results);
        ssa.params[block.index()].iter().chain(results).for_each(|var| defined_in[var.index()] = block);
    }
    defined_in
}

/// Removes the parameters that have turned out to keep the value that they enter with, which would cost a move on
/// each iteration. It does not keep [`Ssa::origin`] up to date, so it runs last.
pub(super) fn remove_unchanging(ssa: &mut Ssa) {
    let mut replacements = Vec::new();
    let resolve =
        |replacements: &[Option<Var>], var: Var| replacements.get(var.index()).copied().flatten().unwrap_or(var);
    for &header in ssa.cfg.order.iter().filter(|&&block| ssa.cfg.starts_cycle(block)) {
        let edges = ssa.cfg.predecessors(header);
        for position in (0..ssa.params[header.index()].len()).rev() {
            let param = ssa.params[header.index()][position];
            let mut args = edges.iter().map(|from| resolve(&replacements, ssa.jump_args[from.index()][position]));
            if let Some(first) = args.next()
                && ssa.code.type_of(first) == ssa.code.type_of(param)
                && args.all(|arg| arg == first || arg == param)
            {
                replacements.resize(ssa.values.len(), None);
                replacements[param.index()] = Some(first);
                ssa.params[header.index()].remove(position);
                for from in edges {
                    ssa.jump_args[from.index()].remove(position);
                }
            }
        }
    }
    if !replacements.is_empty() {
        let replace = |var: &mut Var| *var = resolve(&replacements, *var);
        ssa.code.blocks.iter_mut().for_each(|block| block.for_each_var_mut(replace));
        ssa.jump_args.iter_mut().flatten().for_each(replace);
    }
}
