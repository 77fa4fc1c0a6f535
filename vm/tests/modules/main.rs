//! Runs hand-made modules in every tier, to reach what no front end emits.

mod assemble;
mod failures;
mod heap;
mod operators;
