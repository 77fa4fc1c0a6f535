//! `svm check`

use std::path::PathBuf;

use clap::Args;

use crate::compile::CompileFlags;
use crate::failure::Failure;
use crate::recipe::Recipe;

const EXAMPLES: &str = "\
Examples:
  svm check app.sa                  Prints nothing if all is well
  svm check *.sa --main SOLVER
  svm check app.module --message-format json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Check {
    /// Sather sources, .module files and .sbc libraries
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    compile: CompileFlags,
}

impl Check {
    pub fn execute(mut self) -> Result<(), Failure> {
        let program = self.compile.adopt(&Recipe::of_inputs(&self.inputs)?)?;
        self.compile.check(&program.into_sources()?)
    }
}
