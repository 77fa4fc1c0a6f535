//! A recursive-descent parser, with one file for each part of the grammar.
//!
//! This file has the cursor and the recovery from errors. A rule that fails reports the error and gives [`Stop`]; the
//! nearest list of statements, elements or classes then skips to its next item.

mod classes;
mod expressions;
mod parallel;
mod statements;
mod types;

use bumpalo::Bump;
use smallvec::SmallVec;

use super::token::{Kind, Token};
use super::tree::{Class, Name, Type};
use super::{Names, lexer};
use crate::diagnostics::Diagnostic;
use crate::source::{SourceId, Span};

/// How deep statements, brackets and types may nest.
const DEEPEST_NESTING: u32 = 1_000;

/// The classes of a file. They are incomplete if an error was added to `diagnostics`.
pub(crate) fn parse<'a>(
    text: &[u8],
    source: SourceId,
    arena: &'a Bump,
    names: &mut Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> &'a [Class<'a>] {
    let tokens = lexer::tokenize(text, source, diagnostics);
    let mut parser = Parser {
        text,
        source,
        tokens,
        position: 0,
        last_error: None,
        depth: 0,
        was_too_deep: false,
        written_types: Vec::new(),
        arena,
        names,
        diagnostics,
    };
    parser.file()
}

/// A syntax error has been reported.
struct Stop;

type Parsed<T> = Result<T, Stop>;

struct Parser<'a, 'p> {
    text: &'p [u8],
    source: SourceId,
    tokens: Vec<Token>,
    position: usize,
    /// The position of the token last complained of. Further errors there only follow from the first.
    last_error: Option<usize>,
    depth: u32,
    /// Whether the limit on nesting has been reported, which is done once.
    was_too_deep: bool,
    /// The types met so far in the current class.
    written_types: Vec<Type<'a>>,
    arena: &'a Bump,
    names: &'p mut Names,
    diagnostics: &'p mut Vec<Diagnostic>,
}

impl<'a, 'p> Parser<'a, 'p> {
    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Kind {
        self.token(0).kind
    }

    fn peek_ahead(&self, ahead: usize) -> Kind {
        self.token(ahead).kind
    }

    fn span_of(&self, token: Token) -> Span {
        Span { source: self.source, start: token.start, end: token.end }
    }

    fn span(&self) -> Span {
        self.span_of(self.token(0))
    }

    fn previous_span(&self) -> Span {
        self.span_of(self.tokens[self.position.saturating_sub(1)])
    }

    /// From `start` to the last token taken.
    fn span_from(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    fn bytes(&self, span: Span) -> &'p [u8] {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The text of a name or a number, which is ASCII.
    fn word(&self, span: Span) -> &'p str {
        str::from_utf8(self.bytes(span)).unwrap_or_default()
    }

    /// Whether the next token is an identifier spelt `word`.
    fn at_word(&self, word: &str) -> bool {
        self.peek() == Kind::Identifier && self.bytes(self.span()) == word.as_bytes()
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    fn accept(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind) -> Parsed<Span> {
        if self.peek() == kind { Ok(self.advance()) } else { Err(self.expected(kind.description())) }
    }

    /// Takes the next token as a name.
    fn take_name(&mut self) -> Name {
        let span = self.advance();
        Name { symbol: self.names.intern(self.word(span)), span }
    }

    fn identifier(&mut self) -> Parsed<Name> {
        if self.peek() == Kind::Identifier { Ok(self.take_name()) } else { Err(self.expected_name()) }
    }

    fn feature_name(&mut self) -> Parsed<Name> {
        if self.peek() == Kind::IteratorName { Ok(self.take_name()) } else { self.identifier() }
    }

    /// One or more items with commas between them.
    fn list<T: Copy>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        let mut items = SmallVec::<[T; 2]>::new();
        loop {
            items.push(item(self)?);
            if !self.accept(Kind::Comma) {
                return Ok(self.arena.alloc_slice_copy(&items));
            }
        }
    }

    /// The item after `keyword`, if that is next.
    fn after<T>(&mut self, keyword: Kind, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.accept(keyword).then(|| item(self)).transpose()
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST_NESTING {
            let message = format!("this is nested more than {DEEPEST_NESTING} deep");
            if !std::mem::replace(&mut self.was_too_deep, true) {
                self.diagnostics.push(Diagnostic::error(self.span(), message));
            }
            return Err(Stop);
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    /// Reports an error that was noticed at the next token.
    fn report(&mut self, error: Diagnostic) -> Stop {
        if self.last_error != Some(self.position) && self.peek() != Kind::Invalid {
            self.diagnostics.push(error);
        }
        self.last_error = Some(self.position);
        Stop
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek() {
            Kind::Identifier | Kind::IteratorName | Kind::AbstractName => format!("`{}`", self.word(self.span())),
            kind => kind.description().to_owned(),
        };
        let error = Diagnostic::error(self.span(), format!("expected {wanted}, found {found}"));
        let previous = self.previous_span();
        match (self.bytes(previous), self.bytes(self.span()), self.peek_ahead(1)) {
            (_, b"!", Kind::Equal) => error.help("inequality is written `/=`"),
            (b"=", b"=", _) => error.help("equality is written `=`"),
            (b"(", b")", _) => error.help("leave out the brackets when there are no arguments"),
            (b"+" | b"-" | b"*", b"=", _) => error.help("there are no compound assignments: write `a := a + b`"),
            ([b'0'..=b'9', ..], [b'e' | b'E', ..], _) if previous.end == self.span().start => {
                error.help("an exponent is written as in `1.0e3` or `1.0e-3`")
            }
            _ => error,
        }
    }

    fn expected(&mut self, wanted: &str) -> Stop {
        self.report(self.unexpected(wanted))
    }

    fn expected_name(&mut self) -> Stop {
        let error = self.unexpected("a name");
        self.report(if self.peek().is_reserved_word() { error.label("this word is reserved") } else { error })
    }

    /// Takes the `end` of the construct that starts at `opening`. Without it, parsing goes on as if it were there.
    fn end(&mut self, opening: Span) {
        if !self.accept(Kind::End) {
            let error = self.unexpected("`end`").related(opening, "to close this");
            self.report(error);
        }
    }

    fn starts_line(&self) -> bool {
        let gap =
            Span { start: self.previous_span().end.min(self.span().start), end: self.span().start, ..self.span() };
        self.bytes(gap).contains(&b'\n')
    }

    /// Items with semicolons between them, up to a token that `is_last` accepts.
    fn sequence<T: Copy>(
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
            match item(self) {
                Ok(parsed) => items.push(parsed),
                Err(Stop) => self.skip_item(start),
            }
            if matches!(self.peek(), Kind::Semicolon | Kind::EndOfFile) || is_last(self) {
                continue;
            }
            if self.starts_line() {
                let error = Diagnostic::error(self.previous_span(), "expected `;`").label("add `;` after this");
                self.report(error);
            } else {
                self.expected("`;`");
                self.skip_item(self.position);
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
            self.last_error = Some(self.position);
        }
    }
}
