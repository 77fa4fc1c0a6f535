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
use smallvec::SmallVec;

use super::token::Kind;
use super::tree::{Class, Name, Type};
use super::{Names, lexer, old_syntax};
use crate::cursor::{Cursor, deref_to_cursor};
use crate::diagnostics::Diagnostic;
use crate::source::{SourceId, Span};
use crate::{Dialect, Source};

/// How deep statements, brackets and types may nest.
const DEEPEST_NESTING: u32 = 1_000;

/// What could be parsed of a file.
pub(crate) struct File<'a> {
    pub classes: &'a [Class<'a>],
    /// The statements that syntax errors have spoilt, or nothing if those errors may have spoilt declarations too.
    pub spoilt: Option<Vec<Span>>,
}

/// Parses `file`, which spans call `source`, and adds its errors and warnings to `diagnostics`.
pub(crate) fn parse<'a>(
    file: &Source,
    source: SourceId,
    arena: &'a Bump,
    names: &mut Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> File<'a> {
    let text = file.bytes();
    let tokens = lexer::tokenize(text, source, diagnostics);
    let dialect = file.dialect().unwrap_or_else(|| old_syntax::recognize(text, &tokens));
    let tokens = if dialect == Dialect::Sather10 { old_syntax::recut(text, &tokens) } else { tokens };
    let mut parser = Parser {
        cursor: Cursor::new(text, source, &tokens),
        item_start: 0,
        dialect,
        recovery: Default::default(),
        suspects: Default::default(),
        depth: 0,
        was_too_deep: false,
        written_types: Vec::new(),
        arena,
        names,
        diagnostics,
    };
    let classes = parser.file();
    File { classes, spoilt: parser.recovery.first_fault.is_none().then_some(parser.recovery.spoilt) }
}

/// A syntax error has been reported.
struct Stop;

type Parsed<T> = Result<T, Stop>;

struct Parser<'a, 'p> {
    cursor: Cursor<'p, Kind>,
    /// The position at which the last statement, element or class began.
    item_start: usize,
    dialect: Dialect,
    recovery: recovery::Recovery,
    suspects: ends::Suspects,
    depth: u32,
    /// Whether the limit on nesting has been reported, which is done once.
    was_too_deep: bool,
    /// The types met so far in the current class.
    written_types: Vec<Type<'a>>,
    arena: &'a Bump,
    names: &'p mut Names,
    diagnostics: &'p mut Vec<Diagnostic>,
}

deref_to_cursor!(Parser, Kind);

impl<'a> Parser<'a, '_> {
    /// Whether the next token is an identifier spelt `word`.
    fn at_word(&self, word: &str) -> bool {
        self.peek() == Kind::Identifier && self.bytes(self.span()) == word.as_bytes()
    }

    fn expect(&mut self, kind: Kind) -> Parsed<Span> {
        if self.peek() == kind {
            Ok(self.advance())
        } else if self.starts_line() && self.advice().is_none() {
            Err(self.report(self.missing_after_line(kind)))
        } else {
            Err(self.expected(kind.description()))
        }
    }

    /// Takes the next token as a name.
    fn take_name(&mut self) -> Name {
        let span = self.advance();
        Name { symbol: self.names.intern(self.word(span)), span }
    }

    fn identifier(&mut self) -> Parsed<Name> {
        if self.peek() == Kind::Identifier { Ok(self.take_name()) } else { Err(self.expected_name()) }
    }

    fn feature_name(&mut self) -> Parsed<Name> {
        if self.peek() == Kind::IteratorName { Ok(self.take_name()) } else { self.identifier() }
    }

    /// One or more items with commas between them.
    fn list<T: Copy>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        let mut items = SmallVec::<[T; 2]>::new();
        loop {
            items.push(item(self)?);
            if !self.accept(Kind::Comma) {
                return Ok(self.arena.alloc_slice_copy(&items));
            }
        }
    }

    /// The item after `keyword`, if that is next.
    fn after<T>(&mut self, keyword: Kind, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.accept(keyword).then(|| item(self)).transpose()
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST_NESTING {
            let message = format!("this is nested more than {DEEPEST_NESTING} deep");
            if !std::mem::replace(&mut self.was_too_deep, true) {
                self.diagnostics.push(Diagnostic::error(self.span(), message));
            }
            return Err(Stop);
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }
}
