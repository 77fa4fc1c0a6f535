//! Tests of what `svm build` ships: libraries, executables, and modules from earlier versions.

mod bad_libraries;
mod compatibility;
mod executables;
#[path = "../cli/folder.rs"]
mod folder;
mod libraries;
