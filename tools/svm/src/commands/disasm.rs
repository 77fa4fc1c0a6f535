//! `svm disasm`

use std::path::PathBuf;

use clap::Args;

use crate::compile::CompileFlags;
use crate::failure::Failure;
use crate::recipe::Recipe;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  svm disasm app.sbc                Works even if `svm verify` finds the code ill-typed
  svm disasm app.sa -O0             The code without the optimiser";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Disasm {
    /// Sather sources, .module files and .sbc libraries, or one .sbc module
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    compile: CompileFlags,
}

impl Disasm {
    pub fn execute(mut self) -> Result<(), Failure> {
        let program = self.compile.adopt(&Recipe::of_inputs(&self.inputs)?)?;
        let module = self.compile.module(&program)?;
        terminal::print(&svm_bytecode::disassemble(&module))
    }
}
