//! A parser's place in the tokens of a file, and what it can see from there. Reporting errors is left to the parser.

use crate::source::{SourceId, Span};
use crate::tokens::Token;

/// Looking further back for the start of a line would take quadratic time in a file that is all on one.
const LONGEST_LINE: usize = 500;

const TAB_WIDTH: usize = 8;

pub(crate) struct Cursor<'t, Kind> {
    text: &'t [u8],
    source: SourceId,
    tokens: &'t [Token<Kind>],
    /// That of the next token. A parser may set it, to go back or to skip.
    pub position: usize,
}

impl<'t, Kind: Copy + PartialEq> Cursor<'t, Kind> {
    /// The last of `tokens` marks the end of the file, and stands for all that lies beyond.
    pub fn new(text: &'t [u8], source: SourceId, tokens: &'t [Token<Kind>]) -> Self {
        Self { text, source, tokens, position: 0 }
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

    pub fn span_at(&self, position: usize) -> Span {
        let Token { start, end, .. } = self.token_at(position);
        Span { source: self.source, start, end }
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
        &self.text[span.start as usize..span.end as usize]
    }

    /// The text of a name or a number, which is ASCII.
    pub fn word(&self, span: Span) -> &'t str {
        str::from_utf8(self.bytes(span)).unwrap_or_default()
    }

    /// Whether a line ends between the last token taken and the next.
    pub fn starts_line(&self) -> bool {
        self.position > 0 && self.ends_line_at(self.position - 1)
    }

    /// Whether a line ends between the token at `position` and the one after it.
    pub fn ends_line_at(&self, position: usize) -> bool {
        let (start, end) = (self.token_at(position).end, self.token_at(position + 1).start);
        self.text[start as usize..end as usize].contains(&b'\n')
    }

    /// The width of the blanks that start the line of `span`, unless that line is very long.
    pub fn indentation(&self, span: Span) -> Option<usize> {
        let before = self.text[..span.start as usize].iter().rev().take(LONGEST_LINE);
        let length = before.take_while(|&&byte| byte != b'\n').count();
        let blanks = self.text[span.start as usize - length..].iter().take_while(|byte| b" \t".contains(byte));
        let widen = |width, &blank| width + if blank == b'\t' { TAB_WIDTH - width % TAB_WIDTH } else { 1 };
        (length < LONGEST_LINE).then(|| blanks.fold(0, widen))
    }
}

/// Gives a parser the methods of its field `cursor`. The parser's second lifetime is that of the text.
macro_rules! deref_to_cursor {
    ($parser:ident, $kind:ty) => {
        impl<'t> std::ops::Deref for $parser<'_, 't> {
            type Target = $crate::cursor::Cursor<'t, $kind>;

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

pub(crate) use deref_to_cursor;
