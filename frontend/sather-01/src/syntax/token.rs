//! The kinds of token.

use svm_frontend_base::tokens;

use super::lexer;

tokens! {
    /// The predefined names, such as `self` and `new`, are identifiers here.
    #[logos(skip br"[ \t\n\r\x08\x0b\x0c]+")]
    words:
    And "and" Assert "assert" Break "break" Class "class" Constant "constant" Debug "debug" Else "else" Elsif "elsif"
    End "end" If "if" Is "is" Loop "loop" Not "not" Or "or" Private "private" Return "return" Shared "shared"
    Switch "switch" Then "then" Until "until" When "when";
    symbols:
    LeftParen "(" RightParen ")" LeftBracket "[" RightBracket "]" LeftBrace "{" RightBrace "}" Comma "," Dot "."
    Semicolon ";" Colon ":" DoubleColon "::" Assign ":=" Dollar "$" Plus "+" Minus "-" Star "*" Slash "/"
    Less "<" LessEqual "<=" Equal "=" NotEqual "/=" GreaterEqual ">=" Greater ">";
    others:
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Identifier "a name"
    #[regex(r"\.?[0-9]", lexer::number)]
    Number "a number"
    #[token("'", lexer::quoted)]
    Character "a character"
    #[token("\"", lexer::quoted)]
    String "a string"
    #[token("--", lexer::comment)]
    Comment "something else"
    /// Text that is no token at all.
    Invalid "something else"
}
