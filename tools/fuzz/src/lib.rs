//! What the fuzz targets require of any input. The ways of changing and running modules are those of the VM's tests.

#[path = "../../../vm/tests/modules/mutation/changes.rs"]
pub mod changes;
#[path = "../../../vm/tests/modules/sandbox.rs"]
pub mod sandbox;
#[path = "../../../vm/tests/modules/mutation/token_changes.rs"]
pub mod token_changes;

use fastrand::Rng;
use svm_bytecode::Module;
use svm_frontend::{Dialect, Options, Source};

/// Checking and compiling `sources` must give errors that can be shown, or a module that the verifier accepts.
pub fn compile(sources: &[Source]) {
    let (Ok(messages) | Err(messages)) = svm_frontend::check(sources, &Options::default());
    messages.render(false);
    match svm_frontend::compile(sources, &Options::default()) {
        Ok(compiled) => svm_bytecode::verify(&compiled.module).expect("the compiler made an invalid module"),
        Err(errors) => assert!(errors.render(false).starts_with("error")),
    }
}

/// The same for one file.
pub fn compile_text(text: &[u8], dialect: Dialect) {
    compile(&[Source::new("fuzzed", text).written_in(dialect)]);
}

/// A mutator for libFuzzer that applies `change` to the module in the first `size` bytes, and gives the new size.
pub fn mutate_module(bytes: &mut [u8], size: usize, seed: u32, change: fn(&mut Module, &mut Rng)) -> usize {
    let Ok(mut module) = svm_bytecode::read(&bytes[..size]) else { return size };
    change(&mut module, &mut Rng::with_seed(seed.into()));
    let changed = svm_bytecode::write(&module);
    bytes.get_mut(..changed.len()).map_or(size, |room| {
        room.copy_from_slice(&changed);
        changed.len()
    })
}
