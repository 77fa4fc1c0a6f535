//! Any bytes, as the FIBRE input of a SISAL program that takes and gives every kind of type.
#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use svm_frontend::{Options, Source};
use svm_fuzz::sandbox;
use svm_vm::{ErrorKind, MemoryOutput, Module, Tier, Vm};

static ECHO: LazyLock<Module> = LazyLock::new(|| {
    let source = Source::new("echo.sis", include_str!("../seeds/echo.sis"));
    svm_frontend::compile(&[source], &Options::default()).unwrap().module.try_into().unwrap()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let config = sandbox::sandbox(&MemoryOutput::new(1 << 20)).tier(Tier::Interp).stdin(Cursor::new(input.to_vec()));
    if let Err((kind, message)) = sandbox::run_within(&mut Vm::new(&*ECHO, &config).unwrap(), sandbox::AMPLE) {
        let is_limit = matches!(kind, ErrorKind::HeapExhausted | ErrorKind::StackExhausted);
        assert!(is_limit || message.contains("expected"), "{message}");
    }
});
