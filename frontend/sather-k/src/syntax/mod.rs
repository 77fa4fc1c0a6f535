//! From the text of a file to its syntax tree.

mod lexer;
mod literal;
mod parser;
mod token;
pub(super) mod tree;

pub(super) use lexer::{Tokens, tokenize};
pub(super) use parser::parse;
