//! Tests of the compiler through its API. What programs do when they run is tested in `conformance/`.

mod brackets;
mod checking;
mod diagnostics;
mod dialects;
mod formatting;
mod limits;
mod mutations;
mod programs;
mod sources;

use svm_bytecode::Module;
use svm_frontend::{Options, Source, compile};

/// The verified module, or the rendered errors.
fn build_with(sources: &[Source], options: &Options) -> Result<Module, String> {
    let module = compile(sources, options).map_err(|errors| errors.render(false))?.module;
    svm_bytecode::verify(&module).expect("the compiler makes valid modules");
    Ok(module)
}

fn build(text: impl Into<Vec<u8>>) -> Result<Module, String> {
    build_with(&[Source::new("test.sa", text)], &Options::default())
}

/// A program whose `main` is `statements`, which start on line 2.
fn main_of(statements: &str) -> String {
    format!("class MAIN is main is\n{statements}\nend end")
}
