//! Tests of the crate through its public interface. They share one executable, which links once.

mod disassembly;
mod encoding;
mod exports;
mod foreign;
mod operators;
mod sample;
mod verification;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
