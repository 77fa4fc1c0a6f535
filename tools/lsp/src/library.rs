//! Copies of the library's files, which are built into svm, for the editor to open.

use std::cell::OnceCell;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use svm_frontend::tooling::{self, LIBRARY_PREFIX};
use tempfile::{NamedTempFile, TempDir};

use crate::file::File;
use crate::uri;

pub(crate) struct LibraryCopy {
    folder: Option<PathBuf>,
    /// Holds the copies, and removes them in the end, if the user has no cache.
    _temporary: Option<TempDir>,
    files: OnceCell<Vec<(String, String)>>,
}

impl LibraryCopy {
    pub fn new() -> Self {
        let cached = cache_folder().filter(|folder| fs::create_dir_all(folder).is_ok());
        let temporary = cached.is_none().then(|| tempfile::tempdir().ok()).flatten();
        let folder = cached.as_deref().or(temporary.as_ref().map(TempDir::path));
        Self { folder: folder.and_then(|it| it.canonicalize().ok()), _temporary: temporary, files: OnceCell::new() }
    }

    /// The name of the library's file that `path` is a copy of.
    pub fn name_of(&self, path: &Path) -> Option<String> {
        let name = path.strip_prefix(self.folder.as_ref()?).ok()?.to_str()?;
        name.starts_with(LIBRARY_PREFIX).then(|| name.to_owned())
    }

    /// The file `name`, which is written out unless it has been.
    pub fn file(&self, name: &str) -> Option<File> {
        let (_, text) = self.files.get_or_init(tooling::library_files).iter().find(|(other, _)| other == name)?;
        let path = self.folder.as_ref()?.join(name);
        if !fs::read(&path).is_ok_and(|copy| copy == text.as_bytes()) {
            write_read_only(&path, text).ok()?;
        }
        Some(File::new(name.to_owned(), uri::of_path(&path)?, text))
    }
}

fn cache_folder() -> Option<PathBuf> {
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let cache = named.or_else(|| Some(env::home_dir()?.join(".cache")))?;
    Some(cache.join("svm").join(env!("CARGO_PKG_VERSION")))
}

/// Another editor's server may be reading the file, so it appears whole or not at all.
fn write_read_only(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(text.as_bytes())?;
    let mut permissions = file.as_file().metadata()?.permissions();
    permissions.set_readonly(true);
    file.as_file().set_permissions(permissions)?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
