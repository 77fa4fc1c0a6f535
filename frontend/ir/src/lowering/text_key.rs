//! Lets a choice among many constant strings be a switch, after which only one or two of them need comparing.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{BinaryOp, Condition, PartIndex, Type};

use crate::{Builder, Op, Var};

/// Labels that so many bytes do not tell apart share a key.
const MAX_POSITIONS: usize = 16;
/// How many positions are tried for each that is chosen.
const MAX_CANDIDATES: usize = 32;
const MULTIPLIER: i32 = 257;

/// A hash of a string's length and of its bytes at a few positions, chosen to tell some labels apart. It takes no
/// loop, and the same time for a string of any length. The last byte stands in for those beyond it.
pub struct TextKey {
    positions: Vec<usize>,
}

impl TextKey {
    pub fn for_labels(labels: &[&[u8]]) -> Self {
        let mut positions = Vec::new();
        let mut keyed: Vec<(i32, &[u8])> = labels.iter().map(|&label| (label.len() as i32, label)).collect();
        while positions.len() < MAX_POSITIONS {
            let key_count =
                |position| keyed.iter().map(|&(key, label)| mix(key, label, position)).collect::<FxHashSet<_>>().len();
            let best = differences(&keyed).into_iter().max_by_key(|&position| (key_count(position), Reverse(position)));
            let Some(position) = best else { break };
            keyed.iter_mut().for_each(|(key, label)| *key = mix(*key, label, position));
            positions.push(position);
        }
        Self { positions }
    }

    pub fn of(&self, text: &[u8]) -> i32 {
        self.positions.iter().fold(text.len() as i32, |key, &position| mix(key, text, position))
    }

    /// Adds the code for the key of `text`, an array of bytes. Void counts as empty.
    pub fn compute(&self, code: &mut Builder, text: Var) -> Var {
        let (length, done) = (code.compute(Op::Length, &[text], Type::I32), code.block());
        let key = code.copy(length);
        code.continue_if(length, done);
        let [one, multiplier] = [1, MULTIPLIER].map(|value| code.int(value));
        let last = code.binary(BinaryOp::Sub, length, one);
        for &position in &self.positions {
            let position = code.int(position as i32);
            let is_inside = code.compare(Condition::Lt, position, length);
            let index = code.compute(Op::Select, &[is_inside, position, last], Type::I32);
            let byte = code.compute(Op::GetElement(PartIndex(0)), &[text, index], Type::I32);
            let scaled = code.binary(BinaryOp::Mul, key, multiplier);
            code.emit(Op::Binary(BinaryOp::Add), &[scaled, byte], &[key]);
        }
        code.fall_into(done);
        key
    }
}

fn mix(key: i32, text: &[u8], position: usize) -> i32 {
    text.get(position).or(text.last()).map_or(key, |&byte| key.wrapping_mul(MULTIPLIER).wrapping_add(byte.into()))
}

/// Some of the positions at which labels with one key differ.
fn differences(keyed: &[(i32, &[u8])]) -> Vec<usize> {
    let (mut first_with_key, mut positions) = (FxHashMap::default(), Vec::new());
    for &(key, label) in keyed {
        let first = *first_with_key.entry(key).or_insert(label);
        for position in (0..label.len().min(first.len())).filter(|&position| label[position] != first[position]) {
            if positions.len() < MAX_CANDIDATES && !positions.contains(&position) {
                positions.push(position);
            }
        }
    }
    positions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_bytes_tell_many_labels_apart() {
        for pattern in ["#", "key#", "#, and then a long tail that all share", "a/long/path/that/all/share/#/index"] {
            let labels: Vec<String> = (0..1000).chain(0..10).map(|n| pattern.replace('#', &n.to_string())).collect();
            let labels: Vec<&[u8]> = labels.iter().map(String::as_bytes).chain([&[][..]]).collect();
            let key = TextKey::for_labels(&labels);
            assert_eq!(key.positions.len(), 3, "{pattern}");
            assert_eq!(labels.iter().map(|label| key.of(label)).collect::<FxHashSet<_>>().len(), 1001, "{pattern}");
        }
    }
}
