//! The blanks between two pieces of one line.

use super::Piece;
use super::items::Items;
use crate::syntax::token::Kind;

/// What a piece does, which for `|` and `-` depends on what came before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Opening,
    Closing,
    Prefix,
    /// A name, a literal, or a word that stands for a value or a type.
    Operand,
    Other,
}

pub(super) struct Spacer<'i> {
    items: &'i Items,
    /// The last token, unless the next one starts something new.
    previous: Option<(Kind, Role)>,
    follows_comment: bool,
}

impl<'i> Spacer<'i> {
    pub fn new(items: &'i Items) -> Self {
        Self { items, previous: None, follows_comment: false }
    }

    pub fn role(&self, piece: &Piece) -> Role {
        use Kind::*;
        // A bare `#` is a whole expression.
        let follows_operand = matches!(self.previous, Some((_, Role::Operand | Role::Closing) | (Hash, _)));
        match piece.token.kind {
            LeftParen | LeftBracket | LeftBrace => Role::Opening,
            RightParen | RightBracket | RightBrace => Role::Closing,
            Bar if follows_operand => Role::Closing,
            Bar => Role::Opening,
            Minus if !follows_operand => Role::Prefix,
            Tilde => Role::Prefix,
            Identifier | IteratorName | AbstractName | Number | Character | String | Underscore => Role::Operand,
            True | False | SelfValue | Void | New | Exception | Result | Initial | While | Until => Role::Operand,
            Same | Rout | Iter | ForeignRout | Cohort | Clusters | ClusterSize => Role::Operand,
            _ => Role::Other,
        }
    }

    /// How many spaces go before `piece`.
    pub fn width_before(&self, piece: &Piece, role: Role) -> usize {
        use Kind::*;
        let is_joined = match (self.previous, piece.token.kind) {
            // Comments at the ends of lines are often lined up.
            (_, Comment) => return piece.blanks.len().max(1),
            (Some((Arrow, _)), _) => false,
            (_, Comma | Semicolon) => true,
            _ if role == Role::Closing => true,
            _ if self.follows_comment => false,
            // Sather 1.0 marks a type with `!`.
            (Some((_, Role::Operand | Role::Closing)), IteratorName) => piece.text == b"!" && piece.blanks.is_empty(),
            // Joining these would start a comment.
            (None, _) | (Some((Minus, _)), Minus) => false,
            (Some((Dot | DoubleColon, _) | (_, Role::Opening | Role::Prefix)), _) => true,
            (Some((Hash, _)), kind) => role == Role::Operand || kind == LeftParen,
            (_, Dot | DoubleColon | Colon) => true,
            (Some((_, Role::Operand | Role::Closing)), LeftParen | LeftBracket | LeftBrace) => true,
            _ => false,
        };
        usize::from(!is_joined)
    }

    /// Moves past `piece`. The token after it is `next`.
    pub fn pass(&mut self, piece: &Piece, role: Role, next: Option<&Piece>) {
        self.follows_comment = piece.is_comment();
        if !piece.is_comment() {
            let is_new = |at| self.items.end_of(at).is_some() || self.items.starts_lock_operand(at);
            let goes_on = next.is_none_or(|next| !is_new(next.token.span.start));
            self.previous = goes_on.then_some((piece.token.kind, role));
        }
    }
}
