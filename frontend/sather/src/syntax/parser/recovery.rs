//! Going on after a syntax error, and noting which part of the tree it has spoilt.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed, Role, Stop, TokenKind};
use svm_frontend_base::source::Span;

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::Block;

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

    pub(super) fn expected_name<T>(&mut self) -> Parsed<T> {
        let error = self.unexpected("a name");
        self.fail(if self.peek().is_reserved_word() { error.label("this word is reserved") } else { error })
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
                    self.recover(start);
                }
            }
            if matches!(self.peek(), Kind::Semicolon | Kind::EndOfFile) || is_last(self) {
                continue;
            }
            if !self.starts_line() || self.peek() == Kind::Invalid {
                self.report(self.unexpected("`;`"));
                self.recover(self.position);
            } else if self.position == start + 1 || self.foreign_keyword().is_some() {
                // A lone word, such as `begin`, may well be no statement at all.
                self.report(self.missing_after_line(Kind::Semicolon));
            } else {
                self.report_mended(self.missing_after_line(Kind::Semicolon));
            }
        }
    }

    /// Skips the faulty statement or element that starts at `start`.
    fn recover(&mut self, start: usize) {
        _ = self.skip_item(start, |parser, skipping| match parser.peek() {
            _ if skipping.is_past_error && parser.at_class() => Role::Barrier,
            Kind::End => Role::Closer,
            Kind::Semicolon | Kind::Else | Kind::Elsif | Kind::When => Role::Divider,
            // A reserved word that was used as a name opens nothing.
            _ if parser.position == skipping.error_at && matches!(parser.peek_ahead(1), Kind::Colon | Kind::Comma) => {
                Role::Plain
            }
            Kind::If | Kind::Case | Kind::Typecase | Kind::Protect | Kind::Loop | Kind::Is => Role::Opener,
            Kind::Par | Kind::Fork | Kind::Parloop => Role::Opener,
            _ if parser.at_lock() || parser.at_with_near() => Role::Opener,
            _ => Role::Plain,
        });
        // Running into the next class or the end of the file is no new error.
        if self.peek() == Kind::EndOfFile || self.at_class() {
            self.recovery.last_error = Some(self.position);
        }
    }
}
