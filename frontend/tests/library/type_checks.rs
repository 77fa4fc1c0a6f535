//! Every routine of the library type-checks, though the compiler itself checks only what a program reaches.

use std::collections::BTreeSet;

use svm_frontend::{Source, inspect};

use crate::instances::{VARIANTS, element_classes, instance, library_headers};
use crate::notation::{leading_name, substitute};
use crate::pages::Promises;

fn faults(sources: &[Source], classes: &BTreeSet<String>) -> Vec<String> {
    let classes: Vec<&str> = classes.iter().map(String::as_str).collect();
    let faults = inspect::check_classes(sources, &classes).unwrap_or_else(|errors| panic!("{}", errors.render(false)));
    faults.iter().map(|fault| format!("{}::{}\n{}", fault.class, fault.feature, fault.message)).collect()
}

#[test]
fn every_routine_of_every_class_type_checks() {
    let headers = library_headers();
    let classes: BTreeSet<_> =
        headers.iter().flat_map(|header| (0..VARIANTS).map(|variant| instance(header, variant))).collect();
    crate::assert_none(&faults(&[element_classes()], &classes));
    println!("checked {} instantiations of {} classes", classes.len(), headers.len());
}

/// A partial class has no bodies of its own to check, and the library's includers replace some of them.
#[test]
fn the_stubs_of_the_pages_complete_the_partial_classes() {
    let (mut text, mut classes) = (String::new(), BTreeSet::new());
    // LBLD_DIGRAPH_INCL only adds labels to a whole graph, as it does in LBLD_DIGRAPH.
    let is_container = |name: &str| name.ends_with("_INCL") && name != "LBLD_DIGRAPH_INCL";
    for promise in Promises::read().0.iter().filter(|promise| is_container(&promise.header.name)) {
        // The pages omit a `once` that `$MULTIMAP` requires, and a `create` that the maps call.
        let stubs = promise.listed.iter().map(|stub| stub.replace("target!(i:", "target!(once i:"));
        let stubs: BTreeSet<_> = stubs.chain(["create:SAME".to_owned()]).collect();
        for variant in 0..VARIANTS {
            let partial = instance(&promise.header, variant);
            let name = format!("{}_{variant}", leading_name(&partial));
            let bindings = promise.header.bindings(&partial);
            let supertype = partial.replacen("_INCL", "", 1);
            text += &format!("class {name} < ${supertype} is\ninclude {partial};\n");
            for stub in &stubs {
                text += &format!("{} is raise \"stub\" end;\n", substitute(stub, &bindings));
            }
            text += "end;\n";
            classes.insert(name);
        }
    }
    assert!(!classes.is_empty());
    crate::assert_none(&faults(&[element_classes(), Source::new("includers.sa", text)], &classes));
}

#[test]
fn a_routine_that_does_not_suit_an_instantiation_is_found() {
    let source = Source::new("sum.sa", "class SUM{T} is private twice(x:T):T is return x * x end end");
    let found = faults(&[source], &["SUM{INT}".to_owned(), "SUM{BOOL}".to_owned()].into());
    assert!(matches!(&found[..], [fault] if fault.starts_with("SUM{BOOL}::twice")), "{found:?}");
}
