//! Cuts a file into tokens. It finds only where literals end; [`super::literal`] gives their values.

use logos::Logos;
use svm_frontend_base::Dialect;
use svm_frontend_base::diagnostics::{Diagnostic, stray_character};
use svm_frontend_base::libraries::PackedFile;
use svm_frontend_base::parsing::{end_tokens, places, skip_while};
use svm_frontend_base::source::{Source, SourceId, Span};

use super::token::{Kind, Token};

type Lexer<'t> = logos::Lexer<'t, Kind>;

/// The tokens of `text`, without comments, ending in [`Kind::EndOfFile`].
pub(super) fn tokenize(text: &[u8], source: SourceId) -> Vec<Token> {
    let mut lexer = Kind::lexer(text);
    if text.starts_with(b"#!") {
        comment(&mut lexer);
    }
    let mut tokens: Vec<Token> = Vec::new();
    while let Some(kind) = lexer.next() {
        let span = Span::new(source, lexer.span());
        match (kind.unwrap_or(Kind::Invalid), tokens.last_mut()) {
            (Kind::Comment, _) => {}
            (Kind::Invalid, Some(last)) if last.kind == Kind::Invalid && last.span.end == span.start => {
                last.span.end = span.end;
            }
            (kind, _) => tokens.push(Token { kind, span }),
        }
    }
    end_tokens(&mut tokens, source);
    tokens
}

/// What a library keeps of `source`.
pub(crate) fn packed(source: &Source) -> PackedFile<'_> {
    PackedFile { source, dialect: Dialect::Sather01, places: places(&tokenize(source.bytes(), SourceId(0))) }
}

/// Whether `text` uses a name that is predefined in Sather 0.1 alone, or its way of reading and writing.
pub(crate) fn has_telltales(text: &[u8]) -> bool {
    tokenize(text, SourceId(0)).array_windows().any(|[first, second]| match &text[first.span.range()] {
        b"res" | b"SELF_TYPE" | b"REAL" | b"DOUBLE" | b"UNDEFINE" => true,
        b"OUT" | b"ERR" | b"IN" => second.kind == Kind::DoubleColon,
        _ => false,
    })
}

/// Explains why `text` starts with no token.
pub(super) fn invalid(text: &[u8], span: Span) -> Diagnostic {
    let unexpected = || stray_character(text, span);
    match text {
        [b'\'', ..] => Diagnostic::error(span, "this character has no closing quote"),
        [b'&' | b'|' | b'~', ..] => unexpected().help("the logical operators are `and`, `or` and `not`"),
        [b'!', b'=', ..] => unexpected().help("write `/=`"),
        [b'%', ..] => unexpected().help("a remainder is written `a.mod(b)`"),
        [b'^', ..] => unexpected().help("a power is written `a.pow(b)`"),
        [b'#', ..] => unexpected().help("an object is made by `CLASS::new`, and a comment starts with `--`"),
        _ => unexpected(),
    }
}

/// The error for the string `text`, placed on its first line.
pub(super) fn unclosed_string(text: &[u8], span: Span) -> Diagnostic {
    let length = text.iter().take_while(|byte| !b"\r\n".contains(byte)).count();
    Diagnostic::error(Span { end: span.start + length as u32, ..span }, "this string has no closing quote")
}

pub(super) fn comment(lexer: &mut Lexer) {
    skip_while(lexer, |&byte| byte != b'\n');
}

/// Takes the rest of a string or a character, and tells whether it is closed. Only a string may run over its line.
pub(super) fn quoted(lexer: &mut Lexer) -> bool {
    let quote = lexer.slice()[0];
    loop {
        match *lexer.remainder() {
            [] => return false,
            [b'\n', ..] if quote == b'\'' => return false,
            [b'\\', b'\r', b'\n', ..] => lexer.bump(3),
            [b'\\', _, ..] => lexer.bump(2),
            [byte, ..] => {
                lexer.bump(1);
                if byte == quote {
                    return true;
                }
            }
        }
    }
}

/// Takes the rest of a number. A point belongs to it unless a letter follows, as in `10.mod(3)`.
pub(super) fn number(lexer: &mut Lexer) {
    if let (b"0", [b'x' | b'X', digit, ..]) = (lexer.slice(), lexer.remainder())
        && digit.is_ascii_hexdigit()
    {
        lexer.bump(1);
        return skip_while(lexer, u8::is_ascii_hexdigit);
    }
    skip_while(lexer, u8::is_ascii_digit);
    if !lexer.slice().starts_with(b".") {
        match lexer.remainder() {
            [b'.', next, ..] if next.is_ascii_alphabetic() || *next == b'_' => return,
            [b'.', ..] => lexer.bump(1),
            _ => return,
        }
        skip_while(lexer, u8::is_ascii_digit);
    }
    match lexer.remainder() {
        [b'e' | b'E', b'0'..=b'9', ..] => lexer.bump(1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => lexer.bump(2),
        _ => return,
    }
    skip_while(lexer, u8::is_ascii_digit);
}
