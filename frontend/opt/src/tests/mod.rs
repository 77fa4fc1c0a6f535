//! Tests of the optimiser and the emitter together, on IR that the tests build.

mod builder;
mod differential;
mod evaluate;
mod generate;
mod lift;
mod scale;
mod shapes;

use svm_bytecode::Module;
use svm_frontend_ir::Program;

use super::{Level, optimize};

fn compile(mut program: Program, level: Level) -> Module {
    optimize(&mut program, level);
    crate::emit::emit(program).unwrap()
}
