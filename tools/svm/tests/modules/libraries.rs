use std::fs;

use crate::folder::{Folder, HELLO};

const GEOMETRY: &str = include_str!("../version1/geometry.sa");
const DRAWING: &str = include_str!("../version1/drawing.sa");
const APP: &str = include_str!("../version1/app.sa");
const OUTPUT: &str = include_str!("../version1/app.out");

/// `app.sa`, and its two libraries with their sources deleted.
pub fn built(flags: &str) -> Folder {
    let folder = Folder::with(&[("app.sa", APP), ("src/geometry.sa", GEOMETRY), ("src/drawing.sa", DRAWING)]);
    folder.svm(&format!("build --lib src/geometry.sa {flags}")).succeeds();
    folder.svm(&format!("build --lib geometry.sbc src/drawing.sa {flags}")).succeeds();
    fs::remove_dir_all(folder.path("src")).unwrap();
    assert_eq!(folder.names(), ["app.sa", "drawing.sbc", "geometry.sbc"]);
    folder
}

fn main_is(body: &str) -> String {
    format!("class MAIN is main is\n{body}\nend end")
}

#[test]
fn an_application_runs_with_its_libraries_sources_deleted() {
    for flags in ["", "--strip"] {
        let folder = built(flags);
        assert_eq!(folder.svm("run app.sa drawing.sbc geometry.sbc").succeeds(), OUTPUT);
        folder.svm("check geometry.sbc app.sa drawing.sbc").succeeds();
        folder.svm("build geometry.sbc drawing.sbc app.sa").succeeds();
        ["app.sa", "geometry.sbc", "drawing.sbc"].iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
        assert_eq!(folder.svm("run app.sbc").succeeds(), OUTPUT);
    }
}

#[test]
fn a_missing_library_is_named() {
    let folder = built("");
    folder.svm("run app.sa drawing.sbc").fails(65, "`drawing.sbc` needs the library `geometry.sbc`");
    folder.svm("run app.sa geometry.sbc").fails(65, "there is no class `DRAWING`");
    folder.svm("run app.sa absent.sbc").fails(66, "cannot read absent.sbc");
}

#[test]
fn a_dependency_may_be_renamed_repeated_or_given_as_source() {
    let folder = built("");
    folder.write("copy/geo-2.sbc", folder.read("geometry.sbc"));
    folder.write("geometry.sa", GEOMETRY);
    for inputs in ["copy/geo-2.sbc", "copy/geo-2.sbc geometry.sbc", "geometry.sa"] {
        assert_eq!(folder.svm(&format!("run app.sa drawing.sbc {inputs}")).succeeds(), OUTPUT);
    }
}

#[test]
fn a_class_defined_twice_is_named_with_both_places() {
    let folder = built("");
    folder.write("point.sa", "class POINT is end");
    folder.svm("build --lib point.sa --strip").succeeds();
    for (other, place) in [("point.sa", "point.sa:1:7"), ("point.sbc", "stripped library `point.sbc`")] {
        let run = folder.svm(&format!("run app.sa {other} geometry.sbc drawing.sbc"));
        let run = run.fails(65, "the class `POINT` is defined twice").fails(65, place);
        run.fails(65, "geometry.sa:7:17").fails(65, "library `geometry.sbc`");
    }
}

#[test]
fn a_client_cannot_change_what_a_library_means_by_a_name() {
    let folder = built("");
    let own_list = "class LIST{T} is name: STR is return \"mine\" end end;";
    let body = "p ::= #PILE{INT}; p.push(4); p.push(5); #OUT + LIST{INT}::name + p.sum";
    folder.write("client.sa", format!("{own_list} {}", main_is(body)));
    assert_eq!(folder.svm("run client.sa geometry.sbc").succeeds(), "mine9");
}

#[test]
fn a_library_supplies_main_only_on_request_and_keeps_its_warnings() {
    let demo = "class DEMO is main is #OUT + 4294967297 end end";
    let folder = Folder::with(&[("demo.sa", demo), ("app.sa", &HELLO.replace("MAIN", "APP"))]);
    folder.svm("build --lib demo.sa").fails(0, "does not fit");
    assert_eq!(folder.svm("run app.sa demo.sbc").succeeds(), "Hello\n");
    assert_eq!(folder.svm("run app.sa demo.sbc --main DEMO").succeeds(), "1");
    folder.svm("run demo.sbc").fails(65, "no entry point");
}

#[test]
fn backtraces_and_errors_point_into_the_library() {
    let folder = built("");
    folder.write("faults.sa", main_is("s ::= #SQUARE(-1)"));
    let run = folder.svm("run faults.sa geometry.sbc").fails(70, "`side >= 0` is false");
    run.fails(70, "in SQUARE::create at geometry.sa:21:11").fails(70, "at faults.sa:2:");
    folder.write("wrong.sa", main_is("b ::= (#PILE{$OB}).sum"));
    let run = folder.svm("run wrong.sa geometry.sbc").fails(65, "geometry.sa:52:");
    run.fails(65, "loop total := total + elt! end;").fails(65, "wrong.sa:2:");
}

#[test]
fn every_token_keeps_its_position_and_its_bytes() {
    let body = "(* é\n *)\t#OUT + \"é -- (* \"\r\n \"x\" + '\n' + \"é\"; (* é *) assert false -- done";
    let folder = Folder::with(&[("odd.sa", &format!("class ODD is run is {body}\nend end"))]);
    folder.write("app.sa", main_is("ODD::run"));
    folder.svm("build --lib odd.sa").succeeds();
    let from_source = folder.svm("run app.sa odd.sa").fails(70, "at odd.sa:4:25");
    assert_eq!(folder.svm("run app.sa odd.sbc"), from_source);
}

#[test]
fn a_library_holds_no_comments_and_a_stripped_one_no_positions() {
    let holds = |bytes: Vec<u8>, text: &str| bytes.windows(text.len()).any(|window| window == text.as_bytes());
    let (whole, folder) = (built("").read("geometry.sbc"), built("--strip"));
    assert!(folder.read("geometry.sbc").len() < whole.len());
    assert!(holds(whole.clone(), "geometry.sa") && !holds(whole, "client"));
    assert!(!holds(folder.read("geometry.sbc"), ".sa"));

    folder.write("faults.sa", main_is("s ::= #SQUARE(-1)"));
    folder.svm("run faults.sa geometry.sbc").fails(70, "in SQUARE::create\n  in MAIN::main at faults.sa:2:");
    folder.write("wrong.sa", main_is("b ::= (#PILE{$OB}).sum"));
    let run = folder.svm("run wrong.sa geometry.sbc").fails(65, "stripped library `geometry.sbc`");
    assert!(!run.errors.contains("geometry.sbc:"), "{run:?}");
}

#[test]
fn libraries_and_their_clients_are_the_same_bytes_from_any_folder() {
    let here = built("");
    here.svm("build app.sa drawing.sbc geometry.sbc").succeeds();
    let there = Folder::with(&[("a/app.sa", APP), ("a/b/geometry.sa", GEOMETRY), ("drawing.sa", DRAWING)]);
    let root = there.path("").display().to_string();
    there.svm("build --lib a/../a/b/geometry.sa -o a/b/geometry.sbc").succeeds();
    there.svm(&format!("build --lib {root}a/b/geometry.sbc ./drawing.sa -o a/drawing.sbc")).succeeds();
    there.svm(&format!("build {root}a/app.sa a/drawing.sbc a/b/geometry.sbc -o other.sbc")).succeeds();
    for (ours, theirs) in [("geometry", "a/b/geometry"), ("drawing", "a/drawing"), ("app", "other")] {
        assert!(here.read(&format!("{ours}.sbc")) == there.read(&format!("{theirs}.sbc")), "{ours}");
    }
}

#[test]
fn a_library_that_is_an_input_is_never_overwritten() {
    built("").svm("build app.sa geometry.sbc drawing.sbc -o geometry.sbc").fails(2, "one of the inputs");
}

#[test]
fn verify_lists_what_a_library_offers_and_needs() {
    let folder = built("");
    let report = folder.svm("verify geometry.sbc").succeeds();
    for part in ["entry point       none", " POINT::plus(POINT):POINT\n", " PILE{T}\n", "libraries needed  none"] {
        assert!(report.contains(part), "{report}");
    }
    let report = folder.svm("verify drawing.sbc").succeeds();
    assert!(report.contains("library classes   DRAWING\n  libraries needed  geometry.sbc\n"), "{report}");
    assert!(report.contains("DRAWING::area:INT") && !report.contains("POINT::"), "{report}");
}

const FOREIGN: &str = "external C class MATHS is no_such_symbol(n: C_INT): C_INT; end;
external class HOST is roll: INT; end;
class DICE is throw: INT is return HOST::roll + MATHS::no_such_symbol(#C_INT(1)).int end end";

#[test]
fn verify_lists_foreign_routines_without_looking_for_them() {
    let folder = Folder::with(&[("dice.sa", FOREIGN)]);
    folder.svm("build --lib dice.sa").succeeds();
    let report = folder.svm("verify dice.sbc").succeeds();
    let symbols = report.split_once("foreign symbols").unwrap().1;
    assert!(symbols.contains(" no_such_symbol\n"), "{report}");
}

#[test]
fn foreign_declarations_record_no_path() {
    let folder = Folder::with(&[("dice.sa", FOREIGN)]);
    folder.svm("build --lib dice.sa").succeeds();
    folder.svm(&format!("build --lib {} -o other.sbc", folder.path("dice.sa").display())).succeeds();
    assert!(folder.read("dice.sbc") == folder.read("other.sbc"));
}
