//! The typed IR that every source language ends in.
//!
//! It is monomorphic and has only the bytecode's scalar types: a front end spreads an immutable value over several
//! variables, fields or element parts. Functions are graphs of blocks over variables that may be assigned many times.
//! The one thing here that bytecode lacks is iterators, which the optimiser inlines or turns into state machines.
//! A front end need not tidy up: dead blocks, unused variables, copies and unreachable table entries are all removed.
//!
//! A front end implements [`Language`]. It makes each function with a [`Builder`], and the program with [`lowering`].
//! This crate is a part of `svm-frontend`, and has no stable API of its own.
//!
//! ```
//! use svm_bytecode::{BinaryOp, Type};
//! use svm_frontend_ir::{Builder, Op};
//!
//! let mut builder = Builder::new("either".to_owned());
//! let (a, b) = (builder.param(Type::I32), builder.param(Type::I32));
//! let either = builder.compute(Op::Binary(BinaryOp::Or), &[a, b], Type::I32);
//! builder.return_values(&[either]);
//!
//! let signature = builder.function.signature();
//! assert_eq!((signature.params.len(), signature.results), (2, vec![Type::I32]));
//! ```

mod access;
mod brackets;
mod builder;
mod cfg;
mod dominators;
mod function;
mod language;
mod liveness;
mod loops;
pub mod lowering;
mod parallel;
mod print;
mod program;
mod tidy;
mod validate;

pub use brackets::Bracket;
pub use builder::Builder;
pub use cfg::Cfg;
pub use dominators::Dominators;
pub use function::{Block, BlockId, Callee, Function, Handler, Inst, Op, SiteId, Terminator, Var};
pub use language::Language;
pub use liveness::{Liveness, VarGroup};
pub use loops::{Loops, add_preheaders, may_have_cycle};
pub use lowering::{Tables, push};
pub use parallel::map_in_parallel;
pub use program::{Program, Selector};
pub use tidy::{drop_unused_vars, reorder_blocks, tidy};
pub use validate::debug_validate;
