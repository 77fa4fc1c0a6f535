//! What `svm fmt`, `svm doc` and `svm lsp` need to know of Sather. It is no part of the stable API.
//!
//! Each function here gives the one of the same name in Sather's front end its standard library.

use std::ops::Range;

use svm_frontend_base::StandardLibrary;
use svm_frontend_sather::tooling as sather;

use crate::{Diagnostics, Source};
pub use sather::{ClassInterface, Completion, Definition, Entry, Feature, LIBRARY_PREFIX, Meaning, Outline, Sort};
pub use sather::{format, outline, text_of};

pub fn library_files() -> Vec<(String, String)> {
    sather::library_files(&StandardLibrary::from_environment())
}

pub fn all_interfaces(sources: &[Source]) -> Result<Vec<ClassInterface>, Diagnostics> {
    sather::all_interfaces(&StandardLibrary::from_environment(), sources)
}

pub fn interfaces_named(sources: &[Source], name: &str) -> Result<Vec<ClassInterface>, Diagnostics> {
    sather::interfaces_named(&StandardLibrary::from_environment(), sources, name)
}

pub fn completions(sources: &[Source], file: &str, offset: usize) -> Vec<Completion> {
    sather::completions(&StandardLibrary::from_environment(), sources, file, offset)
}

pub fn meaning_at(sources: &[Source], file: &str, offset: usize) -> Option<Meaning> {
    sather::meaning_at(&StandardLibrary::from_environment(), sources, file, offset)
}

pub fn references(sources: &[Source], file: &str, wanted: &Definition) -> Vec<Range<usize>> {
    sather::references(&StandardLibrary::from_environment(), sources, file, wanted)
}
