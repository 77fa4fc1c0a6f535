//! From untrusted bytes to a module.

use super::wire::{Input, Malformed};
use super::{FORMAT_VERSION, HEADER_SIZE, MAGIC, REQUIRED, Section, debug};
use crate::Module;
use crate::limits::MAX_BYTES;

/// Why some bytes are not a module that this version can read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// They do not start with the magic number.
    #[error("not an svm module")]
    NotAModule,
    /// The file has this format version.
    #[error("the module has format version {0}, and this svm reads version {FORMAT_VERSION}")]
    UnsupportedVersion(u32),
    /// The file is longer than [`MAX_BYTES`].
    #[error("the module is larger than the limit of {MAX_BYTES} bytes")]
    TooLarge,
    /// The file is shorter than its header says.
    #[error("the module is truncated")]
    Truncated,
    /// The file is longer than its header says, or does not match its checksum.
    #[error("the module is corrupt: it does not match its checksum")]
    Corrupt,
    /// The file requires the section of this name, which came after this version.
    #[error("the module needs a newer svm: it requires the section {0:?}")]
    UnknownSection(String),
    /// The file is as it was written, but breaks the rules of the encoding.
    #[error("the module is malformed before byte {offset}: {reason}")]
    Malformed {
        /// How far reading had got.
        offset: usize,
        /// The rule that was broken.
        reason: &'static str,
    },
}

/// Whether `bytes` start as a module does. No source text starts that way.
pub fn is_module(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

/// The module in a `.sbc` file. It is not safe to run until [`verify`](crate::verify()) has accepted it.
///
/// Any input is allowed; time and memory are linear in its length.
pub fn read(bytes: &[u8]) -> Result<Module, ReadError> {
    let mut sections = find_sections(checked_body(bytes)?)?;
    let mut module = Module::default();
    for section in Section::ALL {
        if let Some(input) = &mut sections[section as usize] {
            decode_section(section, input, &mut module).map_err(|reason| malformed(input, reason))?;
        }
    }
    Ok(module)
}

fn malformed(input: &Input<'_>, reason: Malformed) -> ReadError {
    ReadError::Malformed { offset: input.offset(), reason }
}

/// What follows the header, if it is just what the header describes.
fn checked_body(bytes: &[u8]) -> Result<&[u8], ReadError> {
    if !is_module(bytes) {
        return Err(ReadError::NotAModule);
    }
    let word = |index: usize| bytes.as_chunks().0.get(index).copied().map(u32::from_le_bytes);
    let version = word(1).ok_or(ReadError::Truncated)?;
    if version != FORMAT_VERSION {
        return Err(ReadError::UnsupportedVersion(version));
    }
    let (length, checksum) = word(2).zip(word(3)).ok_or(ReadError::Truncated)?;
    let body = &bytes[HEADER_SIZE..];
    if bytes.len() > MAX_BYTES {
        Err(ReadError::TooLarge)
    } else if body.len() < length as usize {
        Err(ReadError::Truncated)
    } else if body.len() > length as usize || crc32fast::hash(body) != checksum {
        Err(ReadError::Corrupt)
    } else {
        Ok(body)
    }
}

/// The contents of each known section. This comes before any decoding, so that a module from a newer compiler is
/// refused by the name of what it needs, and not by the first strange opcode.
fn find_sections(body: &[u8]) -> Result<[Option<Input<'_>>; Section::ALL.len()], ReadError> {
    let mut found = Section::ALL.map(|_| None);
    let mut input = Input::new(body, HEADER_SIZE);
    while !input.is_empty() {
        let (name, flags, contents) = next_section(&mut input).map_err(|reason| malformed(&input, reason))?;
        match Section::ALL.into_iter().find(|section| section.name() == name) {
            Some(section) if found[section as usize].is_some() => {
                return Err(malformed(&input, "a section appears twice"));
            }
            Some(section) => found[section as usize] = Some(contents),
            None if flags == REQUIRED => return Err(ReadError::UnknownSection(name)),
            None => {}
        }
    }
    Ok(found)
}

fn next_section<'a>(input: &mut Input<'a>) -> Result<(String, u32, Input<'a>), Malformed> {
    let (name, flags, contents) = (input.get()?, input.flags(REQUIRED)?, input.bytes()?);
    Ok((name, flags, Input::new(contents, input.offset() - contents.len())))
}

fn decode_section(section: Section, input: &mut Input<'_>, module: &mut Module) -> Result<(), Malformed> {
    match section {
        Section::Classes => module.classes = input.get()?,
        Section::ClassSets => module.class_sets = input.get()?,
        Section::Selectors => module.selectors = input.get()?,
        Section::Globals => module.globals = input.get()?,
        Section::Constants => module.constants = input.get()?,
        Section::Natives => module.natives = input.get()?,
        Section::Foreign => module.foreign = input.get()?,
        Section::Routines => module.routines = input.get()?,
        Section::Start => {
            module.initializer = input.get()?;
            module.entry = input.get()?;
            module.thread_entry = input.get()?;
            module.describe = input.get()?;
        }
        Section::Exports => module.exports = input.get()?,
        Section::Debug => debug::decode(module, input)?,
        Section::Library => module.library = Some(input.get()?),
    }
    if input.is_empty() { Ok(()) } else { Err("a section has bytes left over") }
}
