//! The rules that every grammar has, the wording of their errors, and skipping past an error.
//!
//! A rule that fails reports its error and gives [`Stop`]. The nearest list of items then skips to its next one.

use std::ops::DerefMut;

use super::{Cursor, TokenKind};
use crate::diagnostics::Diagnostic;
use crate::source::{Span, decode};

/// A syntax error has been reported.
pub struct Stop;

/// What a rule gives.
pub type Parsed<T> = Result<T, Stop>;

/// A parser. Its language decides which errors are worth reporting and what advice goes with them.
pub trait Parse<'t>: DerefMut<Target = Cursor<'t, Self::Kind>> + Sized {
    type Kind: TokenKind;

    /// The kinds of token, such as names, that a message quotes instead of describing.
    const QUOTED: &'static [Self::Kind];

    /// How many levels a tree may have.
    const DEEPEST: usize;

    /// Reports an error that was noticed at the next token, unless it only follows from an earlier one.
    fn report(&mut self, error: Diagnostic) -> Stop;

    /// Reports that the next token lies below [`Self::DEEPEST`].
    fn report_too_deep(&mut self) -> Stop;

    /// Adds what was most likely meant to `error`, which says that the next token is not the one that was `wanted`.
    fn advise(&self, error: Diagnostic, wanted: &str) -> Diagnostic;

    /// Whether a token that is missing here more likely belongs at the end of the previous line.
    fn blames_previous_line(&self) -> bool {
        false
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Parsed<T> {
        Err(self.report(error))
    }

    /// The error "expected `wanted`, found" the next token.
    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let (kind, span) = (self.peek(), self.span());
        let found = match Self::QUOTED.contains(&kind) {
            true => format!("`{}`", decode(self.bytes(span))),
            false => kind.description().to_owned(),
        };
        self.advise(Diagnostic::error(span, format!("expected {wanted}, found {found}")), wanted)
    }

    /// Fails with [`Self::unexpected`].
    fn expected<T>(&mut self, wanted: &str) -> Parsed<T> {
        self.fail(self.unexpected(wanted))
    }

    /// The error for a `kind` that should have ended the previous line.
    fn missing_after_line(&self, kind: Self::Kind) -> Diagnostic {
        let token = kind.description();
        Diagnostic::error(self.previous_span(), format!("expected {token}")).label(format!("add {token} after this"))
    }

    /// The error for a `kind` that should be next.
    fn missing(&self, kind: Self::Kind) -> Diagnostic {
        if self.blames_previous_line() { self.missing_after_line(kind) } else { self.unexpected(kind.description()) }
    }

    /// Takes the next token, which must be a `kind`.
    fn expect(&mut self, kind: Self::Kind) -> Parsed<Span> {
        if self.peek() == kind { Ok(self.advance()) } else { self.fail(self.missing(kind)) }
    }

    /// The item after `kind`, if that is next.
    fn after<T>(&mut self, kind: Self::Kind, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.accept(kind).then(|| item(self)).transpose()
    }

    /// One or more items with a `separator` between them.
    fn separated<T>(&mut self, separator: Self::Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses a `construct` one level down.
    fn nested<T>(&mut self, construct: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.nesting.enter();
        let parsed = self.nest_rest(1).and_then(|()| construct(self));
        self.nesting.leave(outer, parsed.is_ok());
        parsed
    }

    /// Puts the rest of the current construct `levels` down, as each further branch of a conditional does.
    fn nest_rest(&mut self, levels: usize) -> Parsed<()> {
        if self.nesting.lower_rest(levels) <= Self::DEEPEST { Ok(()) } else { Err(self.report_too_deep()) }
    }

    /// Puts what has been parsed of the current construct one level down, as the second `+` of `a + b + c` does.
    fn nest_parsed(&mut self) -> Parsed<()> {
        if self.nesting.lower_parsed() <= Self::DEEPEST { Ok(()) } else { Err(self.report_too_deep()) }
    }

    /// Skips an item that starts at the position `start`, and in which the next token was found to be wrong.
    ///
    /// It goes over the item again and counts its blocks, asking `role_of` about each token. It fails, with no further
    /// error, if it comes to a [`Role::Barrier`] or the end of the file before the end of the item.
    fn skip_item(&mut self, start: usize, mut role_of: impl FnMut(&mut Self, Skipping) -> Role) -> Parsed<()> {
        let error_at = std::mem::replace(&mut self.position, start);
        let mut open_blocks = 0_usize;
        while self.peek() != Self::Kind::END_OF_FILE {
            let is_past_error = self.position >= error_at && self.position > start;
            match role_of(self, Skipping { error_at, is_past_error, open_blocks }) {
                Role::Barrier => break,
                Role::Divider | Role::Closer if is_past_error && open_blocks == 0 => return Ok(()),
                Role::Opener => open_blocks += 1,
                Role::Closer => open_blocks = open_blocks.saturating_sub(1),
                Role::Divider | Role::Plain => {}
            }
            self.advance();
        }
        Err(Stop)
    }
}

/// How far [`Parse::skip_item`] has come.
#[derive(Clone, Copy)]
pub struct Skipping {
    /// The position of the token that was wrong.
    pub error_at: usize,
    /// Whether the item may end here: the error has been reached, and at least one token has been skipped.
    pub is_past_error: bool,
    pub open_blocks: usize,
}

/// What a token means to [`Parse::skip_item`].
pub enum Role {
    /// Opens a block, as `if` does.
    Opener,
    /// Closes a block, as `end` does, or else follows the item.
    Closer,
    /// Follows the item unless a block is open, as `;` and `else` do.
    Divider,
    /// Cannot be part of the item, as the start of a class cannot.
    Barrier,
    Plain,
}
