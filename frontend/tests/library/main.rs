//! Tests of the standard library as a whole. Its behaviour is tested by the conformance cases.

mod comments;
mod instances;
mod notation;
mod pages;
mod prose;
mod signatures;
mod type_checks;

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}
