//! Converts between two's complement words and `dashu`'s sign and magnitude, and keeps the size limit.

use dashu_base::{BitTest, Sign};
use dashu_int::{IBig, UBig};
use svm_bytecode::Fault;

use crate::native::NativeResult;
use crate::thread::Stop;

/// About 80 million digits. `dashu` works outside the heap and aborts when memory runs out, so sizes must be bounded.
pub(super) const MAX_BITS: usize = 1 << 28;

pub(super) fn too_large() -> Stop {
    Stop::fault(Fault::Other, format!("an integer may not have more than {MAX_BITS} bits"))
}

pub(super) fn check_size(bits: usize) -> NativeResult<()> {
    if bits <= MAX_BITS { Ok(()) } else { Err(too_large()) }
}

/// For a result that can be far larger than its operands, and must fit in a heap of `room` bytes.
pub(super) fn check_growth(bits: usize, room: usize) -> NativeResult<()> {
    check_size(bits)?;
    if bits / 8 <= room { Ok(()) } else { Err(Stop::heap_exhausted(room)) }
}

pub(super) fn from_words(words: &[u64]) -> NativeResult<IBig> {
    let &top = words.last().ok_or_else(|| Stop::fault(Fault::Void, "a void integer has no value"))?;
    check_size((words.len() - 1) * u64::BITS as usize)?;
    if words.len() == 1 {
        return Ok(IBig::from(top as i64));
    }
    // Positive numbers, the usual case, need no scratch copy.
    if !is_negative(top) {
        return Ok(UBig::from_words(words).into());
    }
    let mut magnitude = words.to_vec();
    negate(&mut magnitude);
    Ok(IBig::from_parts(Sign::Negative, UBig::from_words(&magnitude)))
}

pub(super) fn to_words(value: &IBig) -> NativeResult<Vec<u64>> {
    check_size(value.bit_len())?;
    let (sign, magnitude) = value.as_sign_words();
    let mut words = [magnitude, &[0]].concat();
    if sign == Sign::Negative {
        negate(&mut words);
    }
    while matches!(words[..], [.., below, top] if top == ((below as i64) >> 63) as u64) {
        words.pop();
    }
    Ok(words)
}

fn is_negative(word: u64) -> bool {
    (word as i64) < 0
}

fn negate(words: &mut [u64]) {
    let mut from_lowest_one = words.iter_mut().skip_while(|word| **word == 0);
    if let Some(lowest) = from_lowest_one.next() {
        *lowest = lowest.wrapping_neg();
    }
    from_lowest_one.for_each(|word| *word = !*word);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_agree_with_i128_around_every_power_of_two() {
        for value in (0..127).flat_map(|bit| [-1, 0, 1].map(|offset| (1i128 << bit) + offset)).flat_map(|v| [v, -v]) {
            let both = [value as u64, (value >> 64) as u64];
            let fewest = if i64::try_from(value).is_ok() { &both[..1] } else { &both[..] };
            assert_eq!(to_words(&value.into()).ok().as_deref(), Some(fewest));
            assert_eq!(from_words(&both).ok(), Some(value.into()));
            assert_eq!(from_words(fewest).ok(), Some(value.into()));
        }
    }

    #[test]
    fn an_operand_needs_words_but_not_too_many() {
        assert!(from_words(&[]).is_err());
        assert!(from_words(&vec![0; MAX_BITS / 64 + 2]).is_err());
    }
}
