//! Finds the tokens that a library module keeps.

use svm_bytecode::Library;

use super::{lexer, old_syntax};
use crate::packing;
use crate::parsing::places;
use crate::source::{Source, SourceId};

/// The tokens of `sources`, which must have parsed, as a library that has no dependencies yet.
pub(crate) fn pack<'s>(sources: impl Iterator<Item = &'s Source>) -> Library {
    packing::pack(sources.map(|source| {
        let tokens = lexer::tokenize(source.bytes(), SourceId(0), &mut Vec::new());
        let dialect = source.dialect().unwrap_or_else(|| old_syntax::recognize(source.bytes(), &tokens));
        (source, dialect, places(&tokens))
    }))
}
