//! `svm build`

use std::collections::HashMap;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use clap::Args;
use svm_bytecode::Module;

use crate::compile::{CompileFlags, miscompiled};
use crate::failure::{Failure, Status};
use crate::input::{Identity, Input, Program};

const EXAMPLES: &str = "\
Examples:
  svm build app.sa                  Writes app.sbc
  svm build src/*.sa --main SOLVER --checks safety --strip -o solver.sbc";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Build {
    /// The program's Sather sources
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// The module to write [default: the first input's name with .sbc, in the current folder]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Leave out source positions: backtraces then have no files or lines
    #[arg(long)]
    strip: bool,

    #[command(flatten)]
    compile: CompileFlags,
}

impl Build {
    pub fn execute(self) -> Result<(), Failure> {
        let sources = Program::read(&self.inputs)?.into_sources()?;
        let output = self.output.unwrap_or_else(|| default_output(&self.inputs[0]));
        protect_sources(&output, &sources)?;

        let mut module = self.compile.compile(&sources)?;
        svm_bytecode::verify(&module).map_err(miscompiled)?;
        if self.strip {
            module.strip();
        }
        shorten_file_names(&mut module, &sources);
        replace_file(&output, &svm_bytecode::write(&module)).map_err(|error| {
            Failure::new(Status::UnwritableOutput, format!("cannot write {}: {error}", output.display()))
        })
    }
}

fn default_output(first_input: &Path) -> PathBuf {
    Path::new(first_input.file_name().unwrap_or_default()).with_extension("sbc")
}

/// Also refuses any `.sa` file, since `-o *.sa` makes the first source the output and no input.
fn protect_sources(output: &Path, sources: &[Input]) -> Result<(), Failure> {
    let existing = fs::metadata(output).ok().map(|metadata| Identity::of(&metadata));
    let is_input = sources.iter().any(|source| Some(source.identity) == existing);
    if is_input || output.extension().is_some_and(|extension| extension == "sa") {
        let failure = Failure::new(Status::Usage, format!("the output {} would be a source file", output.display()));
        return Err(failure.help("name a module after -o, as in `-o app.sbc`"));
    }
    Ok(())
}

/// Names each source from the deepest folder that holds them all, so that the same sources give the same bytes
/// wherever they lie and however they are reached.
fn shorten_file_names(module: &mut Module, sources: &[Input]) {
    let locate = |path: &Path| Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
    let paths: HashMap<_, _> = sources.iter().filter_map(|it| Some((it.name(), locate(&it.path)?))).collect();
    let holds_all = |folder: &&Path| paths.values().all(|path| path.starts_with(folder));
    let Some(root) = paths.values().next().and_then(|path| path.ancestors().skip(1).find(holds_all)) else { return };
    for name in &mut module.debug.files {
        if let Some(short) = paths.get(name).and_then(|path| path.strip_prefix(root).ok()) {
            *name = short.display().to_string();
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes by renaming, so that `path` holds either its old contents or all of the new.
fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A rename would replace a device, a pipe or a link itself.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut draft = tempfile::Builder::new()
        .prefix(".svm-")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder_of(&path))
        // The full error names the temporary file, which would only puzzle.
        .map_err(|error| io::Error::from(error.kind()))?;
    draft.as_file_mut().write_all(contents)?;
    draft.as_file().sync_data()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
