//! Tokens. A lexer's kinds of token are defined from one list, which also gives what messages call them.

use std::ops::Range;

use logos::{Lexer, Logos};

use crate::source::{SourceId, Span};

#[derive(Clone, Copy, Debug)]
pub struct Token<Kind> {
    pub kind: Kind,
    pub span: Span,
}

/// The kinds of token of one language. [`tokens!`](crate::tokens) implements it.
pub trait TokenKind: Copy + PartialEq + 'static {
    const END_OF_FILE: Self;

    /// How a message refers to any token of this kind.
    fn description(self) -> &'static str;

    fn is_reserved_word(self) -> bool;
}

/// Appends the token that marks the end of `source`. It lies just after the last one, where an error has text to show.
pub fn end_tokens<Kind: TokenKind>(tokens: &mut Vec<Token<Kind>>, source: SourceId) {
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { kind: Kind::END_OF_FILE, span: Span { source, start: end, end } });
}

/// Where each of `tokens` lies in its file, without the one that marks the end.
pub fn places<Kind: TokenKind>(tokens: &[Token<Kind>]) -> Vec<Range<u32>> {
    let written = tokens.iter().filter(|token| token.kind != Kind::END_OF_FILE);
    written.map(|token| token.span.start..token.span.end).collect()
}

/// Extends the lexer's current token over the bytes that belong to it.
pub fn skip_while<'t, Kind: Logos<'t, Source = [u8]>>(lexer: &mut Lexer<'t, Kind>, belongs: impl Fn(&u8) -> bool) {
    lexer.bump(lexer.remainder().iter().take_while(|byte| belongs(byte)).count());
}

/// Defines `Kind`, with the given attributes for `logos`, and `Token`. A word or a symbol has one spelling. Each of the
/// others has its patterns, if any, and its description. The kind `EndOfFile` is added.
#[macro_export]
macro_rules! tokens {
    (
        $(#[$attribute:meta])*
        words: $($word:ident $word_text:tt)*;
        symbols: $($symbol:ident $symbol_text:tt)*;
        others: $($(#[$pattern:meta])* $other:ident $description:literal)*
    ) => {
        #[derive(logos::Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(source = [u8])]
        $(#[$attribute])*
        pub(super) enum Kind {
            $(#[token($word_text)] $word,)*
            $(#[token($symbol_text)] $symbol,)*
            $($(#[$pattern])* $other,)*
            EndOfFile,
        }

        pub(super) type Token = $crate::parsing::Token<Kind>;

        impl $crate::parsing::TokenKind for Kind {
            const END_OF_FILE: Self = Self::EndOfFile;

            fn description(self) -> &'static str {
                match self {
                    $(Self::$word => concat!("`", $word_text, "`"),)*
                    $(Self::$symbol => concat!("`", $symbol_text, "`"),)*
                    $(Self::$other => $description,)*
                    Self::EndOfFile => "the end of the file",
                }
            }

            fn is_reserved_word(self) -> bool {
                matches!(self, $(Self::$word)|*)
            }
        }
    };
}
