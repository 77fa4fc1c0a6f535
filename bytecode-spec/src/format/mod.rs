//! The `.sbc` file: a header, then named sections.
//!
//! `wire` encodes numbers and lists, `entries` and `debug` the contents of sections, and `reader` and `writer` the
//! file around them. Reading checks only the encoding: whether the module makes sense is the verifier's question.

mod debug;
mod entries;
mod exports;
mod foreign;
mod library;
mod reader;
pub(crate) mod wire;
mod writer;

pub use reader::{ReadError, is_module, read};
pub use writer::write;

/// The version of the file format that [`write()`] gives, and the newest that [`read`] takes.
pub const FORMAT_VERSION: u32 = 1;

const MAGIC: [u8; 4] = *b"\0sbc";

/// The magic number, the version, and the length and checksum of the rest.
const HEADER_SIZE: usize = 16;

/// The flag of a section that a reader must understand, or else refuse the file.
const REQUIRED: u32 = 1;

/// The sections of version 1, in the order that they are written and decoded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Classes,
    ClassSets,
    Selectors,
    Globals,
    Constants,
    Natives,
    Foreign,
    Routines,
    Start,
    Exports,
    Debug,
    Library,
}

impl Section {
    const ALL: [Section; 12] = {
        use Section::*;
        [Classes, ClassSets, Selectors, Globals, Constants, Natives, Foreign, Routines, Start, Exports, Debug, Library]
    };

    const fn name(self) -> &'static str {
        match self {
            Section::Classes => "classes",
            Section::ClassSets => "class_sets",
            Section::Selectors => "selectors",
            Section::Globals => "globals",
            Section::Constants => "constants",
            Section::Natives => "natives",
            Section::Foreign => "foreign",
            Section::Routines => "routines",
            Section::Start => "start",
            Section::Exports => "exports",
            Section::Debug => "debug",
            Section::Library => "library",
        }
    }
}
