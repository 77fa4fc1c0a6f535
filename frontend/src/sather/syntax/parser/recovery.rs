//! Reporting syntax errors, and going on after them.
//!
//! A rule that fails reports the error and gives [`Stop`]; the nearest list of statements, elements or classes then
//! skips to its next item.

use super::{Parsed, Parser, Stop};
use crate::diagnostics::Diagnostic;
use crate::sather::syntax::token::Kind;
use crate::sather::syntax::tree::Block;
use crate::source::Span;

#[derive(Default)]
pub(super) struct Recovery {
    /// The position of the token last complained of. Further errors there only follow from the first.
    pub last_error: Option<usize>,
    /// Set when the blocks of the current class no longer add up, so that nothing more is said about it.
    pub is_lost: bool,
    /// Where the tree first departs from the text: in the current routine's body, or else outside every body.
    pub first_fault: Option<u32>,
    /// The statements of each routine from its first fault on.
    pub spoilt: Vec<Span>,
}

impl<'a> Parser<'a, '_> {
    /// Reports an error that was noticed at the next token.
    pub(super) fn report(&mut self, error: Diagnostic) -> Stop {
        let cause = self.foreign_keyword().or_else(|| self.surplus_end(&error));
        let is_lost = cause.is_some();
        self.report_mended(cause.unwrap_or(error));
        self.recovery.is_lost |= is_lost;
        self.note_fault();
        Stop
    }

    /// Reports an error that leaves no doubt about what was meant.
    pub(super) fn report_mended(&mut self, error: Diagnostic) {
        if self.recovery.last_error != Some(self.position) && self.peek() != Kind::Invalid && !self.recovery.is_lost {
            self.diagnostics.push(error);
        }
        self.recovery.last_error = Some(self.position);
    }

    pub(super) fn note_fault(&mut self) {
        let offset = self.previous_span().end;
        self.recovery.first_fault.get_or_insert(offset);
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek() {
            Kind::Identifier | Kind::IteratorName | Kind::AbstractName => format!("`{}`", self.word(self.span())),
            kind => kind.description().to_owned(),
        };
        let error = Diagnostic::error(self.span(), format!("expected {wanted}, found {found}"));
        self.advice().into_iter().fold(error, Diagnostic::help)
    }

    pub(super) fn expected(&mut self, wanted: &str) -> Stop {
        self.report(self.unexpected(wanted))
    }

    pub(super) fn expected_name(&mut self) -> Stop {
        let error = self.unexpected("a name");
        self.report(if self.peek().is_reserved_word() { error.label("this word is reserved") } else { error })
    }

    /// The error for a `token` that should have ended the previous line.
    pub(super) fn missing_after_line(&self, token: Kind) -> Diagnostic {
        let token = token.description();
        Diagnostic::error(self.previous_span(), format!("expected {token}")).label(format!("add {token} after this"))
    }

    /// Takes the `keyword` that opens the block of `header`. Indentation can show that it was merely left out.
    pub(super) fn open_block(&mut self, keyword: Kind, header: Span) -> Parsed<()> {
        if self.peek() != keyword && self.offset_from(header) > 0 && self.advice().is_none() {
            self.report(self.missing_after_line(keyword));
            return Ok(());
        }
        self.expect(keyword).map(drop)
    }

    /// The statements of a routine. Faults among them concern no other routine.
    pub(super) fn contained_block(&mut self) -> Block<'a> {
        let outer = self.recovery.first_fault.take();
        let statements = self.block();
        if let Some(fault) = std::mem::replace(&mut self.recovery.first_fault, outer) {
            let faulty = statements.iter().find(|statement| statement.span.end >= fault);
            let start = faulty.map_or(fault, |statement| statement.span.start.min(fault));
            self.recovery.spoilt.push(Span { start, ..self.span() });
        }
        statements
    }

    /// Items with semicolons between them, up to a token that `is_last` accepts.
    pub(super) fn sequence<T: Copy>(
        &mut self,
        is_last: impl Fn(&Self) -> bool,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> &'a [T] {
        let mut items = Vec::new();
        loop {
            while self.accept(Kind::Semicolon) {}
            if self.peek() == Kind::EndOfFile || is_last(self) {
                return self.arena.alloc_slice_copy(&items);
            }
            let start = self.position;
            self.item_start = start;
            match item(self) {
                Ok(parsed) => items.push(parsed),
                Err(Stop) => {
                    self.note_fault();
                    self.skip_item(start);
                }
            }
            if matches!(self.peek(), Kind::Semicolon | Kind::EndOfFile) || is_last(self) {
                continue;
            }
            if !self.starts_line() || self.peek() == Kind::Invalid {
                self.expected("`;`");
                self.skip_item(self.position);
            } else if self.position == start + 1 || self.foreign_keyword().is_some() {
                // A lone word, such as `begin`, may well be no statement at all.
                self.report(self.missing_after_line(Kind::Semicolon));
            } else {
                self.report_mended(self.missing_after_line(Kind::Semicolon));
            }
        }
    }

    /// Skips the faulty item that starts at `start`, keeping count of the blocks that open and close in it.
    fn skip_item(&mut self, start: usize) {
        let error = self.position;
        let starts_routine_or_block = |parser: &Self| match parser.peek() {
            Kind::If | Kind::Case | Kind::Typecase | Kind::Protect | Kind::Loop | Kind::Is => true,
            Kind::Par | Kind::Fork | Kind::Parloop => true,
            _ => parser.at_lock() || parser.at_with_near(),
        };
        self.position = start;
        let mut open = 0_usize;
        loop {
            let is_past_error = self.position >= error && self.position > start;
            match self.peek() {
                Kind::EndOfFile => break,
                _ if is_past_error && self.at_class() => break,
                Kind::Semicolon | Kind::End | Kind::Else | Kind::Elsif | Kind::When if open == 0 && is_past_error => {
                    break;
                }
                Kind::End => open = open.saturating_sub(1),
                // A reserved word that was used as a name opens nothing.
                _ if self.position == error && matches!(self.peek_ahead(1), Kind::Colon | Kind::Comma) => {}
                _ => open += usize::from(starts_routine_or_block(self)),
            }
            self.advance();
        }
        // Running into the next class or the end of the file is no new error.
        if self.peek() == Kind::EndOfFile || self.at_class() {
            self.recovery.last_error = Some(self.position);
        }
    }
}
