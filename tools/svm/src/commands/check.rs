//! `svm check`

use std::path::PathBuf;

use clap::Args;

use crate::compile::CompileFlags;
use crate::failure::Failure;
use crate::input::Program;
use crate::link;

const EXAMPLES: &str = "\
Examples:
  svm check app.sa                  Prints nothing if all is well
  svm check *.sa --main SOLVER";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Check {
    /// Sather sources and .sbc libraries
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    compile: CompileFlags,
}

impl Check {
    pub fn execute(self) -> Result<(), Failure> {
        self.compile.check(&Program::read(&link::without_c(&self.inputs)?)?.into_sources()?)
    }
}
