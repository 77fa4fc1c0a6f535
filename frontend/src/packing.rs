//! Turns source files into the tokens that a library module keeps, and back.

use std::ops::Range;

use rustc_hash::FxHashMap;
use svm_bytecode::{Library, LibraryFile, Token};

use crate::{Dialect, Source};

/// A library of `files`, with no dependencies yet. Each comes with its dialect and the places of its tokens.
pub(crate) fn pack<'s>(files: impl Iterator<Item = (&'s Source, Dialect, Vec<Range<u32>>)>) -> Library {
    let mut library = Library::default();
    let mut known = FxHashMap::default();
    for (source, dialect, places) in files {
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

/// The files of `library`, which is what `module` holds, or the message that refuses it.
pub(crate) fn unpack(module: &Source, library: &Library) -> Result<Vec<Source>, String> {
    let refuse = |why: String| format!("cannot load {}: {why}", module.name());
    let texts = library.texts().map_err(|error| refuse(error.to_string()))?;
    let restore = |(file, text): (&LibraryFile, Vec<u8>)| match Dialect::stored_as(&file.language) {
        Some(dialect) => Ok(Source::in_library(module, &file.name, text).written_in(dialect)),
        None => Err(refuse(format!("it is written in {:?}, which needs a newer svm", file.language))),
    };
    library.files.iter().zip(texts).map(restore).collect()
}
