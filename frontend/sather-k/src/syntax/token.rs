//! The kinds of token.

use svm_frontend_base::tokens;

tokens! {
    /// `like`, `procedure` and `as` are identifiers here, and `<-` is two tokens: the parser decides on them.
    #[logos(skip br"[ \t\n\r\x0b\x0c]+")]
    #[logos(skip br"--[^\n]*")]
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
        Stroke "|" Tilde "~" Grave "`" Question "?";
    others:
        #[regex(b"[A-Za-z\x80-\xff][A-Za-z0-9_\x80-\xff]*")] Identifier "a name"
        #[regex("[0-9]", super::lexer::number)] Number "a number"
        #[token("'", super::lexer::quoted)] Character "a character"
        #[token("\"", super::lexer::quoted)] String "a string"
}
