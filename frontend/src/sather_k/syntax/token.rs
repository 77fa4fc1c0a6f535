//! The kinds of token.

use logos::Logos;

use crate::source::Span;

macro_rules! tokens {
    (words: $($word:ident $word_text:tt)*; symbols: $($symbol:ident $symbol_text:tt)*) => {
        /// `like`, `procedure` and `as` are identifiers here, and `<-` is two tokens: the parser decides on them.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(source = [u8])]
        #[logos(skip br"[ \t\n\r\x0b\x0c]+")]
        #[logos(skip br"--[^\n]*")]
        pub(super) enum Kind {
            $(#[token($word_text)] $word,)*
            $(#[token($symbol_text)] $symbol,)*
            #[regex(b"[A-Za-z\x80-\xff][A-Za-z0-9_\x80-\xff]*")]
            Identifier,
            #[regex("[0-9]", super::lexer::number)]
            Number,
            #[token("'", super::lexer::quoted)]
            Character,
            #[token("\"", super::lexer::quoted)]
            String,
            EndOfFile,
        }

        impl Kind {
            /// What a message calls it.
            pub fn describe(self) -> &'static str {
                match self {
                    $(Self::$word => concat!("`", $word_text, "`"),)*
                    $(Self::$symbol => concat!("`", $symbol_text, "`"),)*
                    Self::Identifier => "a name",
                    Self::Number => "a number",
                    Self::Character => "a character",
                    Self::String => "a string",
                    Self::EndOfFile => "the end of the file",
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Self::$word)|*)
            }
        }
    };
}

tokens! {
    words:
        Abstract "abstract" And "and" Assert "assert" Begin "begin" Bind "bind" Break "break" Case "case" Class "class"
        Const "const" Deferred "deferred" Div "div" Else "else" Elsif "elsif" End "end" Except "except"
        External "external" False "false" If "if" Include "include" Infinity "Inf" Is "is" Loop "loop" Mod "mod"
        NotANumber "NaN" Not "not" Of "of" Or "or" Pragma "pragma" Private "private" Raise "raise" Readonly "readonly"
        Resume "resume" Return "return" Routine "routine" Shared "shared" Stream "stream" Subtype "subtype" Then "then"
        True "true" Typecase "typecase" Value "value" Void "void" When "when" While "while";
    symbols:
        Plus "+" Minus "-" Star "*" Slash "/" Percent "%" Caret "^" Equal "=" NotEqual "/=" Less "<" LessEqual "<="
        Greater ">" GreaterEqual ">=" OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{"
        CloseBrace "}" Comma "," Dot "." Colon ":" DoubleColon "::" Becomes ":=" Semicolon ";" Dollar "$" Hash "#"
        DoubleHash "##" At "@" Bang "!" Ampersand "&" DoubleAmpersand "&&" Arrow "->" Put "<<" Get ">>" Backslash "\\"
        Stroke "|" Tilde "~" Grave "`" Question "?"
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}
