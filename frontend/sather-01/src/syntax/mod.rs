//! Makes a syntax tree from a file.

mod lexer;
mod literal;
mod parser;
mod token;
pub(super) mod tree;

pub(super) use lexer::{has_telltales, packed};
pub(super) use literal::{EXPONENT_ADVICE, is_exponent};
pub(super) use parser::{Origin, is_internal_name, parse};
