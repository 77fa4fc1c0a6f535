//! Cuts a file into tokens. It finds only where literals end; [`super::literal`] gives their values.

use logos::Logos;
use svm_frontend_base::diagnostics::{Diagnostic, stray_character};
use svm_frontend_base::parsing::{end_tokens, skip_while};
use svm_frontend_base::source::{SourceId, Span};

use super::token::{Kind, Token};

type Lexer<'t> = logos::Lexer<'t, Kind>;

/// The tokens of `text`, without comments, ending in [`Kind::EndOfFile`].
pub(super) fn tokenize(text: &[u8], source: SourceId, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token> {
    let mut lexer = Kind::lexer(text);
    if text.starts_with(b"#!") {
        line_comment(&mut lexer);
    }
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 4);
    while let Some(kind) = lexer.next() {
        let span = Span::new(source, lexer.span());
        match kind {
            Ok(Kind::Comment) => {}
            // `:--` is a colon and a comment.
            Ok(Kind::Attach) if lexer.remainder().starts_with(b"-") => {
                tokens.push(Token { kind: Kind::Colon, span: Span { end: span.start + 1, ..span } });
                line_comment(&mut lexer);
            }
            Ok(kind) => tokens.push(Token { kind, span }),
            Err(()) => match tokens.last_mut() {
                Some(last) if last.kind == Kind::Invalid && last.span.end == span.start => last.span.end = span.end,
                _ => {
                    diagnostics.push(invalid(&text[span.start as usize..], span));
                    tokens.push(Token { kind: Kind::Invalid, span });
                }
            },
        }
    }
    end_tokens(&mut tokens, source);
    tokens
}

/// Explains why `text` starts with no token.
fn invalid(text: &[u8], span: Span) -> Diagnostic {
    let error = |message: &str| Diagnostic::error(span, message);
    match char::from(text[0]) {
        '"' => error("this string has no closing quote").help("a string ends on its line; adjacent strings are joined"),
        '\'' => error("a character literal holds exactly one byte").help("write a string between double quotes"),
        '(' => Diagnostic::error(Span { end: span.start + 2, ..span }, "this comment has no closing `*)`"),
        '$' => error("`$` must be followed directly by the name of an abstract class"),
        '&' => error("unexpected character `&`").help("the logical operators are `and`, `or` and `~`"),
        _ => stray_character(text, span),
    }
}

pub(super) fn line_comment(lexer: &mut Lexer) {
    skip_while(lexer, |&byte| byte != b'\n');
}

pub(super) fn block_comment(lexer: &mut Lexer) -> bool {
    let mut depth = 1_usize;
    while depth > 0 {
        let (length, new_depth) = match lexer.remainder() {
            [] => return false,
            [b'(', b'*', ..] => (2, depth + 1),
            [b'*', b')', ..] => (2, depth - 1),
            _ => (1, depth),
        };
        lexer.bump(length);
        depth = new_depth;
    }
    true
}

pub(super) fn string(lexer: &mut Lexer) -> bool {
    loop {
        match lexer.remainder() {
            [] | [b'\n', ..] => return false,
            [b'"', ..] => break lexer.bump(1),
            [b'\\', escaped, ..] if *escaped != b'\n' => lexer.bump(2),
            _ => lexer.bump(1),
        }
    }
    true
}

pub(super) fn character(lexer: &mut Lexer) -> bool {
    let rest = lexer.remainder();
    let length = match rest {
        [b'\\', digits @ ..] => 1 + digits.iter().take_while(|digit| matches!(digit, b'0'..=b'7')).count().max(1),
        _ => 1,
    };
    let is_closed = rest.get(length) == Some(&b'\'');
    if is_closed {
        lexer.bump(length + 1);
    } else {
        skip_while(lexer, |&byte| byte != b'\'' && byte != b'\n');
        lexer.bump(usize::from(lexer.remainder().starts_with(b"'")));
    }
    is_closed
}

/// Takes the rest of a number. A letter that cannot belong to it starts the next token, as in `0then`.
pub(super) fn number(lexer: &mut Lexer) {
    let digits = |lexer: &mut Lexer, radix| skip_while(lexer, |&byte| byte == b'_' || char::from(byte).is_digit(radix));
    let radix = match (lexer.slice(), lexer.remainder()) {
        (b"0", [b'b', b'0' | b'1', ..]) => 2,
        (b"0", [b'o', b'0'..=b'7', ..]) => 8,
        (b"0", [b'x', digit, ..]) if digit.is_ascii_hexdigit() => 16,
        _ => 10,
    };
    lexer.bump(usize::from(radix != 10));
    digits(lexer, radix);
    let mut suffixes: &[&[u8]] = &[b"i"];
    if let (10, [b'.', b'0'..=b'9', ..]) = (radix, lexer.remainder()) {
        lexer.bump(1);
        digits(lexer, 10);
        match lexer.remainder() {
            [b'e', b'0'..=b'9', ..] => lexer.bump(1),
            [b'e', b'-', b'0'..=b'9', ..] => lexer.bump(2),
            _ => {}
        }
        digits(lexer, 10);
        suffixes = &[b"d", b"dx", b"x", b"i"];
    }
    let rest = lexer.remainder();
    let word = &rest[..rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()];
    if suffixes.contains(&word) {
        lexer.bump(word.len());
    }
}
