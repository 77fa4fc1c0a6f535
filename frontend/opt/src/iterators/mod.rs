//! Removes iterators, which bytecode does not have.
//!
//! [`inline_iterators`] merges an iterator into the loop that calls it. [`lower_iterators`] turns each one that is
//! left into a state machine over a heap frame. Both leave state variables that [`threading`] turns into control flow.

mod delegation;
mod inline;
mod lower;
mod machine;
mod sites;
mod threading;

pub(super) use inline::inline_iterators;
pub(super) use lower::lower_iterators;
