//! Removes iterators, which bytecode does not have.
//!
//! [`form_delegations`] finds the recursions that only pass values on. [`inline_iterators`] merges an iterator into the
//! loop that calls it. [`lower_iterators`] turns each one that is left into a state machine over a heap frame. The last
//! two leave state variables that [`threading`] turns into control flow.

mod chain;
mod delegation;
mod dispatchers;
mod family;
mod frame;
mod inline;
mod lower;
mod machine;
mod pass_through;
mod sites;
mod threading;

pub(super) use delegation::form_delegations;
pub(super) use inline::inline_iterators;
pub(super) use lower::lower_iterators;
