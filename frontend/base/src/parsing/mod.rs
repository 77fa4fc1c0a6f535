//! What the lexers and the recursive-descent parsers of all languages share.
//!
//! A language lists its kinds of token with [`tokens!`](crate::tokens). Its parser holds a [`Cursor`] over the tokens,
//! and implements [`Parse`], which gives it the rules that every grammar has and the means to go on after an error.

mod cursor;
mod nesting;
mod parser;
mod tokens;

pub use cursor::Cursor;
pub use parser::{Parse, Parsed, Role, Skipping, Stop};
pub use tokens::{Token, TokenKind, end_tokens, places, skip_while};
