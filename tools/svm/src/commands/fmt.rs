//! `svm fmt`

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use clap::Args;
use svm_frontend::tooling;

use crate::failure::{Failure, Status};
use crate::input::{Input, Program};
use crate::{output, terminal};

const EXAMPLES: &str = "\
Examples:
  svm fmt app.sa                    Rewrite one file
  svm fmt .                         Rewrite every .sa file in this folder and below
  svm fmt --check src               Name the files that would change, and exit with 1 if there are any
  svm fmt - < app.sa                Format standard input to standard output";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Fmt {
    /// Sources, .module files, folders, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Change nothing, and name the files that are not formatted
    #[arg(long)]
    check: bool,
}

impl Fmt {
    /// A file that fails does not stop the others, but decides the exit status.
    pub fn execute(self) -> ExitCode {
        let (mut failure, mut is_all_formatted) = (None, true);
        for path in &self.inputs {
            let outcomes = match read(path) {
                Ok(inputs) => inputs.iter().map(|input| self.format(input, path == STANDARD_INPUT)).collect(),
                Err(unreadable) => vec![Err(unreadable)],
            };
            for outcome in outcomes {
                match outcome {
                    Ok(was_formatted) => is_all_formatted &= was_formatted,
                    Err(refusal) => _ = failure.get_or_insert(refusal.report()),
                }
            }
        }
        failure.unwrap_or(if self.check && !is_all_formatted { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }

    /// Gives whether `input` was formatted already.
    fn format(&self, input: &Input, is_piped: bool) -> Result<bool, Failure> {
        let name = if is_piped { "<stdin>".to_owned() } else { input.name() };
        let formatted = tooling::format(&name, &input.bytes)?;
        match (self.check, formatted == input.bytes) {
            (false, _) if is_piped => terminal::print(&formatted)?,
            (false, false) => output::rewrite(&input.path, &formatted)?,
            (true, false) => {
                let same = formatted.iter().zip(&input.bytes).take_while(|(new, old)| new == old);
                let line = same.filter(|&(&byte, _)| byte == b'\n').count() + 1;
                terminal::print(&format!("{name}:{line}: not formatted\n"))?;
            }
            (_, true) => {}
        }
        Ok(formatted == input.bytes)
    }
}

const STANDARD_INPUT: &str = "-";

fn read(path: &Path) -> Result<Vec<Input>, Failure> {
    if path == STANDARD_INPUT {
        return Ok(vec![Input::read(Path::new("/dev/stdin"))?]);
    }
    let unreadable = |error| Failure::new(Status::UnreadableInput, format!("cannot read {}: {error}", path.display()));
    let paths = if path.is_dir() { sources_under(path).map_err(unreadable)? } else { vec![path.to_owned()] };
    let mut inputs = Program::read(&paths)?.into_sources()?;
    inputs.retain(|input| !input.is_module());
    Ok(inputs)
}

/// Hidden entries and links are passed over, so that the search stays inside `folder`.
fn sources_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        } else if kind.is_dir() {
            found.extend(sources_under(&path)?);
        } else if kind.is_file() && path.extension().is_some_and(|extension| extension == "sa") {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}
