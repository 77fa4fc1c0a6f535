//! What the lexers and the recursive-descent parsers of all languages share.
//!
//! A language lists its kinds of token with [`tokens!`]. Its parser holds a [`Cursor`] over the tokens, and implements
//! [`Parse`], which gives it the rules that every grammar has and the means to go on after an error.

mod cursor;
mod nesting;
mod parser;
mod tokens;

pub(crate) use cursor::{Cursor, deref_to_cursor};
pub(crate) use parser::{Parse, Parsed, Role, Stop};
pub(crate) use tokens::{Token, TokenKind, end_tokens, places, skip_while, tokens};
