//! Changed modules. Those that the verifier accepts run in every tier, with a deadline and a limit on the heap.
#![no_main]

use std::time::Duration;

use libfuzzer_sys::Corpus;
use svm_fuzz::{changes, sandbox};
use svm_vm::{MemoryOutput, Module, Tier, Vm};

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, room: usize, seed: u32| {
    svm_fuzz::mutate_module(&mut bytes[..room.max(size)], size, seed, changes::apply_one).min(room)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> Corpus {
    let Ok(module) = Module::from_bytes(bytes) else { return Corpus::Reject };
    for (tier, gc_stress) in [(Tier::Interp, false), (Tier::Jit, false), (Tier::Osr, true)] {
        let config = sandbox::sandbox(&MemoryOutput::new(1 << 16)).tier(tier).gc_stress(gc_stress);
        let Ok(mut vm) = Vm::new(&module, &config) else { return Corpus::Reject };
        let _ = sandbox::run_within(&mut vm, Duration::from_millis(100));
    }
    Corpus::Keep
});
