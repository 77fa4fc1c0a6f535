//! From the bytes of a Sather source file to its syntax tree. Start reading at [`tree`].

mod comments;
mod format;
mod lexer;
mod literal;
mod names;
mod old_syntax;
mod pack;
mod parser;
mod token;
pub(crate) mod tree;
mod unfinished;

pub(crate) use comments::description;
pub(crate) use format::{have_same_pieces, lay_out};
pub(crate) use names::{Known, Names, Symbol};
pub(crate) use pack::packed;
pub(crate) use parser::parse;
pub(crate) use unfinished::endings;
