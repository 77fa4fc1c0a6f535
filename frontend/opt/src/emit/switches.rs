//! Leaves only the switches that make good jump tables. The rest become binary searches or, if large, hash tables.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use svm_bytecode::{BinaryOp, Condition, Type};
use svm_frontend_ir::{Block, BlockId, Function, Op, Terminator, Var};

use crate::append::{compute, constant, empty_block};

/// Fewer cases than this are quicker to compare one by one.
const MIN_TABLE_CASES: usize = 3;
const MAX_ENTRIES_PER_CASE: usize = 4;
/// From this many cases, one jump through a table is quicker than the branches of a search.
const MIN_HASHED_CASES: usize = 64;
/// 2^32 divided by the golden ratio. Its odd multiples are the multipliers that are tried.
const GOLDEN: u32 = 0x9e37_79b9;
const MULTIPLIERS_TRIED: u32 = 16;

type Case = (i32, BlockId);

/// Afterwards every switch is dense, with its cases in ascending order.
pub(super) fn split_sparse(function: &mut Function) {
    for id in function.block_ids() {
        if let Terminator::Switch { subject, cases, otherwise } = &mut function[id].terminator {
            let (subject, mut cases, otherwise) = (*subject, std::mem::take(cases), *otherwise);
            cases.retain(|case| case.1 != otherwise);
            cases.sort_unstable();
            let choose = if cases.len() >= MIN_HASHED_CASES && !is_dense(&cases) { hash } else { search };
            function[id].terminator = Terminator::Jump(choose(function, subject, &cases, otherwise));
        }
    }
}

/// How far the last case is above the first.
fn span(cases: &[Case]) -> u32 {
    cases[cases.len() - 1].0.abs_diff(cases[0].0)
}

fn is_dense(cases: &[Case]) -> bool {
    (span(cases) as usize) < cases.len() * MAX_ENTRIES_PER_CASE
}

fn search(function: &mut Function, subject: Var, cases: &[Case], otherwise: BlockId) -> BlockId {
    let Some(&(low, first)) = cases.first() else { return otherwise };
    let (condition, bound, targets) = if cases.len() < MIN_TABLE_CASES {
        (Condition::Eq, low, [first, search(function, subject, &cases[1..], otherwise)])
    } else if is_dense(cases) {
        let table = Terminator::Switch { subject, cases: cases.to_vec(), otherwise };
        return function.add_block(Block::new(Vec::new(), table));
    } else {
        let (below, above) = cases.split_at(cases.len() / 2);
        (Condition::Lt, above[0].0, [below, above].map(|half| search(function, subject, half, otherwise)))
    };
    let block = empty_block(function);
    end_with_test(function, block, subject, condition, bound, targets);
    block
}

/// Switches on the top bits of the subject's product with a constant, and then searches the few cases that share them.
fn hash(function: &mut Function, subject: Var, cases: &[Case], otherwise: BlockId) -> BlockId {
    let shift = u32::BITS - (2 * cases.len()).next_power_of_two().ilog2();
    let slot = |value: i32, multiplier: u32| ((value as u32).wrapping_mul(multiplier) >> shift) as i32;
    let slots_used =
        |&multiplier: &u32| cases.iter().map(|case| slot(case.0, multiplier)).collect::<FxHashSet<_>>().len();
    let multipliers = (0..MULTIPLIERS_TRIED).map(|index| GOLDEN.wrapping_mul(2 * index + 1));
    let multiplier = multipliers.max_by_key(slots_used).unwrap_or(GOLDEN);
    let mut buckets: BTreeMap<i32, Vec<Case>> = BTreeMap::new();
    cases.iter().for_each(|&case| buckets.entry(slot(case.0, multiplier)).or_default().push(case));
    let slots = buckets.iter().map(|(&slot, bucket)| (slot, search(function, subject, bucket, otherwise))).collect();

    let [entry, hashing] = [(); 2].map(|()| empty_block(function));
    let product = with_constant(function, hashing, BinaryOp::Mul, subject, multiplier as i32);
    let index = with_constant(function, hashing, BinaryOp::ShiftRightUnsigned, product, shift as i32);
    function[hashing].terminator = Terminator::Switch { subject: index, cases: slots, otherwise };
    // Subjects far from every case would otherwise scatter over the table, where the processor cannot predict them.
    let offset = with_constant(function, entry, BinaryOp::Sub, subject, cases[0].0);
    end_with_test(function, entry, offset, Condition::LeU, span(cases) as i32, [hashing, otherwise]);
    entry
}

fn with_constant(function: &mut Function, block: BlockId, op: BinaryOp, lhs: Var, rhs: i32) -> Var {
    let rhs = constant(function, block, Type::I32, rhs.into());
    compute(function, block, Op::Binary(op), &[lhs, rhs], Type::I32)
}

fn end_with_test(
    function: &mut Function,
    block: BlockId,
    lhs: Var,
    condition: Condition,
    rhs: i32,
    [yes, no]: [BlockId; 2],
) {
    let rhs = constant(function, block, Type::I32, rhs.into());
    let test = compute(function, block, Op::Compare(condition), &[lhs, rhs], Type::I32);
    function[block].terminator = Terminator::Branch { test, yes, no };
}
