//! What a module calls the files that it was built from.

use std::fs;
use std::path::{Path, PathBuf};

use crate::input::Input;
use crate::output::folder_of;

/// A name for each of `inputs` that is the same wherever they lie and however their paths are spelt.
///
/// A source file is named from the deepest folder that holds them all. A library or a pipe has only its last part.
pub(crate) fn of(inputs: &[Input]) -> Vec<String> {
    let paths: Vec<Option<PathBuf>> = inputs.iter().map(locate).collect();
    let holds_all = |folder: &&Path| paths.iter().flatten().all(|path| path.starts_with(folder));
    let root = paths.iter().flatten().next().and_then(|path| path.ancestors().skip(1).find(holds_all));
    let name = |(input, path): (&Input, &Option<PathBuf>)| {
        let from_root = path.as_ref().zip(root).and_then(|(path, root)| path.strip_prefix(root).ok());
        from_root.unwrap_or(Path::new(input.path.file_name().unwrap_or_default())).display().to_string()
    };
    inputs.iter().zip(&paths).map(name).collect()
}

/// The full path of a source file. One that is a link keeps its own name and folder.
fn locate(input: &Input) -> Option<PathBuf> {
    if input.is_module() || !input.path.is_file() {
        return None;
    }
    Some(fs::canonicalize(folder_of(&input.path)).ok()?.join(input.path.file_name()?))
}
