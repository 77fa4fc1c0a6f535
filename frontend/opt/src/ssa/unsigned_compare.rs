//! Turns `0 <= i and i < n` into one unsigned comparison, where `n` is not negative.

use svm_bytecode::{Condition, Type};
use svm_frontend_ir::{BlockId, Inst, Op, Terminator, Var};

use super::{Comparison, Context, Ssa};

pub(super) fn fuse_range_tests(ssa: &mut Ssa, non_negative: &[bool], context: Context) {
    let mut changed = false;
    for position in 0..ssa.cfg.order.len() {
        let first = ssa.cfg.order[position];
        if let Some((second, fused, [inside, outside])) = range_test(ssa, first, non_negative, context) {
            let test = ssa.add_value(Type::I32);
            let op = Op::Compare(fused.condition);
            ssa.values[test.index()].origin = Some((op, fused.lhs, fused.rhs));
            ssa.code[first].terminator = Terminator::Jump(second);
            ssa.code[second].insts.push(Inst::new(op, &[fused.lhs, fused.rhs], &[test]));
            ssa.code[second].terminator = Terminator::Branch { test, yes: inside, no: outside };
            changed = true;
        }
    }
    if changed {
        ssa.refresh_graph();
    }
}

/// If `first` tests a lower bound, gives the block that tests the upper one, the test for both, and its targets.
fn range_test(
    ssa: &mut Ssa,
    first: BlockId,
    non_negative: &[bool],
    context: Context,
) -> Option<(BlockId, Comparison, [BlockId; 2])> {
    let (lower, [second, too_low]) = side_of(ssa, first, |ssa, Comparison { condition, lhs, .. }| {
        matches!((condition, ssa.bits(lhs)), (Condition::Le, Some(0)) | (Condition::Lt, Some(-1)))
    })?;
    let index = lower.rhs;
    let (upper, targets) =
        side_of(ssa, second, |_, it| it.lhs == index && matches!(it.condition, Condition::Lt | Condition::Le))?;
    let between = &ssa.code[second].insts;
    // What was learnt of a value computed between the tests may rest on the first one.
    let rests_on_first = |var: Var| between.iter().any(|inst| inst.results.contains(&var) && inst.op != Op::Length);
    let limit_is_natural = ssa.bits(upper.rhs).map_or_else(
        || non_negative.get(upper.rhs.index()) == Some(&true) && !rests_on_first(upper.rhs),
        |limit| limit >= 0,
    );
    let can_fuse = ssa.code.type_of(index).is_integer()
        && limit_is_natural
        && between.iter().all(|inst| ssa.is_harmless(inst, context))
        && destination(ssa, too_low).is_some_and(|low| Some(low) == destination(ssa, targets[1]));
    let condition = if upper.condition == Condition::Lt { Condition::LtU } else { Condition::LeU };
    can_fuse.then_some((second, Comparison { condition, ..upper }, targets))
}

/// The test at the end of `block`, or its opposite, whichever is `wanted`; and where it goes if true and if false.
fn side_of(
    ssa: &mut Ssa,
    block: BlockId,
    wanted: impl Fn(&Ssa, Comparison) -> bool,
) -> Option<(Comparison, [BlockId; 2])> {
    let Terminator::Branch { test, yes, no } = ssa.code[block].terminator else { return None };
    let tested = ssa.tested_by(test);
    [(tested, [yes, no]), (ssa.negated(tested), [no, yes])].into_iter().find(|side| wanted(ssa, side.0))
}

/// Where an empty block jumps, and with what.
fn destination(ssa: &Ssa, block: BlockId) -> Option<(BlockId, &[Var])> {
    match (&ssa.code[block].insts[..], &ssa.code[block].terminator) {
        ([], Terminator::Jump(target)) => Some((*target, &ssa.jump_args[block.index()])),
        _ => None,
    }
}
