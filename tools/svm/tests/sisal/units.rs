//! Programs of several files: linking, the entry function, includes, libraries and executables.

use std::process::{Command, Stdio};

use crate::folder::{Folder, Run};

const MAIN: &str = "define main
    global twice(n : integer returns integer)
    function main(returns integer) twice(21) end function";
const TWICE: &str = "define twice function twice(n : integer returns integer) 2 * n end function";

#[test]
fn units_link_in_any_order() {
    let folder = Folder::with(&[("main.sis", MAIN), ("twice.sis", TWICE), ("again.sis", TWICE)]);
    assert_eq!(folder.svm("run main.sis twice.sis").succeeds(), "42\n");
    assert_eq!(folder.svm("run twice.sis main.sis twice.sis").succeeds(), "42\n");
    folder.svm("run main.sis").fails(65, "no unit defines the global function `twice`").fails(65, "main.sis:3:36");
    folder.svm("run main.sis twice.sis again.sis").fails(65, "two units define `twice`");
    folder.write("twice.sis", TWICE.replace("n : integer", "n, m : integer"));
    folder.svm("run main.sis twice.sis").fails(65, "this has other types");
}

#[test]
fn the_entry_must_be_in_a_define_list() {
    let program =
        "define Start function main(returns integer) 1 end function function Start(returns integer) 2 end function";
    let folder = Folder::with(&[("app.sis", program), ("twice.sis", TWICE)]);
    assert_eq!(folder.svm("run app.sis --main START").succeeds(), "2\n");
    folder.svm("run app.sis").fails(65, "not in the `define` list");
    folder.svm("run twice.sis").fails(65, "`--main twice`");
    folder.svm("check twice.sis").succeeds();
}

#[test]
fn includes_are_relative_to_their_file() {
    let folder = Folder::with(&[
        ("src/app.sis", "define main\n%$INCLUDE \"parts/a.inc\"\nfunction main(returns T) one() end function"),
        ("src/parts/a.inc", "%$ include(\"b.inc\") and a remark\nfunction one(returns T) 1 end function"),
        ("src/parts/b.inc", "type T = integer"),
    ]);
    assert_eq!(folder.svm("run src/app.sis").succeeds(), "1\n");
    for (text, message) in [
        ("type T = real", "src/parts/a.inc:2:25"),
        ("%$ include(\"a.inc\")", "includes are nested more than 32 deep"),
        ("%$ include(\"lost.inc\")", "cannot include `src/parts/lost.inc`"),
        ("%$ include(\".\")", "it is not an ordinary file"),
        ("%$ include(lost)", "this pragma names no file"),
    ] {
        folder.write("src/parts/b.inc", text);
        folder.svm("check src/app.sis").fails(65, message);
    }
}

#[test]
fn a_library_keeps_what_it_included() {
    let (define, function) = TWICE.split_at("define twice".len());
    let unit = format!("{define}\n%$ include(\"body.inc\")\n");
    let folder = Folder::with(&[("main.sis", MAIN), ("twice.sis", &unit), ("body.inc", function)]);
    folder.svm("build --lib twice.sis -o twice.sbc").succeeds();
    folder.write("body.inc", "");
    assert_eq!(folder.svm("run main.sis twice.sbc").succeeds(), "42\n");
    assert!(folder.svm("verify twice.sbc").succeeds().contains("SISAL::twice(integer):integer"));
}

#[test]
fn an_executable_runs_alone() {
    let folder = Folder::with(&[("main.sis", MAIN), ("twice.sis", TWICE)]);
    folder.svm("build --exe main.sis twice.sis -o app").succeeds();
    assert_eq!(Run::from(Command::new(folder.path("app")).stdin(Stdio::null()).output().unwrap()).succeeds(), "42\n");
}
