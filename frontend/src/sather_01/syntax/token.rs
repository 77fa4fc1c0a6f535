//! The kinds of token.

use logos::Logos;

use super::lexer;

macro_rules! tokens {
    (words: $($word:ident $word_text:tt)*; symbols: $($symbol:ident $symbol_text:tt)*) => {
        /// The predefined names, such as `self` and `new`, are identifiers here.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(source = [u8])]
        #[logos(skip br"[ \t\n\r\x08\x0b\x0c]+")]
        pub(super) enum Kind {
            $(#[token($word_text)] $word,)*
            $(#[token($symbol_text)] $symbol,)*
            #[regex("[A-Za-z_][A-Za-z0-9_]*")]
            Identifier,
            #[regex(r"\.?[0-9]", lexer::number)]
            Number,
            #[token("'", lexer::quoted)]
            Character,
            #[token("\"", lexer::quoted)]
            String,
            #[token("--", lexer::comment)]
            Comment,
            /// Text that is no token at all.
            Invalid,
            EndOfFile,
        }

        impl Kind {
            /// How a message refers to any token of this kind.
            pub fn description(self) -> &'static str {
                match self {
                    $(Kind::$word => concat!("`", $word_text, "`"),)*
                    $(Kind::$symbol => concat!("`", $symbol_text, "`"),)*
                    Kind::Identifier => "a name",
                    Kind::Number => "a number",
                    Kind::Character => "a character",
                    Kind::String => "a string",
                    Kind::Comment | Kind::Invalid => "something else",
                    Kind::EndOfFile => "the end of the file",
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Kind::$word)|*)
            }
        }
    };
}

tokens! {
    words:
    And "and" Assert "assert" Break "break" Class "class" Constant "constant" Debug "debug" Else "else" Elsif "elsif"
    End "end" If "if" Is "is" Loop "loop" Not "not" Or "or" Private "private" Return "return" Shared "shared"
    Switch "switch" Then "then" Until "until" When "when";
    symbols:
    LeftParen "(" RightParen ")" LeftBracket "[" RightBracket "]" LeftBrace "{" RightBrace "}" Comma "," Dot "."
    Semicolon ";" Colon ":" DoubleColon "::" Assign ":=" Dollar "$" Plus "+" Minus "-" Star "*" Slash "/"
    Less "<" LessEqual "<=" Equal "=" NotEqual "/=" GreaterEqual ">=" Greater ">"
}

/// A token, and the offsets of its text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}
