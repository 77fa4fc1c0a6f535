//! `svm lsp`

use std::process::ExitCode;

use clap::Args;

use crate::failure::{Failure, Status};

const NOTE: &str = "Editors start this themselves. docs/editors.md has the settings for VS Code, Neovim and Helix.";

const EXAMPLES: &str = "\
Examples:
  svm lsp                           Speaks the protocol on standard input and output";

#[derive(Args)]
#[command(after_help = format!("{NOTE}\n\n{EXAMPLES}"))]
pub(crate) struct Lsp {
    /// Some editors always pass this
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
}

impl Lsp {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let broken =
            |error| Failure::new(Status::InvalidInput, format!("cannot talk to the editor: {error}")).help(NOTE);
        let was_shut_down = svm_lsp::serve().map_err(broken)?;
        Ok(if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}
