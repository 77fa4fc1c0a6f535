//! A parser's place in the tokens, and what it can see from there. Reporting errors is left to the parser.

use super::Token;
use super::nesting::Nesting;
use crate::source::{SourceMap, Span};

/// Looking further back for the start of a line would take quadratic time in a file that is all on one.
const LONGEST_LINE: usize = 500;

const TAB_WIDTH: usize = 8;

pub struct Cursor<'t, Kind> {
    sources: &'t SourceMap,
    tokens: &'t [Token<Kind>],
    /// That of the next token. A parser may set it, to go back or to skip.
    pub position: usize,
    pub(super) nesting: Nesting,
}

impl<'t, Kind: Copy + PartialEq> Cursor<'t, Kind> {
    /// The last of `tokens` marks the end of the file, and stands for all that lies beyond.
    pub fn new(sources: &'t SourceMap, tokens: &'t [Token<Kind>]) -> Self {
        Self { sources, tokens, position: 0, nesting: Nesting::default() }
    }

    fn token_at(&self, position: usize) -> Token<Kind> {
        self.tokens[position.min(self.tokens.len() - 1)]
    }

    pub fn kind_at(&self, position: usize) -> Kind {
        self.token_at(position).kind
    }

    pub fn peek(&self) -> Kind {
        self.peek_ahead(0)
    }

    pub fn peek_ahead(&self, ahead: usize) -> Kind {
        self.kind_at(self.position + ahead)
    }

    /// The next token.
    pub fn token(&self) -> Token<Kind> {
        self.token_at(self.position)
    }

    pub fn span_at(&self, position: usize) -> Span {
        self.token_at(position).span
    }

    /// That of the next token.
    pub fn span(&self) -> Span {
        self.span_at(self.position)
    }

    pub fn previous_span(&self) -> Span {
        self.span_at(self.position.saturating_sub(1))
    }

    /// From `start` to the last token taken.
    pub fn span_from(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    /// Takes the next token, unless the file has ended.
    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    /// Takes the next token if it is a `kind`.
    pub fn accept(&mut self, kind: Kind) -> bool {
        let is_next = self.peek() == kind;
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn bytes(&self, span: Span) -> &'t [u8] {
        self.sources.bytes(span)
    }

    /// The text of a name or a number, which is ASCII.
    pub fn word(&self, span: Span) -> &'t str {
        str::from_utf8(self.bytes(span)).unwrap_or_default()
    }

    /// Whether the next token is spelt `word`. That finds the words which are keywords only in some places.
    pub fn at_word(&self, word: &str) -> bool {
        self.bytes(self.span()) == word.as_bytes()
    }

    /// Whether a line ends between the last token taken and the next.
    pub fn starts_line(&self) -> bool {
        self.position > 0 && self.ends_line_at(self.position - 1)
    }

    /// Whether a line ends between the token at `position` and the one after it.
    pub fn ends_line_at(&self, position: usize) -> bool {
        let (first, second) = (self.span_at(position), self.span_at(position + 1));
        first.source != second.source
            || self.bytes(Span { start: first.end, end: second.start, ..first }).contains(&b'\n')
    }

    /// The width of the blanks that start the line of `span`, unless that line is very long.
    pub fn indentation(&self, span: Span) -> Option<usize> {
        let text = self.sources.get(span.source).bytes();
        let before = text[..span.start as usize].iter().rev().take(LONGEST_LINE);
        let length = before.take_while(|&&byte| byte != b'\n').count();
        let blanks = text[span.start as usize - length..].iter().take_while(|byte| b" \t".contains(byte));
        let widen = |width, &blank| width + if blank == b'\t' { TAB_WIDTH - width % TAB_WIDTH } else { 1 };
        (length < LONGEST_LINE).then(|| blanks.fold(0, widen))
    }
}

/// Gives a parser the methods of its field `cursor`. The parser's second lifetime is that of the text.
#[macro_export]
macro_rules! deref_to_cursor {
    ($parser:ident, $kind:ty) => {
        impl<'t> std::ops::Deref for $parser<'_, 't> {
            type Target = $crate::parsing::Cursor<'t, $kind>;

            fn deref(&self) -> &Self::Target {
                &self.cursor
            }
        }

        impl std::ops::DerefMut for $parser<'_, '_> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.cursor
            }
        }
    };
}
