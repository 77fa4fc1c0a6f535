//! Cuts a file into tokens. It finds only where literals end; [`super::literal`] gives their values.

use logos::Logos;
use svm_frontend_base::diagnostics::{Diagnostic, stray_character};
use svm_frontend_base::parsing::{end_tokens, skip_while};
use svm_frontend_base::source::{SourceId, Span};

use super::include;
use super::token::{Kind, Token};

type Lexer<'t> = logos::Lexer<'t, Kind>;

/// The tokens of `text`, ending in [`Kind::EndOfFile`]. Of the comments, only includes are kept.
pub(super) fn tokenize(text: &[u8], source: SourceId, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token> {
    let lower_case = text.to_ascii_lowercase();
    let mut lexer = Kind::lexer(&lower_case);
    let mut tokens: Vec<Token> = Vec::new();
    while let Some(kind) = lexer.next() {
        let span = Span::new(source, lexer.span());
        let kind = match kind {
            Ok(Kind::Comment) if include::arguments(lexer.slice()).is_some() => Kind::Include,
            Ok(Kind::Comment) => continue,
            Ok(kind) => kind,
            Err(()) => {
                if let Some(last) =
                    tokens.last_mut().filter(|last| last.kind == Kind::Invalid && last.span.end == span.start)
                {
                    last.span.end = span.end;
                    continue;
                }
                diagnostics.push(invalid(&text[span.start as usize..], span));
                Kind::Invalid
            }
        };
        tokens.push(Token { kind, span });
    }
    end_tokens(&mut tokens, source);
    tokens
}

/// Explains why `text` starts with no token.
fn invalid(text: &[u8], span: Span) -> Diagnostic {
    let error = |message: &str| Diagnostic::error(span, message);
    match char::from(text[0]) {
        '"' => error("this string has no closing quote").help("a string ends on its line; join strings with `||`"),
        '\'' => error("this character has no closing quote"),
        '#' => error("unexpected character `#`")
            .help("there is no preprocessor: `%` starts a comment, and `%$ include(\"file\")` includes a file"),
        '!' => error("unexpected character `!`").help("`~` is negation, and `~=` is inequality"),
        '^' => error("unexpected character `^`").help("a power is `exp(base, exponent)`"),
        _ => stray_character(text, span),
    }
}

pub(super) fn comment(lexer: &mut Lexer) {
    skip_while(lexer, |&byte| byte != b'\n');
}

pub(super) fn number(lexer: &mut Lexer) {
    skip_while(lexer, u8::is_ascii_digit);
    if lexer.remainder().starts_with(b".") {
        lexer.bump(1);
        skip_while(lexer, u8::is_ascii_digit);
    }
    if let [b'e' | b'd', b'0'..=b'9', ..] | [b'e' | b'd', b'+' | b'-', b'0'..=b'9', ..] = lexer.remainder() {
        lexer.bump(2);
        skip_while(lexer, u8::is_ascii_digit);
    }
}

/// Goes past the closing `quote`, and gives whether the line has one.
pub(super) fn quoted(lexer: &mut Lexer, quote: u8) -> bool {
    // `'''` is the only way to read three quotes.
    if quote == b'\'' && lexer.remainder().starts_with(b"''") {
        lexer.bump(1);
    }
    loop {
        match *lexer.remainder() {
            [] | [b'\n', ..] => return false,
            [b'\\', escaped, ..] if escaped != b'\n' => lexer.bump(2),
            [byte, ..] => {
                lexer.bump(1);
                if byte == quote {
                    return true;
                }
            }
        }
    }
}
