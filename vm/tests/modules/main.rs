//! Runs hand-made modules in every tier, to reach what no front end emits.

mod assemble;
mod failures;
mod foreign;
mod heap;
mod limits;
mod mutation;
mod natives;
mod no_machine_code;
mod operators;
mod pacing;
mod races;
mod sandbox;
