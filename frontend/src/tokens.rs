//! Tokens. A lexer's kinds of token are defined from one list, which also gives what messages call them.

/// A token, and the offsets of its text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<Kind> {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

/// Defines `Kind`, with the given attributes for `logos`. A word or a symbol has one spelling. Each of the others has
/// its patterns, if any, and its description.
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
        }

        impl Kind {
            /// How a message refers to any token of this kind.
            pub fn description(self) -> &'static str {
                match self {
                    $(Self::$word => concat!("`", $word_text, "`"),)*
                    $(Self::$symbol => concat!("`", $symbol_text, "`"),)*
                    $(Self::$other => $description,)*
                }
            }

            pub fn is_reserved_word(self) -> bool {
                matches!(self, $(Self::$word)|*)
            }
        }
    };
}

pub(crate) use tokens;
