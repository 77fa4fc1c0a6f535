//! Finds the place to go on after a syntax error.

use svm_frontend_base::parsing::{Parse, Parsed, Role, Stop};
use svm_frontend_base::source::Span;

use super::{Kind, Parser};

/// What was being parsed when an error was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Feature,
    Statement,
}

impl Parser<'_, '_> {
    /// Takes the `end` of the construct that starts at `opener`.
    pub(super) fn end_of(&mut self, opener: Span) -> Parsed<()> {
        if self.accept(Kind::End) {
            return Ok(());
        }
        let error = self.unexpected("`end`").related(opener, "to close this");
        self.fail(error)
    }

    /// Whether the next token starts a class, or ends the file.
    pub(super) fn is_at_class(&self) -> bool {
        let mut ahead = (0..3).map(|distance| self.peek_ahead(distance));
        let after_modifiers = ahead.find(|kind| !matches!(kind, Kind::External | Kind::Abstract | Kind::Value));
        after_modifiers == Some(Kind::Class) || self.peek() == Kind::EndOfFile
    }

    /// Skips the `item` that starts at the token `start`, in which there was an error.
    /// Fails if its end cannot be told, so that the rest of the class is given up.
    pub(super) fn recover(&mut self, start: usize, item: Item) -> Parsed<()> {
        if self.is_at_class() {
            return Err(Stop);
        }
        // A feature has at most one `is`, and a statement has none.
        let mut may_start_method = item == Item::Feature;
        let skipped = self.skip_item(start, |parser, skipping| match parser.peek() {
            _ if parser.is_at_class() => Role::Barrier,
            Kind::Is if !std::mem::take(&mut may_start_method) => {
                if parser.position >= skipping.error_at
                    && let Some(error) = parser.errors.last_mut()
                {
                    *error = error.clone().help("a method starts here, so an `end` may be missing above");
                }
                Role::Barrier
            }
            Kind::Is | Kind::If | Kind::Loop | Kind::Case | Kind::Typecase | Kind::Begin => Role::Opener,
            Kind::OpenParen if parser.kind_at(parser.closers[parser.position]) == Kind::CloseParen => {
                parser.position = parser.closers[parser.position];
                Role::Plain
            }
            kind @ (Kind::Semicolon | Kind::End | Kind::Else | Kind::Elsif | Kind::When | Kind::Except) => match kind {
                // The item cannot have ended before its error, so the count of blocks is wrong.
                _ if skipping.open_blocks == 0 && !skipping.is_past_error => Role::Barrier,
                Kind::End => Role::Closer,
                _ => Role::Divider,
            },
            _ => Role::Plain,
        });
        // Nothing around such an item can be trusted to end either.
        skipped.inspect_err(|Stop| self.skip_to_class())
    }

    pub(super) fn skip_to_class(&mut self) {
        while !self.is_at_class() {
            self.advance();
        }
    }
}
