//! The kinds of token.

use svm_frontend_base::tokens;

use super::lexer;

tokens! {
    /// Words that are keywords only in some positions, such as `bind` and `lock`, are identifiers here.
    #[logos(skip br"[ \t\n\r\x0b\x0c\x00]+")]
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
    DoubleColon "::" Declare "::=" Arrow "->" Bar "|" Attach ":-";
    others:
    #[regex("[A-Za-z][A-Za-z0-9_]*")]
    Identifier "a name"
    #[regex("[A-Za-z][A-Za-z0-9_]*!")]
    #[token("!")]
    IteratorName "the name of an iterator"
    #[regex(r"\$[A-Za-z][A-Za-z0-9_]*")]
    AbstractName "the name of an abstract class"
    #[regex("[0-9]", lexer::number)]
    Number "a number"
    #[token("'", lexer::character)]
    Character "a character"
    #[token("\"", lexer::string)]
    String "a string"
    #[token("--", lexer::line_comment)]
    #[token("(*", lexer::block_comment)]
    Comment "a comment"
    /// Text that has been reported as no token at all.
    Invalid "something else"
}
