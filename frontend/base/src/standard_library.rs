//! Finds the standard library of Sather 1.2.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::{env, io};

use svm_stdlib::Library;

use crate::diagnostics::{Diagnostic, Diagnostics};

/// The environment variable that names a folder to read in place of the built-in library.
const VARIABLE: &str = "SVM_LIBRARY";

/// The standard library of one compilation. The default is the built-in one.
///
/// A folder is read once, and only when it is needed, so that a language which has no use for it cannot fail on it.
#[derive(Default)]
pub struct StandardLibrary {
    folder: Option<PathBuf>,
    contents: OnceLock<io::Result<Library>>,
}

impl StandardLibrary {
    /// The library in the folder that `SVM_LIBRARY` names, or else the built-in one.
    pub fn from_environment() -> Self {
        let folder = env::var_os(VARIABLE).filter(|folder| !folder.is_empty());
        Self { folder: folder.map(PathBuf::from), contents: OnceLock::new() }
    }

    /// Its files and classes.
    pub fn get(&self) -> Result<&Library, Diagnostics> {
        let read = || self.folder.as_deref().map_or_else(|| Ok(Library::embedded()), Library::read);
        self.contents.get_or_init(read).as_ref().map_err(|error| {
            let folder = self.folder.clone().unwrap_or_default();
            Diagnostic::general(format!("cannot read the library in `{}` ({VARIABLE}): {error}", folder.display()))
                .into()
        })
    }
}
