//! Writes the files that `svm build` and `svm fmt` make, without ever harming what was there.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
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
    replace_file(path, contents, Permissions::from_mode(mode as u32), |_| Ok(()))
        .map_err(|error| unwritable(path, error))
}

/// As [`write`], for a file that exists. It keeps its permissions and, where that is allowed, its owner.
pub(crate) fn rewrite(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    let replace = |old: Metadata| {
        if old.permissions().readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        replace_file(path, contents, old.permissions(), |draft| {
            let _ = fchown(draft, Some(old.uid()), Some(old.gid()));
            draft.set_permissions(old.permissions())
        })
    };
    fs::metadata(path).and_then(replace).map_err(|error| unwritable(path, error))
}

fn unwritable(path: &Path, error: io::Error) -> Failure {
    Failure::new(Status::UnwritableOutput, format!("cannot write {}: {error}", path.display()))
}

fn replace_file(
    path: &Path,
    contents: &[u8],
    permissions: Permissions,
    finish: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<()> {
    // A rename would replace a device, a pipe or a link itself.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut draft = tempfile::Builder::new()
        .prefix(".svm-")
        .permissions(permissions)
        .tempfile_in(folder_of(&path))
        // The full error names the temporary file, which would only puzzle.
        .map_err(|error| io::Error::from(error.kind()))?;
    draft.as_file_mut().write_all(contents)?;
    finish(draft.as_file())?;
    draft.as_file().sync_data()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
