//! A recursive-descent parser, with one file for each part of the grammar.
//!
//! This file has the rules that all parts share. What happens at an error is in [`recovery`], [`ends`] and [`slips`].

mod classes;
mod ends;
mod expressions;
mod parallel;
mod recovery;
mod slips;
mod statements;
mod types;

use bumpalo::Bump;
use svm_frontend_base::Dialect;
use svm_frontend_base::deref_to_cursor;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Cursor, Parse, Parsed, Stop};
use svm_frontend_base::source::{SourceId, SourceMap, Span};

use super::token::Kind;
use super::tree::{Class, Name, Type};
use super::{Names, lexer, old_syntax};

/// What could be parsed of a file.
pub(crate) struct File<'a> {
    pub classes: &'a [Class<'a>],
    /// The statements that syntax errors have spoilt, or nothing if those errors may have spoilt declarations too.
    pub spoilt: Option<Vec<Span>>,
}

/// Parses the file `source`, and adds its errors and warnings to `diagnostics`.
pub(crate) fn parse<'a>(
    sources: &SourceMap,
    source: SourceId,
    arena: &'a Bump,
    names: &mut Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> File<'a> {
    let file = sources.get(source);
    let text = file.bytes();
    let tokens = lexer::tokenize(text, source, diagnostics);
    let dialect = file.dialect().unwrap_or_else(|| old_syntax::recognize(text, &tokens));
    let tokens = if dialect == Dialect::Sather10 { old_syntax::recut(text, &tokens) } else { tokens };
    let mut parser = Parser {
        cursor: Cursor::new(sources, &tokens),
        item_start: 0,
        dialect,
        recovery: Default::default(),
        suspects: Default::default(),
        was_too_deep: false,
        written_types: Vec::new(),
        arena,
        names,
        diagnostics,
    };
    let classes = parser.file();
    File { classes, spoilt: parser.recovery.first_fault.is_none().then_some(parser.recovery.spoilt) }
}

struct Parser<'a, 'p> {
    cursor: Cursor<'p, Kind>,
    /// The position at which the last statement, element or class began.
    item_start: usize,
    dialect: Dialect,
    recovery: recovery::Recovery,
    suspects: ends::Suspects,
    /// Whether the limit on nesting has been reported, which is done once.
    was_too_deep: bool,
    /// The types met so far in the current class.
    written_types: Vec<Type<'a>>,
    arena: &'a Bump,
    names: &'p mut Names,
    diagnostics: &'p mut Vec<Diagnostic>,
}

deref_to_cursor!(Parser, Kind);

impl<'p> Parse<'p> for Parser<'_, 'p> {
    type Kind = Kind;

    const QUOTED: &'static [Kind] = &[Kind::Identifier, Kind::IteratorName, Kind::AbstractName];
    const DEEPEST: usize = 1_000;

    fn report(&mut self, error: Diagnostic) -> Stop {
        let cause = self.foreign_keyword().or_else(|| self.surplus_end(&error));
        let is_lost = cause.is_some();
        self.report_mended(cause.unwrap_or(error));
        self.recovery.is_lost |= is_lost;
        self.note_fault();
        Stop
    }

    fn report_too_deep(&mut self) -> Stop {
        if !std::mem::replace(&mut self.was_too_deep, true) {
            let message = format!("this is nested more than {} deep", Self::DEEPEST);
            self.diagnostics.push(Diagnostic::error(self.span(), message));
        }
        Stop
    }

    fn advise(&self, error: Diagnostic, _wanted: &str) -> Diagnostic {
        self.advice().into_iter().fold(error, Diagnostic::help)
    }

    fn blames_previous_line(&self) -> bool {
        self.starts_line() && self.advice().is_none()
    }
}

impl<'a> Parser<'a, '_> {
    /// Takes the next token as a name.
    fn take_name(&mut self) -> Name {
        let span = self.advance();
        Name { symbol: self.names.intern(self.word(span)), span }
    }

    fn identifier(&mut self) -> Parsed<Name> {
        if self.peek() == Kind::Identifier { Ok(self.take_name()) } else { self.expected_name() }
    }

    fn feature_name(&mut self) -> Parsed<Name> {
        if self.peek() == Kind::IteratorName { Ok(self.take_name()) } else { self.identifier() }
    }

    /// One or more items with commas between them.
    fn list<T: Copy>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        self.separated(Kind::Comma, item).map(|items| &*self.arena.alloc_slice_copy(&items))
    }
}
