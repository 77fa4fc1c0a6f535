//! Checks the whole of the library, of which a program reaches only a part.

use svm_frontend_base::source::Source;

use super::check::{BodyId, check};
use super::classes::MemberKind;
use super::with_classes;

/// A specifier for each class that a program can name.
fn public_classes() -> Vec<String> {
    let files = svm_stdlib::dialect_files("sather-k").filter(|file| !file.path.ends_with("internal.sa"));
    let lines = files.flat_map(|file| str::from_utf8(&file.text).unwrap().lines());
    let headings = lines.filter(|line| !line.starts_with([' ', '-'])).filter_map(|line| line.split_once("class "));
    let specifier = |heading: &str| heading.split(' ').next().unwrap().replace("[*]", "[2]").replace("[length]", "");
    headings.map(|(_, heading)| specifier(heading).replace("(T)", "(INT)")).collect()
}

#[test]
fn every_method_of_the_library_is_well_typed() {
    let mut classes = public_classes();
    classes.extend(["ARRAY[*, *](STR)", "METRES", "NAME"].map(str::to_owned));
    let attributes: String = classes.iter().enumerate().map(|(at, class)| format!("a{at}: {class};")).collect();
    let text = format!(
        "class ALL is {attributes} end;
         value class METRES is subtype of FLTD end;
         class NAME[*] is subtype of STRING end"
    );
    let (count, warnings) = with_classes(&[Source::new("all.sa", text)], |universe| {
        let (all, mut count) = (universe.plain_classes()[0], 0);
        for &(_, attribute) in &universe.table(all).attributes {
            for &id in &universe.table(universe.attribute(attribute).ty).members {
                if matches!(universe.member(id).kind, MemberKind::Method(method) if method.body.is_some()) {
                    count += usize::from(check(universe, BodyId::Member(id)).body.is_some());
                }
            }
        }
        universe.validate();
        count
    })
    .unwrap();
    assert!(count > 400 && warnings.is_empty(), "{count} methods: {warnings}");
}
