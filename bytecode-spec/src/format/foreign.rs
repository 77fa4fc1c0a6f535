//! The encodings of the types in the `foreign` section. Its records are with the others, in `entries`.

use super::wire::{Input, Malformed, OUT_OF_RANGE, Wire, encode_count};
use crate::foreign::{PASSINGS, SCALAR_TYPES, row};
use crate::{ClassId, ForeignType, Passing};

/// The code of an array of class 0; a reference to it, and then class 1, follow. The unused codes below it
/// are for later types.
const FIRST_ARRAY_CODE: u64 = 32;

impl Wire for ForeignType {
    fn encode(&self, output: &mut Vec<u8>) {
        match *self {
            ForeignType::Array(class) => (FIRST_ARRAY_CODE + 2 * u64::from(class.0)).encode(output),
            ForeignType::Reference(Some(class)) => (FIRST_ARRAY_CODE + 2 * u64::from(class.0) + 1).encode(output),
            scalar => encode_count(row(&SCALAR_TYPES, scalar).0, output),
        }
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        let code: u64 = input.get()?;
        match code.checked_sub(FIRST_ARRAY_CODE) {
            Some(code) => {
                let class = ClassId((code / 2).try_into().map_err(|_| OUT_OF_RANGE)?);
                Ok(if code % 2 == 0 { ForeignType::Array(class) } else { ForeignType::Reference(Some(class)) })
            }
            None => Ok(SCALAR_TYPES.get(code as usize).ok_or("a foreign type is unknown; a newer svm may know it")?.0),
        }
    }
}

impl Wire for Passing {
    fn encode(&self, output: &mut Vec<u8>) {
        encode_count(row(&PASSINGS, *self).0, output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        let code = usize::from(input.byte()?);
        Ok(PASSINGS.get(code).ok_or("a way of passing is unknown; a newer svm may know it")?.0)
    }
}
