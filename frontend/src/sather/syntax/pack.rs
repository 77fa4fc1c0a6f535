//! Turns source files into the tokens that a library module keeps.

use rustc_hash::FxHashMap;
use svm_bytecode::{Library, LibraryFile, Token};

use super::token::Kind;
use super::{lexer, old_syntax};
use crate::Dialect;
use crate::source::{Source, SourceId};

/// What a library calls the languages of this parser. Changing the meaning of any token needs a new name.
const LANGUAGES: [(&str, Dialect); 2] = [("sather-1.2", Dialect::Sather12), ("sather-1.0", Dialect::Sather10)];

/// The dialect that a library calls `language`.
pub(crate) fn dialect_of(language: &str) -> Option<Dialect> {
    LANGUAGES.iter().find(|(name, _)| *name == language).map(|&(_, dialect)| dialect)
}

/// The tokens of `sources`, which must have parsed, as a library that has no dependencies yet.
pub(crate) fn pack<'s>(sources: impl Iterator<Item = &'s Source>) -> Library {
    let mut library = Library::default();
    let mut known = FxHashMap::default();
    for source in sources {
        let mut tokens = Vec::new();
        let (mut last_line, mut last_column) = (1, 1);
        let written = lexer::tokenize(source.bytes(), SourceId(0), &mut Vec::new());
        let dialect = source.dialect().unwrap_or_else(|| old_syntax::recognize(source.bytes(), &written));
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
            language: LANGUAGES.iter().filter(|it| it.1 == dialect).map(|it| it.0).collect(),
            tokens,
        });
    }
    library
}
