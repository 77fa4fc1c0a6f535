//! Library modules whose stored classes have been changed, as inputs of the compiler.
#![no_main]

use svm_frontend::Source;
use svm_fuzz::token_changes;

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, room: usize, seed: u32| {
    svm_fuzz::mutate_module(&mut bytes[..room.max(size)], size, seed, |module, random| {
        module.library.iter_mut().for_each(|library| token_changes::apply_one(library, random));
    })
    .min(room)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Each library that seeds the corpus has a `main`, so the compiler instantiates its classes.
    if let Some(library) = svm_bytecode::read(bytes).ok().and_then(|module| module.library) {
        svm_fuzz::compile(&[Source::library("fuzzed.sbc", library)]);
    }
});
