//! Reporting syntax errors, and going on after them.
//!
//! Where the `end`s do not add up, indentation decides which block is blamed.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed, Role, Stop, TokenKind};
use svm_frontend_base::source::Span;

use super::Parser;
use crate::syntax::lexer;
use crate::syntax::token::Kind;
use crate::syntax::tree::Code;

#[derive(Default)]
pub(super) struct Recovery {
    /// Whether the tree departs from the text: in the current routine's body, or else outside every body.
    has_faults: bool,
    /// Set when the blocks of the current class no longer add up, so that nothing more is said about it.
    has_abandoned_class: bool,
    /// The first block of the current class whose `end` is indented less than its start, and so may be another's.
    unclosed_block: Option<Span>,
    /// The latest `if` that follows an `else` on its line.
    else_if: Option<Span>,
    /// The position of the token last complained of. Further errors there only follow from the first.
    last_error: Option<usize>,
}

impl Recovery {
    pub fn has_faults(&self) -> bool {
        self.has_faults
    }

    pub fn has_abandoned_class(&self) -> bool {
        self.has_abandoned_class
    }

    pub fn start_class(&mut self) {
        (self.has_abandoned_class, self.unclosed_block) = (false, None);
    }

    /// Records that every block has had its `end`, whatever their indentation.
    pub fn note_blocks_closed(&mut self) {
        self.unclosed_block = None;
    }

    pub fn note_fault(&mut self) {
        self.has_faults = true;
    }

    pub fn note_else_if(&mut self, keyword: Span) {
        self.else_if = Some(keyword);
    }
}

impl<'a> Parser<'a, '_> {
    /// Reports `error`, or in its place the lost quote, invalid text or lost `end` that caused it.
    pub(super) fn report_cause(&mut self, mut error: Diagnostic) {
        let is_structural = matches!(self.peek(), Kind::Is | Kind::Class | Kind::EndOfFile | Kind::Colon)
            || matches!(self.peek(), Kind::Private | Kind::Shared | Kind::Constant);
        let unclosed_block = self.recovery.unclosed_block.filter(|_| is_structural);
        let runaway = self.runaway_string();
        if let Some(string) = runaway {
            error = lexer::unclosed_string(self.bytes(string), string);
        } else if self.peek() == Kind::Invalid {
            error = lexer::invalid(self.bytes(self.span()), self.span());
        } else if let Some(opener) = unclosed_block {
            let place = format!("the text stops making sense at `{}`", self.word(self.span()));
            error = Diagnostic::error(opener, format!("this `{}` has no `end`", self.word(opener)));
            if self.peek() != Kind::EndOfFile {
                error = error.related(self.span(), place);
            }
            if self.word(opener) == "if" && self.recovery.else_if.is_some_and(|it| it.start > opener.start) {
                error = error.help("`else if` opens a second `if`; write `elsif`");
            }
        }
        if self.recovery.last_error.replace(self.position) != Some(self.position) && !self.recovery.has_abandoned_class
        {
            self.diagnostics.push(error);
        }
        self.recovery.has_faults = true;
        self.recovery.has_abandoned_class |= unclosed_block.or(runaway).is_some();
        // After a lost quote, code and strings have changed places.
        while runaway.is_some() && self.peek() != Kind::EndOfFile {
            self.advance();
        }
    }

    /// Reports an error after which nothing in the class can be trusted.
    pub(super) fn abandon_class(&mut self, error: Diagnostic) -> Stop {
        let stop = self.report(error);
        self.recovery.has_abandoned_class = true;
        stop
    }

    /// Takes the `end` of the block that the keyword at `opener` starts.
    pub(super) fn close(&mut self, opener: Span) -> Parsed<()> {
        let is_outdented = || self.indentation(self.span()).zip(self.indentation(opener)).is_some_and(|(a, b)| a < b);
        let is_cut_short = matches!(self.peek(), Kind::Class | Kind::EndOfFile);
        if is_cut_short || (self.peek() == Kind::End && self.starts_line() && is_outdented()) {
            self.recovery.unclosed_block.get_or_insert(opener);
        }
        if self.accept(Kind::End) { Ok(()) } else { self.expected("`end`") }
    }

    /// The statements of a routine. A fault among them concerns no other routine, unless the class is abandoned.
    pub(super) fn routine_statements(&mut self) -> Code<'a> {
        let had_faults = std::mem::take(&mut self.recovery.has_faults);
        let statements = self.sequence(&[Kind::End], Self::statement);
        let code = if self.recovery.has_faults { Code::Malformed } else { Code::Body(statements) };
        self.recovery.has_faults = had_faults || self.recovery.has_abandoned_class;
        code
    }

    /// Items with semicolons between them, up to one of `closers` or the next class.
    pub(super) fn sequence<T: Copy>(&mut self, closers: &[Kind], item: fn(&mut Self) -> Parsed<T>) -> &'a [T] {
        let is_last = |kind| matches!(kind, Kind::Class | Kind::EndOfFile) || closers.contains(&kind);
        let mut items = Vec::new();
        loop {
            while self.accept(Kind::Semicolon) {}
            if is_last(self.peek()) || self.recovery.has_abandoned_class {
                return self.arena.alloc_slice_copy(&items);
            }
            let start = self.position;
            match item(self).map(|parsed| items.push(parsed)) {
                Ok(()) if self.peek() == Kind::Semicolon || is_last(self.peek()) => {}
                Ok(()) => {
                    self.report(self.missing(Kind::Semicolon));
                    if !self.starts_line() {
                        self.recover(start, closers);
                    }
                }
                Err(Stop) => self.recover(start, closers),
            }
        }
    }

    /// Skips the faulty item that starts at `start`, in a sequence that one of `closers` ends.
    fn recover(&mut self, start: usize, closers: &[Kind]) {
        if self.recovery.has_abandoned_class {
            return;
        }
        let mut open_brackets = 0_usize;
        let skipped = self.skip_item(start, |parser, skipping| {
            // A keyword that was used as a name opens nothing.
            let is_name = matches!(parser.peek_ahead(1), Kind::Colon | Kind::Comma | Kind::Assign);
            match parser.peek() {
                Kind::LeftParen => open_brackets += 1,
                Kind::RightParen => open_brackets = open_brackets.saturating_sub(1),
                _ => {}
            }
            match parser.peek() {
                kind if is_name && kind.is_reserved_word() => Role::Plain,
                Kind::Class if skipping.is_past_error => Role::Barrier,
                Kind::Semicolon if open_brackets == 0 || parser.ends_line_at(parser.position) => Role::Divider,
                Kind::End => Role::Closer,
                kind if closers.contains(&kind) => Role::Divider,
                Kind::If | Kind::Loop | Kind::Switch | Kind::Assert | Kind::Debug | Kind::Is => Role::Opener,
                _ => Role::Plain,
            }
        });
        self.recovery.has_abandoned_class = skipped.is_err();
    }
}
