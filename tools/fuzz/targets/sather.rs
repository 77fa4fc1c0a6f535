//! Any bytes, as a program in Sather 1.0 or 1.2, for the compiler and the formatter.
#![no_main]

use svm_frontend::{Source, tooling};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    svm_fuzz::compile(&[Source::new("fuzzed.sa", text)]);
    if let Ok(formatted) = tooling::format("fuzzed.sa", text) {
        assert_eq!(tooling::format("fuzzed.sa", &formatted).ok(), Some(formatted));
    }
});
