//! What `svm fmt`, `svm doc` and `svm lsp` need to know of Sather. It is no part of the stable API.
//!
//! Offsets count the bytes of a text whose lines end in LF, as [`text_of`] gives it. A file is known by the name of
//! its [`Source`], and those of the library start with [`LIBRARY_PREFIX`].

mod completion;
mod describe;
mod documentation;
mod format;
mod navigation;
mod outline;
mod survey;

use bumpalo::Bump;
use svm_frontend_base::StandardLibrary;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::{Source, SourceMap, decode};

use super::syntax::tree::Class;
use super::syntax::{self, Names};
pub use completion::{Completion, completions};
pub use documentation::{ClassInterface, Feature, all_interfaces, interfaces_named};
pub use format::format;
pub use navigation::{Definition, Meaning, meaning_at, references};
pub use outline::{Entry, Outline, outline};

/// What the names of the library's files start with.
pub const LIBRARY_PREFIX: &str = "stdlib/";

/// The sorts of thing that have a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Class,
    AbstractClass,
    /// A routine or an iterator.
    Routine,
    /// An attribute or a shared.
    Attribute,
    Constant,
    Local,
}

/// The contents of a source file as text, whatever its encoding, with LF at the end of each line.
pub fn text_of(bytes: Vec<u8>) -> String {
    Source::new("", bytes).text().replace("\r\n", "\n").replace('\r', "\n")
}

/// The name and the text of each file of the library.
pub fn library_files(library: &StandardLibrary) -> Vec<(String, String)> {
    let Ok(library) = library.get() else { return Vec::new() };
    let named = |file: &svm_stdlib::File| (format!("{LIBRARY_PREFIX}{}", file.path), decode(&file.text));
    library.files().iter().map(named).collect()
}

/// Parses one file by itself, and gives `work` what came of it. The caller provides a large stack.
fn with_syntax<T>(source: &Source, work: impl FnOnce(&[Class], &Names, Vec<Diagnostic>) -> T) -> T {
    let (arena, mut names, mut diagnostics) = (Bump::new(), Names::new(), Vec::new());
    let mut sources = SourceMap::default();
    let id = sources.add(source.clone());
    let classes = syntax::parse(&sources, id, &arena, &mut names, &mut diagnostics).classes;
    work(classes, &names, diagnostics)
}
