//! The Sather standard library of svm, embedded as source, with an index from class to file.
//!
//! ```
//! let library = svm_stdlib::Library::embedded();
//! let class = library.find("ARRAY", 1).expect("ARRAY{T} is in the library");
//! assert!(library.files()[class.file].path.ends_with("array.sa"));
//! ```

mod scan;
mod support;

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

#[doc(hidden)]
pub use support::{is_support_class, is_support_feature};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// A source file of the library.
#[derive(Clone, Debug)]
pub struct File {
    /// Relative to the library's folder, with `/` between its parts.
    pub path: Cow<'static, str>,
    /// The contents.
    pub text: Cow<'static, [u8]>,
}

/// The files of another language's library, which lie in `folder`, in ascending order of path.
#[doc(hidden)]
pub fn dialect_files(folder: &str) -> impl Iterator<Item = &'static File> {
    DIALECT_FILES.iter().filter(move |file| file.path.split('/').next() == Some(folder))
}

/// Where a class is defined.
#[derive(Clone, Debug)]
pub struct Class {
    /// Its name, with the `$` of an abstract class.
    pub name: Cow<'static, str>,
    /// The number of its type parameters.
    pub parameters: usize,
    /// A position in [`Library::files`].
    pub file: usize,
}

/// Source files, and the classes whose headers start a line in them.
#[derive(Clone, Debug)]
pub struct Library {
    files: Cow<'static, [File]>,
    classes: Cow<'static, [Class]>,
}

impl Library {
    /// The library that was built into this crate.
    pub fn embedded() -> Self {
        Self { files: Cow::Borrowed(FILES), classes: Cow::Borrowed(CLASSES) }
    }

    /// The library made of the `.sa` files under `folder`.
    pub fn read(folder: &Path) -> io::Result<Self> {
        let read = |path: String| Ok(File { text: fs::read(folder.join(&path))?.into(), path: path.into() });
        let paths = scan::source_paths(folder)?.into_iter().filter(|path| scan::is_standard(path));
        let files = paths.map(read).collect::<io::Result<Vec<_>>>()?;
        let entries = scan::index(files.iter().map(|file| &*file.text)).into_iter();
        let classes = entries.map(|(name, parameters, file)| Class { name: name.into(), parameters, file }).collect();
        Ok(Self { files: files.into(), classes })
    }

    /// The files, in ascending order of path.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// The classes, in ascending order of name and then of number of parameters.
    pub fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// The class with this name and number of parameters.
    pub fn find(&self, name: &str, parameters: usize) -> Option<&Class> {
        let found = self.classes.binary_search_by(|class| (&*class.name, class.parameters).cmp(&(name, parameters)));
        found.ok().map(|position| &self.classes[position])
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_class_is_defined_twice() {
        for pair in super::CLASSES.windows(2) {
            assert_ne!((&pair[0].name, pair[0].parameters), (&pair[1].name, pair[1].parameters));
        }
    }
}
