//! The interpreter.
//!
//! `expand` turns a routine into the instructions of `op`, and `run` is the loop over them. Interpreted calls do not
//! nest on the native stack. Whatever is rare or has failed goes to `general`.

mod expand;
mod frame;
mod general;
mod inline_cache;
mod op;
mod run;

pub(crate) use self::expand::Code;
pub(crate) use self::run::call;
