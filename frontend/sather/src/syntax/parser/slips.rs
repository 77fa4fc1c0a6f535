//! Advice for the syntax errors that people bring from other languages.

use svm_frontend_base::diagnostics::Diagnostic;

use super::Parser;
use crate::syntax::token::Kind;

/// What Sather has for a word with which other languages start a statement or a declaration.
fn counterpart(word: &str) -> Option<&'static str> {
    Some(match word {
        "while" => "write `loop while!(condition); ... end`",
        "until" | "repeat" => "write `loop ... until!(condition) end`",
        "for" | "foreach" => "write `loop i ::= 1.upto!(n); ... end`, or `loop x ::= list.elt!; ... end`",
        "elseif" | "elif" => "write `elsif`",
        "switch" | "match" => "write `case x when 1 then ... else ... end`",
        "throw" => "write `raise`",
        "var" | "let" | "local" => "declare a variable as in `n:INT := 0` or `n ::= 0`",
        "def" | "fn" | "func" | "function" | "procedure" | "public" | "static" => {
            "a routine starts with its name, as in `twice(n:INT):INT is return 2 * n end`"
        }
        "print" | "puts" | "echo" => "write `#OUT + value + \"\\n\"`",
        "import" | "use" | "require" => "every class of the library and of the input files is visible without that",
        _ => return None,
    })
}

impl Parser<'_, '_> {
    /// The error for a faulty statement or declaration that starts, on this line, with a keyword of another language.
    pub(super) fn foreign_keyword(&self) -> Option<Diagnostic> {
        let first = self.span_at(self.item_start);
        let advice = counterpart(self.word(first))?;
        let is_name = {
            use Kind::{Assign, Colon, Comma, Declare, Dot, Is, LeftBracket};
            matches!(self.kind_at(self.item_start + 1), Assign | Colon | Comma | Declare | Dot | Is | LeftBracket)
        };
        if is_name || self.bytes(first.to(self.previous_span())).contains(&b'\n') {
            return None;
        }
        Some(Diagnostic::error(first, format!("`{}` is not a keyword of Sather", self.word(first))).help(advice))
    }

    /// What was most likely meant, given that the next token is out of place.
    pub(super) fn advice(&self) -> Option<&'static str> {
        let (before, here) = (self.previous_span(), self.span());
        let follows_class = self.bytes(before).first().is_some_and(u8::is_ascii_uppercase)
            && !self.bytes(before).iter().any(u8::is_ascii_lowercase);
        let (is_name, is_second) = (self.peek() == Kind::Identifier, self.position == self.item_start + 1);
        Some(match (self.bytes(before), self.bytes(here), self.bytes(self.span_at(self.position + 1))) {
            (_, b"!", b"=") | (b"<", b">", _) => "inequality is written `/=`",
            (b"=", b"=", _) => "equality is written `=`",
            (b"=", b"<" | b">", _) => "the comparisons are written `<=` and `>=`",
            (b"(", b")", _) => "leave out the brackets when there are no arguments",
            (b"+" | b"-" | b"*", b"=", _) => "there are no compound assignments: write `a := a + b`",
            (b"+", b"+", _) => "there is no `++`: write `a := a + 1`",
            (b"*", b"*", _) => "a power is written `a ^ b`",
            (b"/", b"/" | b"*", _) | (_, b"/", b"/" | b"*") => "a comment starts with `--`",
            (b"#", ..) if is_name && before.end != here.start => "a comment starts with `--`",
            (_, b"|", b"|") | (b"!" | b"not", ..) => "the logical operators are `and`, `or` and `~`",
            (b"|", b"|", _) => "an array literal cannot be empty: write `#(0)`",
            (_, b"mod" | b"div", _) => "the remainder is written `%`, and the quotient `/`",
            (_, b"=", _) => "a value is given with `:=`",
            (b":=" | b"::=", b"{", _) => "an array literal is written `|1, 2, 3|`",
            (_, b"{", _) => "there are no braces around statements: they follow `is`, `then` or `loop`, up to `end`",
            (_, b"[" | b"<" | b"(", _) if follows_class => "type arguments go in braces, as in `ARRAY{INT}`",
            (b"new", ..) if is_name => "an object is made with `#`, as in `#POINT(1, 2)`",
            (b"int" | b"float" | b"double" | b"bool" | b"char" | b"string", ..) if is_name => DECLARATION,
            _ if is_name && is_second && follows_class => DECLARATION,
            ([b'0'..=b'9', ..], [b'e' | b'E', ..], _) if before.end == here.start => {
                "an exponent is written as in `1.0e3` or `1.0e-3`"
            }
            (_, b".", [b'0'..=b'9', ..]) => "a number needs digits on both sides of its point",
            ([b'"', ..], ..) if is_name && !self.starts_line() => "the pieces of a text are joined with `+`",
            (_, [b'"', ..], _) if !self.starts_line() && !is_second => "the pieces of a text are joined with `+`",
            _ => return None,
        })
    }
}

const DECLARATION: &str = "the type follows the name, as in `n:INT`";
