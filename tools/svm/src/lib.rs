//! The `svm` command line, as a function, so that a test executable can stand in for the binary.
//!
//! Each command is a file in `commands/`. To compile or run programs from Rust, use `svm-frontend` and `svm-vm`.
//!
//! ```
//! use std::process::ExitCode;
//!
//! assert_eq!(svm::main(["svm", "check", "no-such-file.sa"]), ExitCode::from(66));
//! ```

mod commands;
mod compile;
mod executable;
mod failure;
mod input;
mod link;
mod logging;
mod messages;
mod output;
mod recipe;
mod size;
mod stored_names;
mod terminal;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;

const AFTER_HELP: &str = "\
Examples:
  svm run hello.sa                  Compile and run
  svm build *.sa -o app.sbc         Compile to a module
  svm run app.sbc -- one two        Run the module, with two arguments
  svm sacomp -chk *.sa -o app       Build as GNU Sather would

Exit status:
  The result of the program's `main`, or
   1  a failed test
   2  wrong usage
  65  a compile error or an invalid module
  66  an input that cannot be read
  70  a fatal run-time error
  74  a module or listing that cannot be written";

/// Compiles and runs Sather programs
#[derive(Parser)]
#[command(name = "svm", bin_name = "svm", version, args_override_self = true, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,

    /// The form of errors and warnings, which go to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", help_heading = "Messages")]
    message_format: messages::Format,
}

/// Carries out a command line, whose first word is the program's name. The process should end once this returns: a
/// VM that has run is not freed.
///
/// In an executable that `svm build --exe` made, this runs its program, and all the words are the program's.
/// Under the name `sacomp`, it is `svm sacomp`.
pub fn main(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    if executable::is_program() {
        return commands::run_own_module(words.into_iter().map(Into::into)).unwrap_or_else(failure::Failure::report);
    }
    let mut words: Vec<OsString> = words.into_iter().map(Into::into).collect();
    if words.first().is_some_and(|name| Path::new(name).ends_with("sacomp")) {
        words.insert(1, "sacomp".into());
    }
    match CommandLine::try_parse_from(words) {
        Ok(line) => {
            messages::choose(line.message_format);
            line.command.execute().unwrap_or_else(failure::Failure::report)
        }
        Err(help) if !help.use_stderr() => {
            terminal::check_printed(help.print()).map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
        }
        Err(error) => {
            // If even this cannot be shown, there is nowhere to say so.
            let _ = error.print();
            ExitCode::from(error.exit_code() as u8)
        }
    }
}
