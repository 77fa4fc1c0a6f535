//! The kinds of token.

use logos::Logos;

use super::lexer;
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

macro_rules! tokens {
    (words: $($word:ident $word_text:tt)*; symbols: $($symbol:ident $symbol_text:tt)*) => {
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(source = [u8])]
        #[logos(skip br"[ \t\n\r\x0b\x0c]+")]
        pub(super) enum Kind {
            $($word,)*
            $(#[token($symbol_text)] $symbol,)*
            #[regex("[A-Za-z][A-Za-z0-9_]*")]
            Name,
            #[regex("[0-9]", lexer::number)]
            Number,
            #[token("'", |lexer| lexer::quoted(lexer, b'\''))]
            CharacterLiteral,
            #[token("\"", |lexer| lexer::quoted(lexer, b'"'))]
            StringLiteral,
            #[token("%", lexer::comment)]
            Comment,
            /// A comment that is the pragma `include`.
            Include,
            /// Text that has been reported as no token at all.
            Invalid,
            EndOfFile,
        }

        impl Kind {
            /// The reserved word that `name`, in lower case, is.
            pub fn reserved(name: &str) -> Option<Self> {
                match name {
                    $($word_text => Some(Kind::$word),)*
                    _ => None,
                }
            }

            pub fn is_reserved(self) -> bool {
                matches!(self, $(Kind::$word)|*)
            }

            /// How a message refers to any token of this kind.
            pub fn description(self) -> &'static str {
                match self {
                    $(Kind::$word => concat!("`", $word_text, "`"),)*
                    $(Kind::$symbol => concat!("`", $symbol_text, "`"),)*
                    Kind::Name => "a name",
                    Kind::Number => "a number",
                    Kind::CharacterLiteral => "a character",
                    Kind::StringLiteral => "a string",
                    Kind::Comment | Kind::Include => "a comment",
                    Kind::Invalid => "invalid text",
                    Kind::EndOfFile => "the end of the file",
                }
            }
        }
    };
}

tokens! {
    words:
        Array "array" At "at" Boolean "boolean" Catenate "catenate" Character "character" Cross "cross" Define "define"
        Dot "dot" DoubleReal "double_real" Else "else" Elseif "elseif" End "end" ErrorWord "error" False "false"
        For "for" Forward "forward" Function "function" Global "global" Greatest "greatest" If "if" In "in"
        Initial "initial" Integer "integer" Is "is" Least "least" Left "left" Let "let" Nil "nil" Null "null" Of "of"
        Old "old" Otherwise "otherwise" Product "product" Real "real" Record "record" Repeat "repeat"
        Replace "replace" Returns "returns" Right "right" Stream "stream" Sum "sum" Tag "tag" Tagcase "tagcase"
        Then "then" Tree "tree" True "true" Type "type" Union "union" Unless "unless" Until "until" Value "value"
        When "when" While "while";
    symbols:
        Plus "+" Minus "-" Star "*" Slash "/" Bar "|" Ampersand "&" Tilde "~" Bars "||" Less "<" Greater ">"
        LessEqual "<=" GreaterEqual ">=" Equal "=" NotEqual "~=" Becomes ":=" Colon ":" Period "." Semicolon ";"
        Comma "," OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]"
}
