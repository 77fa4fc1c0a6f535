//! Splits a file into tokens.

use logos::{Lexer, Logos};
use svm_frontend_base::Dialect;
use svm_frontend_base::diagnostics::{Diagnostic, stray_character};
use svm_frontend_base::libraries::PackedFile;
use svm_frontend_base::parsing::{end_tokens, places, skip_while};
use svm_frontend_base::source::{Source, SourceId, Span};

use super::token::{Kind, Token};

/// A file, and its tokens, of which the last is its end.
pub(crate) struct Tokens {
    source: Source,
    pub(super) list: Vec<Token>,
}

impl Tokens {
    /// The names that follow the word `class`, which are known before any file is parsed.
    pub fn class_names(&self) -> impl Iterator<Item = &[u8]> {
        self.list
            .windows(2)
            .filter(|pair| pair[0].kind == Kind::Class)
            .map(|pair| &self.source.bytes()[pair[1].span.range()])
    }

    /// What a library keeps of the file.
    pub fn packed(&self) -> PackedFile<'_> {
        PackedFile { source: &self.source, dialect: Dialect::SatherK, places: places(&self.list) }
    }
}

pub(crate) fn tokenize(source: &Source, id: SourceId, errors: &mut Vec<Diagnostic>) -> Tokens {
    let span = |range| Span::new(id, range);
    let token = |kind, range| Token { kind, span: span(range) };
    let mut lexer = Kind::lexer(source.bytes());
    let mut list = Vec::new();
    while let Some(kind) = lexer.next() {
        match kind {
            Ok(Kind::Pragma) => skip_while(&mut lexer, |&byte| byte != b'\n'),
            Ok(Kind::Identifier) if let Some(offset) = first_non_letter(lexer.slice()) => {
                let start = lexer.span().start + offset;
                errors.push(stray_character(&lexer.slice()[offset..], span(start..lexer.span().end)));
                list.push(token(Kind::Identifier, lexer.span()));
            }
            Ok(kind) => list.push(token(kind, lexer.span())),
            Err(()) => {
                let character = lexer.slice().escape_ascii();
                errors.push(Diagnostic::error(span(lexer.span()), format!("`{character}` is not part of Sather-K")));
                // One such character is a slip, but a file of them is not a program.
                skip_while(&mut lexer, |&byte| byte != b'\n');
            }
        }
    }
    end_tokens(&mut list, id);
    Tokens { source: source.clone(), list }
}

/// A name may have the letters of any alphabet, in UTF-8 or Latin-1. The lexer takes every byte beyond ASCII for a
/// letter, so this finds the first that is not one.
fn first_non_letter(name: &[u8]) -> Option<usize> {
    let is_stray = |character: char| !character.is_ascii() && !character.is_alphanumeric();
    str::from_utf8(name)
        .map_or_else(|_| name.iter().position(|&byte| is_stray(byte.into())), |name| name.find(is_stray))
}

/// Takes all that could belong to a number, so that `12ab` is one bad literal. In `1.upto!`, the number is `1`.
pub(super) fn number(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    let is_bits = lexer.slice() == b"0" && matches!(rest.first(), Some(b'x' | b'X' | b'o' | b'O'));
    let goes_on = |at: usize| {
        let digit_follows = !is_bits && rest.get(at + 1).is_some_and(u8::is_ascii_digit);
        match rest[at] {
            b'.' => digit_follows,
            b'+' | b'-' => digit_follows && at > 0 && matches!(rest[at - 1], b'e' | b'E'),
            byte => byte.is_ascii_alphanumeric() || byte == b'_',
        }
    };
    lexer.bump((0..rest.len()).take_while(|&at| goes_on(at)).count());
}

/// Goes to the closing quote, or failing that to the end of the line.
pub(super) fn quoted(lexer: &mut Lexer<Kind>) {
    let (quote, rest) = (lexer.slice()[0], lexer.remainder());
    let (mut length, mut is_escaped) = (0, false);
    for &byte in rest.iter().take_while(|&&byte| byte != b'\n') {
        length += 1;
        if byte == quote && !is_escaped {
            break;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    lexer.bump(length);
}
