//! Leaves only the switches that make good jump tables. The rest become binary searches.

use svm_bytecode::{Condition, Type};
use svm_frontend_ir::{Block, BlockId, Function, Inst, Op, Terminator, Var};

/// Fewer cases than this are quicker to compare one by one.
const MIN_TABLE_CASES: usize = 3;
const MAX_ENTRIES_PER_CASE: usize = 4;

/// Afterwards every switch is dense, with its cases in ascending order.
pub(super) fn split_sparse(function: &mut Function) {
    for id in function.block_ids() {
        if let Terminator::Switch { subject, cases, otherwise } = &mut function[id].terminator {
            let (subject, mut cases, otherwise) = (*subject, std::mem::take(cases), *otherwise);
            cases.retain(|case| case.1 != otherwise);
            cases.sort_unstable();
            function[id].terminator = Terminator::Jump(search(function, subject, &cases, otherwise));
        }
    }
}

fn search(function: &mut Function, subject: Var, cases: &[(i32, BlockId)], otherwise: BlockId) -> BlockId {
    let (Some(&(low, first)), Some(&(high, _))) = (cases.first(), cases.last()) else { return otherwise };
    let (condition, bound, yes, no) = if cases.len() < MIN_TABLE_CASES {
        (Condition::Eq, low, first, search(function, subject, &cases[1..], otherwise))
    } else if (high.abs_diff(low) as usize) < cases.len() * MAX_ENTRIES_PER_CASE {
        let table = Terminator::Switch { subject, cases: cases.to_vec(), otherwise };
        return function.add_block(Block::new(Vec::new(), table));
    } else {
        let (below, above) = cases.split_at(cases.len() / 2);
        let yes = search(function, subject, below, otherwise);
        (Condition::Lt, above[0].0, yes, search(function, subject, above, otherwise))
    };
    let (constant, test) = (function.add_var(Type::I32), function.add_var(Type::I32));
    let insts =
        vec![Inst::constant(constant, bound.into()), Inst::new(Op::Compare(condition), &[subject, constant], &[test])];
    function.add_block(Block::new(insts, Terminator::Branch { test, yes, no }))
}
