//! Generated programs must behave in every tier as they do unoptimised in the interpreter.
//!
//! `SVM_SEEDS=1000..5000` chooses the programs.

mod grammar;
mod shrink;

use std::ops::Range;
use std::time::{Duration, Instant};

use svm_frontend::{Checks, Options, Source};
use svm_vm::{Config, ErrorKind, MemoryOutput, Module, Tier, Vm};

use crate::grammar::Grammar;

const QUICK_SEEDS: Range<u64> = 0..40;
/// For each run while shrinking, which may take away the line that ends a loop.
const PATIENCE: Duration = Duration::from_millis(500);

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
        let (expected, difference) =
            compare(&source, checks, None).unwrap_or_else(|errors| panic!("seed {seed}: {errors}"));
        if let Some(difference) = difference {
            println!("seed {seed} differs; shrinking it");
            let difference_in = |source: &str| compare(source, checks, Some(PATIENCE)).ok().and_then(|(_, it)| it);
            let shrunk = shrink::shrink(&source, |source| difference_in(source).is_some());
            let remaining = difference_in(&shrunk).unwrap_or(difference);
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

/// The reference's behaviour and the first difference from it, or why there is none to compare.
fn compare(source: &str, checks: Checks, patience: Option<Duration>) -> Result<(Behaviour, Option<String>), String> {
    let (plain, optimised) = (compile(source, checks, false)?, compile(source, checks, true)?);
    let tier = |tier| Config::new().tier(tier);
    let expected = run(&plain, tier(Tier::Interp), patience)?;
    let modes = [
        ("optimised and interpreted", &optimised, tier(Tier::Interp)),
        ("compiled", &optimised, tier(Tier::Jit)),
        ("compiled in loops, under collector stress", &optimised, tier(Tier::Osr).gc_stress(true)),
    ];
    for (name, module, config) in modes {
        let actual = run(module, config, patience)?;
        if actual != expected {
            let difference = format!("expected {expected:#?}\nbut {name} it is {actual:#?}");
            return Ok((expected, Some(difference)));
        }
    }
    Ok((expected, None))
}

fn compile(source: &str, checks: Checks, optimize: bool) -> Result<Module, String> {
    let mut options = Options::default();
    (options.checks, options.optimize) = (checks, optimize);
    let compiled = svm_frontend::compile(&[Source::new("generated.sa", source)], &options);
    Ok(compiled.map_err(|errors| errors.render(false))?.module.try_into().unwrap())
}

fn run(module: &Module, config: Config, patience: Option<Duration>) -> Result<Behaviour, String> {
    let output = MemoryOutput::new(16 << 20);
    let mut vm = Vm::new(module, &config.stdout(output.clone()).interruptible(patience.is_some())).unwrap();
    if let Some(patience) = patience {
        vm.set_deadline(Instant::now() + patience).unwrap();
    }
    let end = match vm.run() {
        Ok(status) => Ok(status),
        Err(error) if error.kind() == ErrorKind::DeadlinePassed => return Err(error.to_string()),
        Err(error) => {
            let mut positions = error.backtrace().frames().iter().filter_map(|frame| frame.position.as_ref());
            Err((error.message().to_owned(), positions.find(|at| at.file == "generated.sa").map(|at| at.line)))
        }
    };
    Ok(Behaviour { output: String::from_utf8(output.take()).unwrap(), end })
}
