//! Writes the file that `svm build` makes, without ever harming what was there.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::failure::{Failure, Status};
use crate::input::{Identity, Input};

/// The permissions of a new file, before the user's mask.
#[derive(Clone, Copy)]
pub(crate) enum Mode {
    Data = 0o666,
    Executable = 0o777,
}

/// Refuses an output that is an input. Also refuses any `.sa` file, since `-o *.sa` makes the first source the output.
pub(crate) fn protect_inputs(output: &Path, inputs: &[Input]) -> Result<(), Failure> {
    let existing = fs::metadata(output).ok().map(|metadata| Identity::of(&metadata));
    let what = match inputs.iter().find(|input| Some(input.identity) == existing) {
        Some(input) if input.is_module() => "one of the inputs",
        None if output.extension().is_none_or(|extension| extension != "sa") => return Ok(()),
        _ => "a source file",
    };
    let failure = Failure::new(Status::Usage, format!("the output {} would be {what}", output.display()));
    Err(failure.help("name another file after -o, as in `-o app.sbc`"))
}

/// Writes by renaming, so that `path` holds either its old contents or all of the new.
pub(crate) fn write(path: &Path, contents: &[u8], mode: Mode) -> Result<(), Failure> {
    replace_file(path, contents, mode)
        .map_err(|error| Failure::new(Status::UnwritableOutput, format!("cannot write {}: {error}", path.display())))
}

fn replace_file(path: &Path, contents: &[u8], mode: Mode) -> io::Result<()> {
    // A rename would replace a device, a pipe or a link itself.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut draft = tempfile::Builder::new()
        .prefix(".svm-")
        .permissions(Permissions::from_mode(mode as u32))
        .tempfile_in(folder_of(&path))
        // The full error names the temporary file, which would only puzzle.
        .map_err(|error| io::Error::from(error.kind()))?;
    draft.as_file_mut().write_all(contents)?;
    draft.as_file().sync_data()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
