//! Generated programs must behave in every tier as they do unoptimised in the interpreter.
//!
//! `SVM_SEEDS=1000..5000` chooses the programs.

mod grammar;
mod shrink;

use std::ops::Range;

use svm_frontend::{Checks, Options, Source};
use svm_vm::{Config, MemoryOutput, Module, Tier, Vm};

use crate::grammar::Grammar;

const QUICK_SEEDS: Range<u64> = 0..40;

#[derive(Debug, PartialEq)]
struct Behaviour {
    output: String,
    /// The exit status, or the fatal error and the program's line.
    end: Result<i32, (String, Option<u32>)>,
}

#[test]
fn every_tier_agrees() {
    let (grammar, seeds) = (Grammar::new(), seeds());
    let mut fatal = 0;
    for seed in seeds.clone() {
        let (source, checks) = (grammar.program(seed), [Checks::All, Checks::Safety][seed as usize % 2]);
        let (expected, difference) = compare(&source, checks).unwrap_or_else(|errors| panic!("seed {seed}: {errors}"));
        if let Some(difference) = difference {
            let shrunk = shrink::shrink(&source, |source| compare(source, checks).is_ok_and(|(_, it)| it.is_some()));
            let remaining = compare(&shrunk, checks).unwrap().1.unwrap_or(difference);
            panic!("seed {seed}, with {checks:?} checks:\n{shrunk}\n{remaining}");
        }
        fatal += usize::from(expected.end.is_err());
    }
    let count = seeds.count();
    println!("{count} programs agree; {fatal} end in a fatal error");
    assert!(count < 20 || (1..count * 3 / 4).contains(&fatal), "the grammar has lost its balance");
}

fn seeds() -> Range<u64> {
    std::env::var("SVM_SEEDS").map_or(QUICK_SEEDS, |range| {
        let (start, end) = range.split_once("..").expect("SVM_SEEDS is like 0..1000");
        start.parse().unwrap()..end.parse().unwrap()
    })
}

/// The reference's behaviour and the first difference from it, or the compile errors.
fn compare(source: &str, checks: Checks) -> Result<(Behaviour, Option<String>), String> {
    let (plain, optimised) = (compile(source, checks, false)?, compile(source, checks, true)?);
    let tier = |tier| Config::new().tier(tier);
    let expected = run(&plain, tier(Tier::Interp));
    let modes = [
        ("optimised and interpreted", &optimised, tier(Tier::Interp)),
        ("compiled", &optimised, tier(Tier::Jit)),
        ("compiled in loops, under collector stress", &optimised, tier(Tier::Osr).gc_stress(true)),
    ];
    let difference = modes.into_iter().find_map(|(name, module, config)| {
        let actual = run(module, config);
        (actual != expected).then(|| format!("expected {expected:#?}\nbut {name} it is {actual:#?}"))
    });
    Ok((expected, difference))
}

fn compile(source: &str, checks: Checks, optimize: bool) -> Result<Module, String> {
    let mut options = Options::default();
    (options.checks, options.optimize) = (checks, optimize);
    let compiled = svm_frontend::compile(&[Source::new("generated.sa", source)], &options);
    Ok(compiled.map_err(|errors| errors.render(false))?.module.try_into().unwrap())
}

fn run(module: &Module, config: Config) -> Behaviour {
    let output = MemoryOutput::new(16 << 20);
    let end = Vm::new(module, &config.stdout(output.clone())).unwrap().run().map_err(|error| {
        let mut positions = error.backtrace().frames().iter().filter_map(|frame| frame.position.as_ref());
        (error.message().to_owned(), positions.find(|at| at.file == "generated.sa").map(|at| at.line))
    });
    Behaviour { output: String::from_utf8(output.take()).unwrap(), end }
}
