//! The typed IR that every source language ends in.
//!
//! It is monomorphic and has only the bytecode's scalar types: a front end spreads an immutable value over several
//! variables, fields or element parts. Functions are graphs of blocks over variables that may be assigned many times.
//! The one thing here that bytecode lacks is iterators, which the optimiser inlines or turns into state machines.
//! A front end need not tidy up: dead blocks, unused variables, copies and unreachable table entries are all removed.

mod access;
mod builder;
mod cfg;
mod dominators;
mod function;
mod liveness;
mod loops;
pub(crate) mod lowering;
mod parallel;
mod print;
mod program;
mod tidy;
mod validate;

pub(crate) use builder::Builder;
pub(crate) use cfg::Cfg;
pub(crate) use dominators::Dominators;
pub(crate) use function::{Block, BlockId, Callee, Function, Handler, Inst, Op, SiteId, Terminator, Var};
pub(crate) use liveness::{Liveness, VarGroup};
pub(crate) use loops::{Loops, add_preheaders, may_have_cycle};
pub(crate) use lowering::{Tables, push};
pub(crate) use parallel::map_in_parallel;
pub(crate) use program::{Program, Selector};
pub(crate) use tidy::{drop_unused_vars, reorder_blocks, tidy};
pub(crate) use validate::debug_validate;
