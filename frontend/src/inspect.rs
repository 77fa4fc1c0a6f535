//! What the library's own tests use to look at its classes. It is no part of the stable API.
//!
//! Each function here gives the one of the same name in Sather's front end its standard library.

use svm_frontend_base::StandardLibrary;
use svm_frontend_sather::inspect as sather;

use crate::{Diagnostics, Source};
pub use sather::{Fault, Feature, Interface};

pub fn check_classes(sources: &[Source], classes: &[&str]) -> Result<Vec<Fault>, Diagnostics> {
    sather::check_classes(&StandardLibrary::from_environment(), sources, classes)
}

pub fn interfaces(sources: &[Source], classes: &[&str]) -> Result<Vec<Interface>, Diagnostics> {
    sather::interfaces(&StandardLibrary::from_environment(), sources, classes)
}
