//! A program with races keeps to the memory model, in both tiers.

use svm_frontend::{Options, Source};
use svm_vm::{Config, Tier, Vm};

#[test]
fn racing_reads_writes_and_copies_tear_nothing() {
    let mut options = Options::default();
    options.library = true;
    let compiled = svm_frontend::compile(&[Source::new("races.sa", include_str!("races.sa"))], &options);
    let module = compiled.unwrap_or_else(|errors| panic!("{}", errors.render(false))).module;
    for tier in [Tier::Interp, Tier::Jit] {
        let mut vm = Vm::new(module.clone(), &Config::new().tier(tier).workers(2)).unwrap();
        let rounds = if tier == Tier::Jit { 3_000 } else { 500 };
        for race in ["RACES::torn_numbers", "RACES::torn_references", "RACES::torn_values"] {
            assert_eq!(vm.call::<i32>(race, rounds).unwrap(), 0, "{race} in {tier:?}");
        }
    }
}
