//! From the bytes of a Sather source file to its syntax tree. Start reading at [`tree`].

mod lexer;
mod literal;
mod names;
mod pack;
mod parser;
mod token;
pub(crate) mod tree;

pub(crate) use names::{Known, Names, Symbol};
pub(crate) use pack::{LANGUAGE, pack};
pub(crate) use parser::parse;
