//! A recursive-descent parser. After an error it goes on with the next function or type definition.

mod declarations;
mod expressions;
mod structures;

use super::Files;
use super::token::{Kind, Token};
use super::tree::{self, Name, Unit};
use crate::diagnostics::Diagnostic;
use crate::source::{Span, decode};

/// Bounds the recursion of every later pass. Each `elseif` and each range of a `cross` is a level.
const DEEPEST: usize = 500;

pub(super) fn parse(tokens: &[Token], files: &mut Files) -> Option<Unit> {
    let mut parser = Parser { tokens, next: 0, files, depth: 0, has_lost_declaration: false };
    parser.unit().filter(|_| !parser.has_lost_declaration)
}

/// A routine that gives `None` has reported an error.
struct Parser<'p> {
    tokens: &'p [Token],
    next: usize,
    files: &'p mut Files,
    depth: usize,
    has_lost_declaration: bool,
}

impl Parser<'_> {
    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Kind {
        self.token(0).kind
    }

    fn advance(&mut self) -> Token {
        let token = self.token(0);
        self.next += usize::from(token.kind != Kind::EndOfFile);
        token
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let is_next = self.peek() == kind;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, kind: Kind) -> Option<()> {
        if self.eat(kind) { Some(()) } else { self.unexpected(kind.description()) }
    }

    fn text(&self, span: Span) -> &[u8] {
        &self.files.sources.get(span.source).bytes()[span.start as usize..span.end as usize]
    }

    /// From `start` to the end of the last token that was taken.
    fn since(&self, start: Span) -> Span {
        tree::joined(start, self.tokens[self.next.saturating_sub(1)].span)
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        // The lexer has explained invalid text better.
        if self.peek() != Kind::Invalid {
            self.files.diagnostics.push(error);
        }
        None
    }

    fn unexpected<T>(&mut self, wanted: &str) -> Option<T> {
        self.fail(self.complaint(wanted))
    }

    fn complaint(&self, wanted: &str) -> Diagnostic {
        let Token { kind, span } = self.token(0);
        let found = match kind {
            Kind::Name | Kind::Number => format!("`{}`", decode(self.text(span))),
            _ => kind.description().to_owned(),
        };
        let error = Diagnostic::error(span, format!("expected {wanted}, found {found}"));
        match (kind, self.token(1).kind) {
            (Kind::Name, Kind::Becomes) => error.help("definitions are separated by `;`"),
            (Kind::Period, Kind::Number) => error.help("a real number starts with a digit, as in `0.5`"),
            (Kind::Equal, _) if wanted.contains(":=") => error.help("`:=` defines a name, and `=` compares"),
            (_, Kind::Becomes | Kind::Colon) if kind.is_reserved() => error.note(format!("{found} is a reserved word")),
            _ if kind.is_reserved() && wanted == Kind::Name.description() => {
                error.note(format!("{found} is a reserved word"))
            }
            _ => error,
        }
    }

    /// Takes `end` and the word that repeats `opener`.
    fn end(&mut self, opener: Token) -> Option<()> {
        let word = opener.kind.description().trim_matches('`');
        if self.eat(Kind::End) && self.eat(opener.kind) {
            return Some(());
        }
        self.fail(self.complaint(&format!("`end {word}`")).related(opener.span, format!("to end this `{word}`")))
    }

    fn name(&mut self) -> Option<Name> {
        let span = self.token(0).span;
        self.expect(Kind::Name)?;
        let lower = decode(self.text(span)).to_ascii_lowercase();
        Some(Name { symbol: self.files.names.get_or_intern(lower), span })
    }

    fn optional_name(&mut self) -> Option<Name> {
        if self.peek() == Kind::Name { self.name() } else { None }
    }

    fn names(&mut self) -> Option<Vec<Name>> {
        self.separated(Kind::Comma, Self::name)
    }

    fn separated<T>(&mut self, separator: Kind, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Some(items)
    }

    /// Items with semicolons between them, and perhaps after them, up to one of `followers`.
    fn items<T>(&mut self, followers: &[Kind], mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Kind::Semicolon) && !followers.contains(&self.peek()) {
            items.push(item(self)?);
        }
        Some(items)
    }

    fn bracketed<T>(&mut self, contents: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.enclosed(Kind::OpenBracket, Kind::CloseBracket, contents)
    }

    fn parenthesized<T>(&mut self, contents: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.enclosed(Kind::OpenParen, Kind::CloseParen, contents)
    }

    fn enclosed<T>(&mut self, open: Kind, close: Kind, contents: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let opener = self.token(0).span;
        self.expect(open)?;
        let contents = contents(self)?;
        if self.eat(close) {
            return Some(contents);
        }
        self.fail(self.complaint(close.description()).related(opener, "to close this"))
    }

    /// Parses one level down. Any further levels that `contents` takes are given back too.
    fn nested<T>(&mut self, contents: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let depth = self.depth;
        let parsed = self.descend(1).and_then(|()| contents(self));
        self.depth = depth;
        parsed
    }

    fn descend(&mut self, levels: usize) -> Option<()> {
        self.depth += levels;
        if self.depth <= DEEPEST {
            return Some(());
        }
        let message = format!("the program is nested more than {DEEPEST} deep");
        self.fail(Diagnostic::error(self.token(0).span, message).help("move a part into a function of its own"))
    }
}
