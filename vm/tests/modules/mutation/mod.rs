//! Changes valid modules at random, and runs those that the verifier still accepts.
//!
//! `SVM_MUTANTS` sets how many are run, and `SVM_FIRST_SEED` where they start. With `--nocapture`, each seed is shown
//! before it is tried.

mod changes;
mod libraries;
mod token_changes;

use std::env;
use std::ops::RangeFrom;
use std::time::Duration;

use fastrand::Rng;
use svm_bytecode::Module;
use svm_frontend::{Options, Source};
use svm_vm::{ErrorKind, MemoryOutput, Tier, Vm};

use crate::sandbox::{AMPLE, Outcome, run_within, sandbox};

const SOURCE: &str = include_str!("seeds.sa");
const MAIN_CLASSES: [&str; 5] = ["SHAPES", "TREE", "TABLES", "RAISES", "THREADS"];
/// Many mutants never end.
const BRIEF: Duration = Duration::from_millis(25);

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn seeds() -> RangeFrom<u64> {
    setting("SVM_FIRST_SEED", 0)..
}

fn mutant_count() -> usize {
    setting("SVM_MUTANTS", 100) as usize
}

fn original(main_class: &str, optimize: bool) -> Module {
    let mut options = Options::default();
    (options.main_class, options.optimize) = (Some(main_class.into()), optimize);
    let compiled = svm_frontend::compile(&[Source::new("seeds.sa", SOURCE)], &options);
    let module = compiled.unwrap_or_else(|errors| panic!("{}", errors.render(false))).module;
    assert!(run(&module, Tier::Interp, false, AMPLE).unwrap().0.is_ok(), "{main_class}");
    module
}

/// The outcome and the output, unless the module is refused.
fn run(module: &Module, tier: Tier, gc_stress: bool, time: Duration) -> Option<(Outcome, Vec<u8>)> {
    let output = MemoryOutput::new(1 << 16);
    let mut vm = Vm::new(module.clone(), &sandbox(&output).tier(tier).gc_stress(gc_stress)).ok()?;
    Some((run_within(&mut vm, time), output.take()))
}

/// When that happens depends on the tier.
fn has_met_a_limit(outcome: &Outcome) -> bool {
    matches!(outcome, Err((ErrorKind::DeadlinePassed | ErrorKind::HeapExhausted | ErrorKind::StackExhausted, _)))
}

#[test]
fn verified_mutants_run_alike_in_every_tier() {
    let originals: Vec<_> =
        MAIN_CLASSES.iter().flat_map(|&main| [true, false].map(|optimize| (main, original(main, optimize)))).collect();
    let (mut tried, mut compared) = (0, 0);
    let accepted = seeds().filter_map(|seed| {
        let mut random = Rng::with_seed(seed);
        let (main, mut module) = originals[random.usize(..originals.len())].clone();
        tried += 1;
        // All but the last change are kept only if they verify, or few mutants with several would be left.
        for _ in 0..random.usize(..6) {
            let mut changed = module.clone();
            changes::apply_one(&mut changed, &mut random);
            module = if svm_bytecode::verify(&changed).is_ok() { changed } else { module };
        }
        changes::apply_one(&mut module, &mut random);
        println!("seed {seed}");
        let module = svm_bytecode::read(&svm_bytecode::write(&module)).ok()?;
        Some((seed, main, run(&module, Tier::Interp, false, BRIEF)?, module))
    });
    for (seed, main, expected, module) in accepted.take(mutant_count()) {
        // A mutant of the parallel program may have races.
        let is_settled = main != "THREADS" && !has_met_a_limit(&expected.0);
        compared += usize::from(is_settled);
        for (tier, gc_stress) in [(Tier::Interp, true), (Tier::Jit, seed % 2 == 0), (Tier::Osr, seed % 2 == 1)] {
            let found = run(&module, tier, gc_stress, if is_settled { AMPLE } else { BRIEF }).unwrap();
            let is_short_of_memory = matches!(found.0, Err((ErrorKind::HeapExhausted | ErrorKind::StackExhausted, _)));
            if is_settled && !is_short_of_memory {
                assert_eq!(found, expected, "seed {seed} in {tier:?}");
            }
        }
    }
    println!("{tried} mutants made, {} run, {compared} compared", mutant_count());
    assert!(compared >= mutant_count() / 3);
}
