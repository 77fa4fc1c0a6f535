//! Tells Sather 1.0 from 1.2, and cuts the tokens of a 1.0 file as 1.0 does. The parser has the other differences.

use svm_frontend_base::Dialect;
use svm_frontend_base::source::Span;

use super::token::{Kind, Token};

/// Keywords that Sather 1.0 leaves free.
const LATER_KEYWORDS: [Kind; 10] = {
    use Kind::*;
    [Abstract, Do, Fork, Inout, Once, Out, Par, Parloop, Partial, Stub]
};

/// A file is 1.0 if it has syntax that only 1.0 has, and none that only later versions have.
pub(super) fn recognize(text: &[u8], tokens: &[Token]) -> Dialect {
    let spelt = |token: &Token, word: &[u8]| &text[token.span.range()] == word;
    let defines_type = |[first, second]: &[Token; 2]| second.kind == Kind::AbstractName && spelt(first, b"type");
    let is_later = |[first, second]: &[Token; 2]| match (first.kind, second.kind) {
        (Kind::Once, Kind::Identifier | Kind::AbstractName) | (Kind::Abstract, Kind::Class) => true,
        (_, Kind::Class) => spelt(first, b"immutable"),
        _ => false,
    };
    let is_old = tokens.array_windows().any(defines_type) || hot_marks(text, tokens).next().is_some();
    if is_old && !tokens.array_windows().any(is_later) { Dialect::Sather10 } else { Dialect::Sather12 }
}

/// Makes names of the later keywords that the file uses as names, and parts the `!` of `INT!` from its type.
pub(super) fn recut(text: &[u8], tokens: &[Token]) -> Vec<Token> {
    let names: Vec<Kind> = LATER_KEYWORDS.into_iter().filter(|&word| is_used_as_name(word, tokens)).collect();
    let mut marks = hot_marks(text, tokens).peekable();
    let mut recut = Vec::with_capacity(tokens.len());
    for (position, &token) in tokens.iter().enumerate() {
        if marks.next_if_eq(&position).is_some() && token.span.range().len() > 1 {
            let kind = match &text[token.span.range()] {
                b"SAME!" => Kind::Same,
                b"ROUT!" => Kind::Rout,
                b"ITER!" => Kind::Iter,
                _ => Kind::Identifier,
            };
            let (span, mark) = (token.span, token.span.end - 1);
            recut.push(Token { kind, span: Span { end: mark, ..span } });
            recut.push(Token { span: Span { start: mark, ..span }, ..token });
        } else {
            recut.push(if names.contains(&token.kind) { Token { kind: Kind::Identifier, ..token } } else { token });
        }
    }
    recut
}

/// Whether `word` ever stands where the keyword could not. Late releases of 1.0 already had some of the keywords.
fn is_used_as_name(word: Kind, tokens: &[Token]) -> bool {
    use Kind::*;
    tokens.array_windows().any(|[before, token, after]| {
        let starts_construct =
            matches!(after.kind, Identifier | IteratorName | AbstractName | Class | Same | SelfValue | Rout | Iter)
                || matches!(after.kind, If | Loop | Case | Typecase | Protect | Par | Fork | Parloop)
                || matches!(after.kind, Hash | At | Underscore);
        token.kind == word && (matches!(before.kind, Dot | DoubleColon) || !starts_construct)
    })
}

/// The positions of the tokens that end in the `!` after the type of an iterator's argument.
fn hot_marks(text: &[u8], tokens: &[Token]) -> impl Iterator<Item = usize> {
    use Kind::*;
    let mut open_braces = 0_usize;
    (1..).zip(tokens.array_windows()).filter_map(move |(position, [before, token, after])| {
        open_braces = match before.kind {
            LeftBrace => open_braces + 1,
            RightBrace => open_braces.saturating_sub(1),
            Semicolon => 0,
            _ => open_braces,
        };
        if token.kind != IteratorName || !matches!(after.kind, Comma | RightParen | RightBrace) {
            return None;
        }
        let has_lower_case = |token: &Token| text[token.span.range()].iter().any(u8::is_ascii_lowercase);
        let follows_type = match token.span.range().len() {
            1 => matches!(before.kind, RightBrace | AbstractName | Identifier | Same) && !has_lower_case(before),
            _ => (before.kind == Colon || open_braces > 0) && !has_lower_case(token),
        };
        follows_type.then_some(position)
    })
}
