//! From the text of a unit to its syntax tree.

mod include;
mod lexer;
mod literal;
mod parser;
mod token;
pub(super) mod tree;

use lasso::{Rodeo, Spur};
use svm_frontend_base::Dialect;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::libraries::PackedFile;
use svm_frontend_base::parsing::places;
use svm_frontend_base::source::{Source, SourceId, SourceMap};

/// A name in lower case.
pub(super) type Symbol = Spur;

/// What all the units of a program share.
#[derive(Default)]
pub(super) struct Files {
    pub sources: SourceMap,
    pub names: Rodeo,
    pub diagnostics: Vec<Diagnostic>,
}

impl Files {
    /// Gives nothing if a syntax error has lost a declaration, without which other errors would follow.
    pub fn parse(&mut self, source: Source) -> Option<tree::Unit> {
        let file = self.sources.add(source);
        let tokens = include::tokens_with_includes(self, file)?;
        parser::parse(&tokens, self)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// The unit in `source` as one file that includes no other.
pub(super) fn self_contained(source: &Source) -> Source {
    Source::new(source.stored_name(), include::text_with_includes(source))
}

/// What a library keeps of `source`, which must be [`self_contained`].
pub(super) fn packed(source: &Source) -> PackedFile<'_> {
    let tokens = lexer::tokenize(source.bytes(), SourceId(0), &mut Vec::new());
    PackedFile { source, dialect: Dialect::Sisal, places: places(&tokens) }
}
