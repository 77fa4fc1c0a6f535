//! Makes a syntax tree from a file.

mod lexer;
mod literal;
mod parser;
mod token;
pub(super) mod tree;

pub(super) use lexer::token_places;
pub(super) use parser::{Origin, parse};
