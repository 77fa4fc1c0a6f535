//! Any bytes, as a program in Sather-K.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &[u8]| svm_fuzz::compile_text(text, svm_frontend::Dialect::SatherK));
