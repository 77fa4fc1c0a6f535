//! A recursive-descent parser, with one file for each part of the grammar.
//!
//! This file has the rules that all parts share. What happens at an error is in [`recovery`] and [`slips`].

mod classes;
mod expressions;
mod recovery;
mod slips;
mod statements;

use bumpalo::Bump;

use super::lexer;
use super::token::Kind;
use super::tree::{Class, Name};
use crate::cursor::{Cursor, deref_to_cursor};
use crate::diagnostics::Diagnostic;
use crate::source::{SourceId, Span};

/// How deep statements, brackets and types may nest.
const DEEPEST_NESTING: u32 = 1_000;

/// The names that every class has, or that stand for a value. Nothing else may be called so.
const PREDEFINED: [&str; 14] = [
    "asize", "asize1", "asize2", "asize3", "asize4", "copy", "extend", "false", "new", "res", "self", "true", "type",
    "void",
];

/// Who wrote a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Program,
    /// Here alone a name may start with `_`, so that no heir can reach or replace what it names.
    Library,
}

/// What could be parsed of a file.
pub(crate) struct File<'a> {
    pub classes: &'a [Class<'a>],
    /// Whether the syntax errors, if any, are all inside the bodies of routines.
    pub has_all_declarations: bool,
}

/// Parses `text`, which spans call `source`, and adds its errors and warnings to `diagnostics`.
pub(crate) fn parse<'a>(
    text: &[u8],
    source: SourceId,
    origin: Origin,
    arena: &'a Bump,
    diagnostics: &mut Vec<Diagnostic>,
) -> File<'a> {
    let tokens = lexer::tokenize(text);
    let (cursor, recovery) = (Cursor::new(text, source, &tokens), recovery::Recovery::default());
    let mut parser = Parser { cursor, origin, depth: 0, links: 0, recovery, arena, diagnostics };
    let classes = parser.file();
    File { classes, has_all_declarations: !parser.recovery.is_spoilt }
}

/// A syntax error has been reported.
struct Stop;

type Parsed<T> = Result<T, Stop>;

struct Parser<'a, 'p> {
    cursor: Cursor<'p, Kind>,
    origin: Origin,
    depth: u32,
    /// The operators, calls and subscripts so far in the outermost expression, which bound its tree's height.
    links: u32,
    recovery: recovery::Recovery,
    arena: &'a Bump,
    diagnostics: &'p mut Vec<Diagnostic>,
}

deref_to_cursor!(Parser, Kind);

impl<'a> Parser<'a, '_> {
    fn expect(&mut self, kind: Kind) -> Parsed<Span> {
        if self.peek() == kind { Ok(self.advance()) } else { Err(self.missing(kind)) }
    }

    fn name(&mut self) -> Parsed<Name<'a>> {
        if self.peek() != Kind::Identifier {
            let error = self.unexpected("a name");
            return Err(self.report(if self.peek().is_reserved_word() {
                error.label("this word is reserved")
            } else {
                error
            }));
        }
        let span = self.advance();
        let text = self.arena.alloc_str(self.word(span));
        if text.starts_with('_') && self.origin == Origin::Program {
            self.diagnostics.push(Diagnostic::error(span, "a name starts with a letter"));
        }
        Ok(Name { text, span })
    }

    /// The name of a feature or a variable, where it is declared.
    fn new_name(&mut self) -> Parsed<Name<'a>> {
        let name = self.name()?;
        if PREDEFINED.contains(&name.text) {
            let message = format!("`{}` is predefined, and cannot be declared or overridden", name.text);
            self.diagnostics.push(Diagnostic::error(name.span, message));
            self.recovery.is_spoilt = true;
        }
        Ok(name)
    }

    /// One or more items with commas between them.
    fn list<T: Copy>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        let mut items = vec![item(self)?];
        while self.accept(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(self.arena.alloc_slice_copy(&items))
    }

    /// The list between `open` and `close`, or an empty one if `open` is not next.
    fn bracketed<T: Copy>(
        &mut self,
        [open, close]: [Kind; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        if !self.accept(open) {
            return Ok(&[]);
        }
        let items = self.nested(|parser| parser.list(item))?;
        self.expect(close)?;
        Ok(items)
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST_NESTING {
            let message = format!("this is nested more than {DEEPEST_NESTING} deep");
            return Err(self.abandon_class(Diagnostic::error(self.span(), message)));
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }
}
