//! Turns source files into the tokens that a library module keeps.

use rustc_hash::FxHashMap;
use svm_bytecode::{Library, LibraryFile, Token};

use super::lexer;
use super::token::Kind;
use crate::source::{Source, SourceId};

/// What a library calls the language of this parser. Changing the meaning of any token needs a new name.
pub(crate) const LANGUAGE: &str = "sather-1.2";

/// The tokens of `sources`, which must have parsed, as a library that has no dependencies yet.
pub(crate) fn pack<'s>(sources: impl Iterator<Item = &'s Source>) -> Library {
    let mut library = Library::default();
    let mut known = FxHashMap::default();
    for source in sources {
        let mut tokens = Vec::new();
        let (mut last_line, mut last_column) = (1, 1);
        let written = lexer::tokenize(source.bytes(), SourceId(0), &mut Vec::new());
        for token in written.into_iter().filter(|token| token.kind != Kind::EndOfFile) {
            let text = &source.bytes()[token.start as usize..token.end as usize];
            let spelling = *known.entry(text).or_insert_with(|| {
                library.spellings.push(text.to_vec());
                library.spellings.len() as u32 - 1
            });
            let (line, column) = source.position(token.start);
            let columns = column - if line == last_line { last_column } else { 1 };
            tokens.push(Token { spelling, lines: line - last_line, columns });
            (last_line, last_column) = source.position(token.end);
        }
        library.files.push(LibraryFile {
            name: source.stored_name().to_owned(),
            language: LANGUAGE.to_owned(),
            tokens,
        });
    }
    library
}
