//! The encoding of the `library` section.

use super::wire::{Input, Malformed, OUT_OF_RANGE, Wire, encode_count};
use crate::{Dependency, Library, LibraryFile, Token};

/// The version of this section's layout.
const FORM: u32 = 1;

impl Wire for Library {
    fn encode(&self, output: &mut Vec<u8>) {
        FORM.encode(output);
        self.dependencies.encode(output);
        self.spellings.encode(output);
        self.files.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        if input.get::<u32>()? != FORM {
            return Err("the library's classes are in a form that only a newer svm knows");
        }
        Ok(Self { dependencies: input.get()?, spellings: input.get()?, files: input.get()? })
    }
}

impl Wire for Dependency {
    fn encode(&self, output: &mut Vec<u8>) {
        self.name.encode(output);
        encode_count(self.classes.len(), output);
        for (name, parameters) in &self.classes {
            name.encode(output);
            parameters.encode(output);
        }
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        Ok(Self { name: input.get()?, classes: input.list(|input| Ok((input.get()?, input.get()?)))? })
    }
}

impl Wire for LibraryFile {
    fn encode(&self, output: &mut Vec<u8>) {
        self.name.encode(output);
        self.language.encode(output);
        self.tokens.encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        Ok(Self { name: input.get()?, language: input.get()?, tokens: input.get()? })
    }
}

/// Most tokens touch the one before or follow one blank, so those two gaps share a number with the spelling.
const OTHER_GAP: u64 = 2;
const GAP_KINDS: u64 = 3;

impl Wire for Token {
    fn encode(&self, output: &mut Vec<u8>) {
        let gap = if self.lines == 0 { u64::from(self.columns).min(OTHER_GAP) } else { OTHER_GAP };
        (u64::from(self.spelling) * GAP_KINDS + gap).encode(output);
        if gap == OTHER_GAP {
            self.lines.encode(output);
            self.columns.encode(output);
        }
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        let code: u64 = input.get()?;
        let spelling = u32::try_from(code / GAP_KINDS).map_err(|_| OUT_OF_RANGE)?;
        let (lines, columns) = match code % GAP_KINDS {
            OTHER_GAP => (input.get()?, input.get()?),
            blanks => (0, blanks as u32),
        };
        Ok(Self { spelling, lines, columns })
    }
}
