//! The library has every class, supertype and signature of the reference pages.

use std::collections::BTreeSet;

use svm_frontend::inspect::{self, Interface};

use crate::instances::{element_classes, instance, library_headers};
use crate::notation::{Bindings, leading_name, substitute};
use crate::pages::{Promise, Promises};
use crate::prose;

/// What is left out on purpose: a class, and the names of routines that it need not have.
const EXCEPTIONS: &[(&str, &[&str])] = &[
    // Internals of GNU's algorithms, which the pages say are not needed.
    ("FFT", &["fft_raw", "reverse_dig", "reals"]),
    ("FSET", &["test_list", "test_map", "get_list", "get_map", "insert_list", "insert_hash"]),
    ("FSET", &["delete_list", "delete_map", "changed_map"]),
    // GNU's digits are public by accident; here they are private words.
    ("INTI", &["asize", "aget", "aset", "aclear", "aind!", "aelt!", "aset!", "acopy", "array_ptr"]),
    // The pages omit `once` from these stubs, though the abstract classes require it. Either form replaces a stub.
    ("MULTIMAP_INCL", &["target!"]),
    ("LBLD_DIGRAPH_INCL", &["incoming!", "outgoing!"]),
];

/// The page calls it a class, but it is held as a number, so that the collector does not follow it.
const IMMUTABLE_INSTEAD: &str = "EXT_OB";

/// The routines of `promise` as those of `ty`, with the routines of the classes it includes.
fn promised_routines(promises: &Promises, promise: &Promise, ty: &str) -> BTreeSet<String> {
    let bindings = bindings(promise, ty);
    let mut routines: BTreeSet<_> = promise.routines.iter().map(|routine| substitute(routine, &bindings)).collect();
    for included in promise.includes.iter().map(|included| substitute(included, &bindings)) {
        routines.extend(promised_routines(promises, promises.find(&included), &included));
    }
    routines
}

/// The pages write `P` for the pairs of a map.
fn bindings(promise: &Promise, ty: &str) -> Bindings {
    let mut bindings = promise.header.bindings(ty);
    bindings.push(("P".into(), substitute("TUP{K,V}", &bindings)));
    bindings
}

#[derive(Default)]
struct Tally {
    signatures: usize,
    names: usize,
    excepted: BTreeSet<(&'static str, &'static str)>,
    missing: Vec<String>,
}

impl Tally {
    fn compare(&mut self, promises: &Promises, promise: &Promise, ty: &str, interface: &Interface) {
        let same = vec![("SAME".to_owned(), ty.to_owned())];
        let public = interface.features.iter().filter(|feature| !feature.is_private);
        let present: BTreeSet<_> = public.map(|feature| substitute(&feature.signature, &same)).collect();

        let promised = promised_routines(promises, promise, ty);
        for routine in promised.iter().map(|routine| substitute(routine, &same)).collect::<BTreeSet<_>>() {
            if present.contains(&routine) {
                self.signatures += 1;
            } else if let Some(exception) = exception(&promise.header.name, leading_name(&routine)) {
                self.excepted.insert(exception);
            } else {
                self.missing.push(format!("{ty} lacks {routine}"));
            }
        }
        for name in &promise.names {
            self.names += 1;
            if !present.iter().any(|routine| leading_name(routine) == name) {
                self.missing.push(format!("{ty} lacks {name}"));
            }
        }
        // Inclusion passes on no supertypes, so those of a partial class mean nothing.
        if promise.header.kind == "partial" {
            return;
        }
        for supertype in promise.header.supertypes.iter().map(|it| substitute(it, &bindings(promise, ty))) {
            if !interface.supertypes.contains(&supertype) {
                self.missing.push(format!("{ty} is not under {supertype}"));
            }
        }
    }
}

fn all_exceptions() -> impl Iterator<Item = (&'static str, &'static str)> {
    EXCEPTIONS.iter().flat_map(|&(class, names)| names.iter().map(move |&name| (class, name)))
}

fn exception(class: &str, name: &str) -> Option<(&'static str, &'static str)> {
    all_exceptions().find(|&exception| exception == (class, name))
}

#[test]
fn no_class_or_signature_of_the_pages_is_missing() {
    let mut promises = Promises::read();
    prose::complete(&mut promises);
    let headers = library_headers();
    let mut tally = Tally::default();

    let (mut found, mut types) = (Vec::new(), Vec::new());
    for promise in &promises.0 {
        let class = promise.header.generic_type();
        let kind = if class == IMMUTABLE_INSTEAD { "immutable" } else { &promise.header.kind };
        match headers.iter().find(|header| header.is(&class) && header.kind == kind) {
            Some(header) => {
                found.push(promise);
                types.push(instance(header, 0));
            }
            None => tally.missing.push(format!("there is no {kind} class {class}")),
        }
    }
    let types: Vec<&str> = types.iter().map(String::as_str).collect();
    let interfaces =
        inspect::interfaces(&[element_classes()], &types).unwrap_or_else(|errors| panic!("{}", errors.render(false)));
    for ((promise, ty), interface) in found.iter().zip(&types).zip(&interfaces) {
        tally.compare(&promises, promise, ty, interface);
    }

    println!("found {} signatures and {} bare names in {} classes", tally.signatures, tally.names, types.len());
    crate::assert_none(&tally.missing);
    assert_eq!(tally.excepted, all_exceptions().collect(), "an exception is no longer needed");
    assert!(tally.signatures > 4000, "the pages were read only in part");
}
