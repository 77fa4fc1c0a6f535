//! A recursive-descent parser. After an error it goes on with the next function or type definition.

mod declarations;
mod expressions;
mod structures;

use lasso::Rodeo;
use svm_frontend_base::deref_to_cursor;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Cursor, Parse, Parsed, Stop, TokenKind};

use super::Files;
use super::token::{Kind, Token};
use super::tree::{Name, Unit};

/// Gives nothing if a syntax error has lost a declaration.
pub(super) fn parse(tokens: &[Token], files: &mut Files) -> Option<Unit> {
    let Files { sources, names, diagnostics } = files;
    let mut parser = Parser { cursor: Cursor::new(sources, tokens), names, diagnostics, has_lost_declaration: false };
    parser.unit().ok().filter(|_| !parser.has_lost_declaration)
}

struct Parser<'f, 't> {
    cursor: Cursor<'t, Kind>,
    names: &'f mut Rodeo,
    diagnostics: &'f mut Vec<Diagnostic>,
    has_lost_declaration: bool,
}

deref_to_cursor!(Parser, Kind);

impl<'t> Parse<'t> for Parser<'_, 't> {
    type Kind = Kind;

    const QUOTED: &'static [Kind] = &[Kind::Name, Kind::Number];
    /// Each `elseif` and each range of a `cross` is a level.
    const DEEPEST: usize = 500;

    fn report(&mut self, error: Diagnostic) -> Stop {
        // The lexer has explained invalid text better.
        if self.peek() != Kind::Invalid {
            self.diagnostics.push(error);
        }
        Stop
    }

    fn report_too_deep(&mut self) -> Stop {
        let message = format!("the program is nested more than {} deep", Self::DEEPEST);
        self.report(Diagnostic::error(self.span(), message).help("move a part into a function of its own"))
    }

    fn advise(&self, error: Diagnostic, wanted: &str) -> Diagnostic {
        let is_meant_as_name =
            wanted == Kind::Name.description() || matches!(self.peek_ahead(1), Kind::Becomes | Kind::Colon);
        match (self.peek(), self.peek_ahead(1)) {
            (Kind::Name, Kind::Becomes) => error.help("definitions are separated by `;`"),
            (Kind::Period, Kind::Number) => error.help("a real number starts with a digit, as in `0.5`"),
            (Kind::Equal, _) if wanted.contains(":=") => error.help("`:=` defines a name, and `=` compares"),
            (kind, _) if kind.is_reserved_word() && is_meant_as_name => {
                error.note(format!("{} is a reserved word", kind.description()))
            }
            _ => error,
        }
    }
}

impl Parser<'_, '_> {
    /// Takes the keyword that opens a construct, and gives it for [`Self::end`].
    fn opener(&mut self) -> Token {
        let opener = self.token();
        self.advance();
        opener
    }

    /// Takes `end` and the word that repeats `opener`.
    fn end(&mut self, opener: Token) -> Parsed<()> {
        let word = opener.kind.description().trim_matches('`');
        if self.accept(Kind::End) && self.accept(opener.kind) {
            return Ok(());
        }
        self.fail(self.unexpected(&format!("`end {word}`")).related(opener.span, format!("to end this `{word}`")))
    }

    fn name(&mut self) -> Parsed<Name> {
        let span = self.expect(Kind::Name)?;
        let lower_case = self.word(span).to_ascii_lowercase();
        Ok(Name { symbol: self.names.get_or_intern(lower_case), span })
    }

    fn optional_name(&mut self) -> Parsed<Option<Name>> {
        (self.peek() == Kind::Name).then(|| self.name()).transpose()
    }

    fn names(&mut self) -> Parsed<Vec<Name>> {
        self.separated(Kind::Comma, Self::name)
    }

    /// Items with semicolons between them, and perhaps after them, up to one of `followers`.
    fn items<T>(&mut self, followers: &[Kind], mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(Kind::Semicolon) && !followers.contains(&self.peek()) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn bracketed<T>(&mut self, contents: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.enclosed(Kind::OpenBracket, Kind::CloseBracket, contents)
    }

    fn parenthesized<T>(&mut self, contents: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.enclosed(Kind::OpenParen, Kind::CloseParen, contents)
    }

    fn enclosed<T>(&mut self, open: Kind, close: Kind, contents: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opener = self.expect(open)?;
        let contents = contents(self)?;
        if self.accept(close) {
            return Ok(contents);
        }
        self.fail(self.missing(close).related(opener, "to close this"))
    }
}
