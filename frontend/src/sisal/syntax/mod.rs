//! From the text of a unit to its syntax tree.

mod include;
mod lexer;
mod literal;
mod parser;
mod token;
pub(super) mod tree;

use std::ops::Range;

use lasso::{Rodeo, Spur};

use crate::diagnostics::Diagnostic;
use crate::parsing::places;
use crate::source::{Source, SourceId, SourceMap};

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

/// The unit in `source` as one file that includes no other, and the places of its tokens.
pub(super) fn self_contained(source: &Source) -> (Source, Vec<Range<u32>>) {
    let whole = Source::new(source.stored_name(), include::text_with_includes(source));
    let tokens = lexer::tokenize(whole.bytes(), SourceId(0), &mut Vec::new());
    (whole, places(&tokens))
}
