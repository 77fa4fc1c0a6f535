//! A recursive-descent parser, with one file for each part of the grammar.
//!
//! This file has the rules that all parts share. What happens at an error is in [`recovery`] and [`slips`].

mod classes;
mod expressions;
mod recovery;
mod slips;
mod statements;

use bumpalo::Bump;
use svm_frontend_base::deref_to_cursor;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Cursor, Parse, Parsed, Stop, TokenKind};
use svm_frontend_base::source::{SourceId, SourceMap};

use super::lexer;
use super::token::Kind;
use super::tree::{Class, Name};

/// The names that every class has, or that stand for a value. Nothing else may be called so.
const PREDEFINED: [&str; 14] = [
    "asize", "asize1", "asize2", "asize3", "asize4", "copy", "extend", "false", "new", "res", "self", "true", "type",
    "void",
];

/// Who wrote a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Program,
    /// The standard library, which alone may write an [internal name](is_internal_name).
    Library,
}

/// Whether `name` is one such as `_VM`, which no program can write, and so neither reach nor replace.
pub(crate) fn is_internal_name(name: &str) -> bool {
    name.starts_with('_')
}

/// What could be parsed of a file.
pub(crate) struct File<'a> {
    pub classes: &'a [Class<'a>],
    /// Whether the syntax errors, if any, are all inside the bodies of routines.
    pub has_all_declarations: bool,
}

/// Parses the file `source`, and adds its errors and warnings to `diagnostics`.
pub(crate) fn parse<'a>(
    sources: &SourceMap,
    source: SourceId,
    origin: Origin,
    arena: &'a Bump,
    diagnostics: &mut Vec<Diagnostic>,
) -> File<'a> {
    let tokens = lexer::tokenize(sources.get(source).bytes(), source);
    let (cursor, recovery) = (Cursor::new(sources, &tokens), recovery::Recovery::default());
    let mut parser = Parser { cursor, origin, links: 0, recovery, arena, diagnostics };
    let classes = parser.file();
    File { classes, has_all_declarations: !parser.recovery.has_faults() }
}

struct Parser<'a, 'p> {
    cursor: Cursor<'p, Kind>,
    origin: Origin,
    /// The operators, calls and subscripts so far in the outermost expression, which bound its tree's height.
    links: u32,
    recovery: recovery::Recovery,
    arena: &'a Bump,
    diagnostics: &'p mut Vec<Diagnostic>,
}

deref_to_cursor!(Parser, Kind);

impl<'p> Parse<'p> for Parser<'_, 'p> {
    type Kind = Kind;

    const QUOTED: &'static [Kind] = &[Kind::Identifier];
    const DEEPEST: usize = 1_000;

    fn report(&mut self, error: Diagnostic) -> Stop {
        self.report_cause(error);
        Stop
    }

    fn report_too_deep(&mut self) -> Stop {
        self.abandon_class(Diagnostic::error(self.span(), format!("this is nested more than {} deep", Self::DEEPEST)))
    }

    fn advise(&self, error: Diagnostic, _wanted: &str) -> Diagnostic {
        self.advice().into_iter().fold(error, Diagnostic::help)
    }

    fn blames_previous_line(&self) -> bool {
        self.starts_line() && self.advice().is_none()
    }
}

impl<'a> Parser<'a, '_> {
    fn name(&mut self) -> Parsed<Name<'a>> {
        if self.peek() != Kind::Identifier {
            let error = self.unexpected("a name");
            return self.fail(if self.peek().is_reserved_word() {
                error.label("this word is reserved")
            } else {
                error
            });
        }
        let span = self.advance();
        let text = self.arena.alloc_str(self.word(span));
        if is_internal_name(text) && self.origin == Origin::Program {
            self.diagnostics.push(Diagnostic::error(span, "a name starts with a letter"));
        }
        Ok(Name { text, span })
    }

    /// The name of a feature or a variable, where it is declared.
    fn declared_name(&mut self) -> Parsed<Name<'a>> {
        let name = self.name()?;
        if PREDEFINED.contains(&name.text) {
            let message = format!("`{}` is predefined, and cannot be declared or overridden", name.text);
            self.diagnostics.push(Diagnostic::error(name.span, message));
            self.recovery.note_fault();
        }
        Ok(name)
    }

    /// One or more items with commas between them.
    fn list<T: Copy>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        self.separated(Kind::Comma, item).map(|items| &*self.arena.alloc_slice_copy(&items))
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
}
