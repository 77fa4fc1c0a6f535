//! The kinds of token.

use svm_frontend_base::tokens;

use super::lexer;

tokens! {
    /// Case does not matter in SISAL, so the lexer is given the text in lower case.
    #[logos(skip br"[ \t\n\r\x0b\x0c]+")]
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
        Comma "," OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]";
    others:
        #[regex("[a-z][a-z0-9_]*")]
        Name "a name"
        #[regex("[0-9]", lexer::number)]
        Number "a number"
        #[token("'", |lexer| lexer::quoted(lexer, b'\''))]
        CharacterLiteral "a character"
        #[token("\"", |lexer| lexer::quoted(lexer, b'"'))]
        StringLiteral "a string"
        #[token("%", lexer::comment)]
        Comment "a comment"
        /// A comment that is the pragma `include`.
        Include "a comment"
        /// Text that has been reported as no token at all.
        Invalid "invalid text"
}
