//! Finds the tokens that a library module keeps.

use super::{lexer, old_syntax};
use crate::libraries::PackedFile;
use crate::parsing::places;
use crate::source::{Source, SourceId};

/// What a library keeps of `source`, which must have parsed.
pub(crate) fn packed(source: &Source) -> PackedFile<'_> {
    let tokens = lexer::tokenize(source.bytes(), SourceId(0), &mut Vec::new());
    let dialect = source.dialect().unwrap_or_else(|| old_syntax::recognize(source.bytes(), &tokens));
    PackedFile { source, dialect, places: places(&tokens) }
}
