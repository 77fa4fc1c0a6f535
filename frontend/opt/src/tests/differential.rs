//! Random programs must behave the same before and after each level, and as bytecode.

use super::evaluate::{End, run};
use super::generate::generate;
use super::{compile, lift::lift};
use crate::{Level, optimize, optimize_within};

const FUEL: usize = 5_000;

/// `SVM_OPT_SEEDS` sets how many programs to try.
#[test]
fn no_level_changes_what_a_program_does() {
    let seeds = std::env::var("SVM_OPT_SEEDS").map_or(400, |count| count.parse().unwrap());
    let (mut finished, mut imports) = (0, Vec::new());
    for seed in 0..seeds {
        let program = generate(seed);
        let expected = run(&program, FUEL);
        if expected.end == End::OutOfFuel {
            continue;
        }
        finished += 1;
        for level in [Level::None, Level::Full] {
            let mut optimized = program.clone();
            optimize(&mut optimized, level);
            let outcome = run(&optimized, 100 * FUEL);
            let listing = || optimized.functions.iter().map(ToString::to_string).collect::<String>();
            assert_eq!(outcome, expected, "seed {seed} at {level:?}:\n{}", listing());
            let module = compile(program.clone(), level);
            imports.extend(module.natives.iter().filter(|_| level == Level::Full).map(|native| native.name.clone()));
            let emitted = run(&lift(module), 1_000 * FUEL);
            assert_eq!(emitted, outcome, "seed {seed} at {level:?}, as bytecode:\n{}", listing());
        }

        let mut quick = program;
        optimize_within(&mut quick, Level::Full, 0);
        let emitted = lift(crate::emit(quick).unwrap());
        assert_eq!(run(&emitted, 1_000 * FUEL), expected, "seed {seed} with the least effort");
    }
    assert!(finished > seeds * 3 / 4, "only {finished} programs finished");
    for native in ["backtrace_chain", "class_index"] {
        let users = imports.iter().filter(|name| *name == native).count() as u64;
        assert!(users >= seeds / 40, "only {users} programs use {native}");
    }
}
