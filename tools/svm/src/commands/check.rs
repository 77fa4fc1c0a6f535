//! `svm check`

use std::path::PathBuf;

use clap::Args;

use crate::compile::CompileFlags;
use crate::failure::Failure;

const EXAMPLES: &str = "\
Examples:
  svm check app.sa                  Prints nothing if all is well
  svm check *.sa --main SOLVER
  svm check app.module --message-format json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Check {
    /// Sather sources, .module files and .sbc libraries
    #[arg(required_unless_present = "dialect", value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    compile: CompileFlags,
}

impl Check {
    pub fn execute(mut self) -> Result<(), Failure> {
        let program = self.compile.adopt(&self.compile.recipe(&self.inputs)?)?;
        self.compile.check(&program.into_sources()?)
    }
}
