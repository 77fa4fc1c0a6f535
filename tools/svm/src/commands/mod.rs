//! The commands, one a file. The doc comments of their arguments are the text of `--help`.

mod build;
mod check;
mod disasm;
mod doc;
mod fmt;
mod lsp;
mod manual;
mod run;
mod sacomp;
mod test;
mod verify;

use std::process::ExitCode;

use clap::Subcommand;

use crate::failure::Failure;
pub(crate) use run::run_own_module;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a program, from its sources or from a module
    Run(run::Run),
    /// Compile sources to a .sbc module or an executable
    Build(build::Build),
    /// Report the errors in sources, without running them or writing anything
    Check(check::Check),
    /// Run the classes that include TEST
    Test(test::Test),
    /// Show the interface of a class, or write a web site of all of them
    Doc(doc::Doc),
    /// Lay out sources in the standard way
    Fmt(fmt::Fmt),
    /// Serve an editor, as a language server
    Lsp(lsp::Lsp),
    /// List the bytecode of sources or of a module
    Disasm(disasm::Disasm),
    /// Check that a module is intact and safe to run, and say what it needs
    Verify(verify::Verify),
    /// Make an executable from the options of GNU Sather's compiler
    Sacomp(sacomp::Sacomp),
    /// Print a script that completes svm's commands and flags in a shell
    Completions(manual::Completions),
    /// Print or install the manual pages
    Man(manual::Man),
}

impl Command {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        match self {
            Command::Run(run) => return run.execute(),
            Command::Test(test) => return test.execute(),
            Command::Sacomp(sacomp) => sacomp.execute()?,
            Command::Completions(completions) => completions.execute()?,
            Command::Man(man) => man.execute()?,
            Command::Build(build) => build.execute()?,
            Command::Check(check) => check.execute()?,
            Command::Doc(doc) => doc.execute()?,
            Command::Fmt(fmt) => return Ok(fmt.execute()),
            Command::Lsp(lsp) => return lsp.execute(),
            Command::Disasm(disasm) => disasm.execute()?,
            Command::Verify(verify) => verify.execute()?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
