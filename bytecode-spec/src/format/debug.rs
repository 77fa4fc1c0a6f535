//! The `debug` section. Neighbouring positions are alike, so most numbers in it are written as differences.

use super::wire::{Input, Malformed, OUT_OF_RANGE, Wire, encode_count};
use crate::{DebugInfo, FileId, Location, LocationId, Module, NameId};

/// A column of numbers, each written as its difference from the one before, the first from 0.
#[derive(Default)]
struct Deltas {
    last: i64,
}

impl Deltas {
    fn encode(&mut self, value: impl Into<i64>, output: &mut Vec<u8>) {
        let value = value.into();
        (value - self.last).encode(output);
        self.last = value;
    }

    fn decode<T: TryFrom<i64>>(&mut self, input: &mut Input<'_>) -> Result<T, Malformed> {
        self.last = self.last.checked_add(input.get()?).ok_or(OUT_OF_RANGE)?;
        self.last.try_into().map_err(|_| OUT_OF_RANGE)
    }

    /// An absent location counts as -1.
    fn encode_location(&mut self, location: Option<LocationId>, output: &mut Vec<u8>) {
        self.encode(location.map_or(-1, |location| i64::from(location.0)), output);
    }

    fn decode_location(&mut self, input: &mut Input<'_>) -> Result<Option<LocationId>, Malformed> {
        match self.decode::<i64>(input)? {
            -1 => Ok(None),
            index => Ok(Some(LocationId(index.try_into().map_err(|_| OUT_OF_RANGE)?))),
        }
    }
}

pub(super) fn is_present(module: &Module) -> bool {
    module.debug != DebugInfo::default() || module.routines.iter().any(|routine| !routine.locations.is_empty())
}

pub(super) fn encode(module: &Module, output: &mut Vec<u8>) {
    module.debug.files.encode(output);
    module.debug.names.encode(output);

    let [mut files, mut lines, mut names, mut callers] = <[Deltas; 4]>::default();
    encode_count(module.debug.locations.len(), output);
    for location in &module.debug.locations {
        files.encode(location.file.0, output);
        lines.encode(location.line, output);
        location.column.encode(output);
        names.encode(location.routine.0, output);
        callers.encode_location(location.inlined_at, output);
    }

    let mut locations = Deltas::default();
    for routine in &module.routines {
        encode_count(routine.locations.len(), output);
        routine.locations.iter().for_each(|&location| locations.encode_location(location, output));
    }
}

/// Fills in the debug tables of `module`, whose routines have been read.
pub(super) fn decode(module: &mut Module, input: &mut Input<'_>) -> Result<(), Malformed> {
    module.debug.files = input.get()?;
    module.debug.names = input.get()?;

    let [mut files, mut lines, mut names, mut callers] = <[Deltas; 4]>::default();
    module.debug.locations = input.list(|input| {
        Ok(Location {
            file: FileId(files.decode(input)?),
            line: lines.decode(input)?,
            column: input.get()?,
            routine: NameId(names.decode(input)?),
            inlined_at: callers.decode_location(input)?,
        })
    })?;

    let mut locations = Deltas::default();
    for routine in &mut module.routines {
        routine.locations = input.list(|input| locations.decode_location(input))?;
    }
    Ok(())
}
