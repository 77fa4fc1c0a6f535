//! Lays out a file again: indentation, the blanks between tokens, and blank lines. Lines break where they did.
//!
//! The syntax tree says where classes, elements and statements start and end ([`items`]). One walk over the tokens and
//! comments then asks [`indentation`] about the first of each line, and [`spacing`] about the others.

mod indentation;
mod items;
mod spacing;

use std::ops::Range;

use logos::Logos;
use svm_frontend_base::Dialect;
use svm_frontend_base::source::{SourceId, Span};

use super::lexer::tokenize;
use super::old_syntax;
use super::token::{Kind, Token};
use super::tree::Class;
use indentation::Indenter;
use items::Items;
use spacing::Spacer;

/// A token or a comment, and the blanks before it.
#[derive(Clone, Copy)]
struct Piece<'t> {
    token: Token,
    text: &'t [u8],
    blanks: &'t [u8],
    /// How far its line was indented. A comment that spans lines joins them into one.
    written_indent: usize,
}

impl Piece<'_> {
    fn is_comment(&self) -> bool {
        self.token.kind == Kind::Comment
    }

    fn line_breaks(&self) -> usize {
        self.blanks.iter().filter(|&&byte| byte == b'\n').count()
    }
}

/// The new layout of `text`, which parsed without error into `classes`. Lines will end in `line_end`.
pub(crate) fn lay_out(text: &[u8], classes: &[Class], line_end: &[u8]) -> Vec<u8> {
    let (pieces, items) = (pieces(text), Items::of(classes));
    let (mut indenter, mut spacer) = (Indenter::new(&items, &pieces), Spacer::new(&items));
    let mut output = Vec::with_capacity(text.len());
    let mut next_code = 0;
    for (position, piece) in pieces.iter().enumerate() {
        if next_code <= position {
            next_code = (position + 1..pieces.len()).find(|&at| !pieces[at].is_comment()).unwrap_or(pieces.len());
        }
        let (role, next) = (spacer.role(piece), pieces.get(next_code));
        indenter.reach(piece);
        if position == 0 || piece.line_breaks() > 0 {
            output.extend(line_end.repeat(if position == 0 { 0 } else { piece.line_breaks().min(2) }));
            let next_role = next.map(|next| (next, spacer.role(next)));
            output.resize(output.len() + indenter.start_line(piece, role, next_role), b' ');
        } else {
            output.resize(output.len() + spacer.width_before(piece, role), b' ');
        }
        output.extend(piece.text);
        indenter.pass(piece, role);
        spacer.pass(piece, role, next);
    }
    if !output.is_empty() {
        output.extend(line_end);
    }
    output
}

/// Whether two texts have the same tokens and comments.
pub(crate) fn have_same_pieces(first: &[u8], second: &[u8]) -> bool {
    let content = |text| pieces(text).into_iter().map(|piece| (piece.token.kind, piece.text));
    content(first).eq(content(second))
}

fn tokens_as_parsed(text: &[u8]) -> Vec<Token> {
    let tokens = tokenize(text, SourceId(0), &mut Vec::new());
    if old_syntax::recognize(text, &tokens) == Dialect::Sather10 { old_syntax::recut(text, &tokens) } else { tokens }
}

fn pieces(text: &[u8]) -> Vec<Piece<'_>> {
    let comment = |start, end| Token { kind: Kind::Comment, span: Span::new(SourceId(0), start..end) };
    let mut tokens = Vec::new();
    let mut scanned = 0;
    if text.starts_with(b"#!") {
        scanned = text.iter().position(|&byte| byte == b'\n').unwrap_or(text.len());
        tokens.push(comment(0, scanned));
    }
    // The compiler's own tokens are used, and only what lies between them is searched for comments.
    for token in tokens_as_parsed(text) {
        let is_last = token.kind == Kind::EndOfFile;
        let gap = &text[scanned..if is_last { text.len() } else { token.span.start as usize }];
        tokens.extend(Kind::lexer(gap).spanned().map(|(_, range)| comment(scanned + range.start, scanned + range.end)));
        tokens.extend(Some(token).filter(|_| !is_last));
        scanned = token.span.end as usize;
    }
    let (mut previous_end, mut written_indent) = (0, 0);
    let piece = |token: Token| {
        let Range { start, end } = token.span.range();
        let blanks = &text[std::mem::replace(&mut previous_end, end)..start];
        if blanks.contains(&b'\n') || blanks.len() == start {
            written_indent = super::comments::indent_of_line(text, start);
        }
        let text = if token.kind == Kind::Comment { text[start..end].trim_ascii_end() } else { &text[start..end] };
        Piece { token, text, blanks, written_indent }
    };
    tokens.into_iter().map(piece).collect()
}

#[cfg(test)]
mod tests {
    use super::have_same_pieces;

    #[test]
    fn only_blanks_may_differ() {
        assert!(have_same_pieces(b"a:=-b -- c \n", b"a := - b\n-- c"));
        assert!(!have_same_pieces(b"a - -b", b"a --b"));
        assert!(!have_same_pieces(b"a (* b *)", b"a"));
        assert!(!have_same_pieces(b"\"a b\"", b"\"a  b\""));
    }
}
