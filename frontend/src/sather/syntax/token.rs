//! The kinds of token.

use logos::Logos;

use super::lexer;

macro_rules! tokens {
    (words: $($word:ident $word_text:tt)*; symbols: $($symbol:ident $symbol_text:tt)*) => {
        /// Words that are keywords only in some positions, such as `bind` and `lock`, are identifiers here.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(source = [u8])]
        #[logos(skip br"[ \t\n\r\x0b\x0c\x00]+")]
        pub(super) enum Kind {
            $(#[token($word_text)] $word,)*
            $(#[token($symbol_text)] $symbol,)*
            #[regex("[A-Za-z][A-Za-z0-9_]*")]
            Identifier,
            #[regex("[A-Za-z][A-Za-z0-9_]*!")]
            #[token("!")]
            IteratorName,
            #[regex(r"\$[A-Za-z][A-Za-z0-9_]*")]
            AbstractName,
            #[regex("[0-9]", lexer::number)]
            Number,
            #[token("'", lexer::character)]
            Character,
            #[token("\"", lexer::string)]
            String,
            #[token("--", lexer::line_comment)]
            #[token("(*", lexer::block_comment)]
            Comment,
            /// Text that has been reported as no token at all.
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
                    Kind::IteratorName => "the name of an iterator",
                    Kind::AbstractName => "the name of an abstract class",
                    Kind::Number => "a number",
                    Kind::Character => "a character",
                    Kind::String => "a string",
                    Kind::Comment => "a comment",
                    Kind::Invalid => "something else",
                    Kind::EndOfFile => "the end of the file",
                }
            }

            pub fn is_reserved_word(self) -> bool {
                matches!(self, $(Kind::$word)|*)
            }
        }
    };
}

tokens! {
    words:
    Abstract "abstract" And "and" Assert "assert" Attr "attr" Break "break!" Case "case" Class "class"
    ClusterSize "cluster_size" Clusters "clusters" Cohort "cohort" Const "const" Do "do" Else "else" Elsif "elsif"
    End "end" Exception "exception" External "external" ForeignRout "F_ROUT" False "false" Fork "fork" If "if"
    Include "include" Initial "initial" Inout "inout" Is "is" Iter "ITER" Loop "loop" New "new" Once "once" Or "or"
    Out "out" Par "par" Parloop "parloop" Partial "partial" Post "post" Pre "pre" Private "private" Protect "protect"
    Quit "quit" Raise "raise" Readonly "readonly" Result "result" Return "return" Rout "ROUT" Same "SAME"
    SelfValue "self" Shared "shared" Stub "stub" Then "then" True "true" Typecase "typecase" Until "until!"
    Void "void" When "when" While "while!" Yield "yield";
    symbols:
    LeftParen "(" RightParen ")" LeftBracket "[" RightBracket "]" LeftBrace "{" RightBrace "}" Comma "," Dot "."
    Semicolon ";" Colon ":" Underscore "_" Plus "+" Minus "-" Star "*" Slash "/" Caret "^" Percent "%" Tilde "~"
    Hash "#" At "@" Less "<" LessEqual "<=" Equal "=" NotEqual "/=" GreaterEqual ">=" Greater ">" Assign ":="
    DoubleColon "::" Declare "::=" Arrow "->" Bar "|" Attach ":-"
}

/// A token, and the offsets of its text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}
