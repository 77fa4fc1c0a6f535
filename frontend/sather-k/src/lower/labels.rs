//! Finds which label of a `case` holds a value. A label is a range, and no two overlap.

use std::ops::RangeInclusive;

use svm_bytecode::Type as IrType;
use svm_frontend_ir::{BlockId, Builder, Terminator, Var};

use super::numbers::is_within;
use crate::classes::Number;

/// Up to this many labels are tested one by one.
const MAX_IN_A_ROW: usize = 4;

type Label<'a> = (&'a RangeInclusive<i128>, BlockId);

/// Goes to the block of the label that holds `value`, and otherwise goes on.
pub(super) fn choose(code: &mut Builder, value: Var, number: Option<Number>, labels: Vec<Label>) {
    // A switch takes single values of 32 bits. The other labels are searched before it.
    let is_narrow = code.type_of(value) == IrType::I32;
    let (singles, mut others): (Vec<_>, Vec<_>) =
        labels.into_iter().partition(|(range, _)| is_narrow && range.start() == range.end());
    if others.len() > MAX_IN_A_ROW {
        others.sort_by_key(|(range, _)| *range.start());
    }
    search(code, value, number, &others);
    if !singles.is_empty() {
        let cases = singles.into_iter().map(|(range, block)| (*range.start() as i32, block)).collect();
        let otherwise = code.block();
        code.end(Terminator::Switch { subject: value, cases, otherwise }, otherwise);
    }
}

/// A binary search, for which more than a row of `labels` must be in ascending order.
fn search(code: &mut Builder, value: Var, number: Option<Number>, labels: &[Label]) {
    if labels.len() <= MAX_IN_A_ROW {
        for &(range, yes) in labels {
            let (test, no) = (is_within(code, value, number, range), code.block());
            code.end(Terminator::Branch { test, yes, no }, no);
        }
        return;
    }
    let (below, above) = labels.split_at(labels.len() / 2);
    let (upper_half, unmatched) = (code.block(), code.block());
    let is_below = is_within(code, value, number, &(*below[0].0.start()..=*below[below.len() - 1].0.end()));
    code.continue_if(is_below, upper_half);
    search(code, value, number, below);
    code.end(Terminator::Jump(unmatched), upper_half);
    search(code, value, number, above);
    code.fall_into(unmatched);
}
