//! Says what is wrong at an unexpected token, and finds the place to go on.

use super::{Failed, Kind, Parsed, Parser};
use crate::diagnostics::Diagnostic;
use crate::source::{Span, decode};

impl Parser<'_, '_> {
    pub(super) fn expected<T>(&mut self, wanted: &str) -> Parsed<T> {
        let error = self.unexpected(wanted);
        self.fail(error)
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let span = self.span();
        let found = match self.peek() {
            Kind::Identifier => format!("`{}`", decode(self.bytes(span))),
            kind => kind.description().to_owned(),
        };
        let error = Diagnostic::error(span, format!("expected {wanted}, found {found}"));
        let previous = self.bytes(self.previous_span());
        match (previous, self.peek(), self.peek_ahead(1)) {
            (b"until", ..) => error.help("write `while not ... loop`, or call `until!(...)` inside the loop"),
            (b"return", ..) => error.help("`return` takes no value: assign the result to `res`"),
            (b"!", Kind::Equal, _) => error.help("inequality is `/=`"),
            (b"=", Kind::Equal, _) => error.help("equality is `=`"),
            (b"::", Kind::Equal, _) | (_, Kind::DoubleColon, Kind::Equal) => {
                error.help("a declaration gives its type: `name: TYPE := value`")
            }
            (_, kind, Kind::Colon | Kind::Comma | Kind::Becomes) if kind.is_reserved_word() => {
                error.note(format!("{found} is a reserved word"))
            }
            (_, kind, _) if kind.is_reserved_word() && wanted == "a name" => {
                error.note(format!("{found} is a reserved word"))
            }
            _ => error,
        }
    }

    /// Takes the `end` of the construct that starts at `opener`.
    pub(super) fn end_of(&mut self, opener: Span) -> Parsed<()> {
        if self.accept(Kind::End) {
            return Ok(());
        }
        let error = self.unexpected("`end`").related(opener, "to close this");
        self.fail(error)
    }

    pub(super) fn is_at_class(&self) -> bool {
        (0..3)
            .map(|distance| self.peek_ahead(distance))
            .find(|kind| !matches!(kind, Kind::External | Kind::Abstract | Kind::Value))
            == Some(Kind::Class)
            || self.peek() == Kind::EndOfFile
    }

    /// Skips the statement or feature that starts at the token `start`, in which there was an error.
    /// Fails if its end cannot be told, so that the rest of the class is given up.
    pub(super) fn skip_item(&mut self, start: usize, is_feature: bool) -> Parsed<()> {
        if self.is_at_class() {
            return Err(Failed);
        }
        let error_at = std::mem::replace(&mut self.position, start);
        let (mut open, mut may_start_method) = (0, is_feature);
        while !self.is_at_class() {
            match self.peek() {
                Kind::Is if !std::mem::take(&mut may_start_method) => {
                    if self.position >= error_at
                        && let Some(error) = self.errors.last_mut()
                    {
                        *error = error.clone().help("a method starts here, so an `end` may be missing above");
                    }
                    break;
                }
                Kind::Is | Kind::If | Kind::Loop | Kind::Case | Kind::Typecase | Kind::Begin => open += 1,
                Kind::OpenParen if self.kind_at(self.closers[self.position]) == Kind::CloseParen => {
                    self.position = self.closers[self.position];
                }
                Kind::Semicolon | Kind::End | Kind::Else | Kind::Elsif | Kind::When | Kind::Except if open == 0 => {
                    if self.position >= error_at && self.position > start {
                        return Ok(());
                    }
                    break;
                }
                Kind::End => open -= 1,
                _ => {}
            }
            self.position += 1;
        }
        // Nothing around the item can be trusted to end either.
        while !self.is_at_class() {
            self.position += 1;
        }
        Err(Failed)
    }
}
