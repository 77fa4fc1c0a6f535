//! Finds the tokens that a library module keeps.

use svm_frontend_base::libraries::PackedFile;
use svm_frontend_base::parsing::places;
use svm_frontend_base::source::{Source, SourceId};

use super::{lexer, old_syntax};

/// What a library keeps of `source`, which must have parsed.
pub(crate) fn packed(source: &Source) -> PackedFile<'_> {
    let tokens = lexer::tokenize(source.bytes(), SourceId(0), &mut Vec::new());
    let dialect = source.dialect().unwrap_or_else(|| old_syntax::recognize(source.bytes(), &tokens));
    PackedFile { source, dialect, places: places(&tokens) }
}
