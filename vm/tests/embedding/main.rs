//! The embedding API, used as a host would. Each file of tests has its Sather beside it.

mod control;
mod errors;
mod functions;
mod handles;
mod text;
mod threads;
mod values;

use std::fmt::Debug;

use svm_frontend::{Options, Source};
use svm_vm::{Config, ErrorKind, Module, RunError, Tier, Vm};

fn compile(source: &str, library: bool, optimize: bool) -> Module {
    let mut options = Options::default();
    (options.library, options.optimize) = (library, optimize);
    let compiled = svm_frontend::compile(&[Source::new("test.sa", source)], &options);
    let bytecode = compiled.unwrap_or_else(|errors| panic!("{}", errors.render(false))).module;
    Module::from_bytes(&svm_bytecode::write(&bytecode)).unwrap()
}

fn library(source: &str) -> Module {
    compile(source, true, true)
}

/// Runs `test` on a new VM in each tier, without the optimiser, and with a collection at every allocation.
fn in_every_mode(source: &str, config: &Config, test: impl Fn(&mut Vm)) {
    let (optimized, plain) = (library(source), compile(source, true, false));
    let tier = |tier| config.clone().tier(tier);
    let modes = [
        (&optimized, tier(Tier::Interp)),
        (&optimized, tier(Tier::Jit)),
        (&plain, tier(Tier::Auto)),
        (&optimized, tier(Tier::Interp).gc_stress(true)),
    ];
    for (module, config) in modes {
        test(&mut Vm::new(module, &config).unwrap());
    }
}

/// The error of a call that must fail in this way.
#[track_caller]
fn failure<T: Debug>(outcome: Result<T, RunError>, kind: ErrorKind) -> RunError {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    error
}

fn routines_in(error: &RunError) -> Vec<&str> {
    error.backtrace().frames().iter().map(|frame| &*frame.routine).collect()
}
