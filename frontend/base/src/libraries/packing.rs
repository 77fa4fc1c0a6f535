//! Turns source files into the tokens that a library module keeps, and back.

use std::ops::Range;

use rustc_hash::FxHashMap;
use svm_bytecode::{Library, LibraryFile, Token};

use crate::Dialect;
use crate::diagnostics::Diagnostic;
use crate::source::Source;

/// A file that goes into a library.
pub struct PackedFile<'s> {
    pub source: &'s Source,
    pub dialect: Dialect,
    /// Where each of its tokens lies.
    pub places: Vec<Range<u32>>,
}

/// A library of `files`, with no dependencies yet.
pub(super) fn pack<'s>(files: impl Iterator<Item = PackedFile<'s>>) -> Library {
    let mut library = Library::default();
    let mut known = FxHashMap::default();
    for PackedFile { source, dialect, places } in files {
        let mut tokens = Vec::new();
        let (mut last_line, mut last_column) = (1, 1);
        for place in places {
            let text = &source.bytes()[place.start as usize..place.end as usize];
            let spelling = *known.entry(text).or_insert_with(|| {
                library.spellings.push(text.to_vec());
                library.spellings.len() as u32 - 1
            });
            let (line, column) = source.position(place.start);
            let columns = column - if line == last_line { last_column } else { 1 };
            tokens.push(Token { spelling, lines: line - last_line, columns });
            (last_line, last_column) = source.position(place.end);
        }
        let (name, language) = (source.stored_name().to_owned(), dialect.stored_name().to_owned());
        library.files.push(LibraryFile { name, language, tokens });
    }
    library
}

/// The source files that `input` stands for: those of a library, or else itself.
pub fn files_of(input: &Source) -> Result<Vec<Source>, Box<Diagnostic>> {
    let Some(library) = input.as_library() else { return Ok(vec![input.clone()]) };
    let refuse = |why: String| Box::new(Diagnostic::general(format!("cannot load {}: {why}", input.name())));
    let texts = library.texts().map_err(|error| refuse(error.to_string()))?;
    let restore = |(file, text): (&LibraryFile, Vec<u8>)| match Dialect::stored_as(&file.language) {
        Some(dialect) => Ok(Source::in_library(input, &file.name, text).written_in(dialect)),
        None => Err(refuse(format!("it is written in {:?}, which needs a newer svm", file.language))),
    };
    library.files.iter().zip(texts).map(restore).collect()
}
