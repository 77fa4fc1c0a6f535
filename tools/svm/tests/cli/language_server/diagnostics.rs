//! Errors and warnings while typing.

use serde_json::json;

use super::editor::Editor;
use super::{POINT, main_of};

#[track_caller]
fn assert_one(diagnostics: &[String], start: &str) {
    assert!(matches!(diagnostics, [only] if only.starts_with(start)), "{diagnostics:#?}");
}

#[test]
fn errors_come_and_go_with_the_unsaved_text() {
    let mut editor = Editor::with(&[("a.sa", &main_of(""))]);
    editor.open("a.sa", &main_of("n: INT := ;"));
    assert_one(&editor.diagnostics("a.sa"), "2:10-11 expected an expression");
    editor.change("a.sa", &main_of("#OUT + helpr(1)"));
    let found = editor.diagnostics("a.sa");
    assert!(found[0].starts_with("2:7-12 ") && found[0].contains("`helper`"), "{found:#?}");
    editor.change("a.sa", &main_of("#OUT + helper(1)"));
    assert_eq!(editor.diagnostics("a.sa"), [""; 0]);
}

#[test]
fn columns_count_utf16_units_whatever_ends_the_lines() {
    let mut editor = Editor::with(&[]);
    for line_end in ["\n", "\r\n", "\r"] {
        editor.open("untitled:1", &main_of("\t#OUT + \"é😀\"; n: INT := \"😀\"").replace('\n', line_end));
        assert_one(&editor.diagnostics("untitled:1"), "2:25-29 expected `INT`, found `STR`");
    }
}

#[test]
fn a_program_is_the_files_that_need_each_other() {
    let other_program = "class MAIN is main is p ::= #POINT; wrong end end";
    let files = [("é x/a.sa", other_program), ("é x/broken.sa", "class B is ?"), ("é x/point.sa", POINT)];
    let mut editor = Editor::with(&files);
    let [main, point] = ["main", "point"].map(|name| format!("%C3%A9%20x/{name}.sa"));
    editor.open(&main, &main_of("#OUT + #POINT.x"));
    assert_eq!(editor.diagnostics(&main), [""; 0]);

    editor.open(&point, &POINT.replace("readonly attr x", "private attr x"));
    assert_one(&editor.diagnostics(&main), "2:14-15 ");
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri(&point) } }));
    assert_eq!(editor.diagnostics(&main), [""; 0]);
}

#[test]
fn errors_in_a_file_that_is_not_open_are_shown_and_withdrawn() {
    let mut editor = Editor::with(&[("cell.sa", "class CELL{T} is\n   f(t: T): T is return t.succ end\nend")]);
    editor.open("a.sa", &main_of("s ::= CELL{STR}::f(\"\")"));
    assert_one(&editor.diagnostics("cell.sa"), "1:26-30 ");
    editor.change("a.sa", &main_of(""));
    assert_eq!(editor.diagnostics("cell.sa"), [""; 0]);
}

#[test]
fn an_error_in_the_library_is_shown_where_the_program_leads_to_it() {
    let mut editor = Editor::with(&[]);
    editor.open("a.sa", &main_of("c: CPX{STR};\nd ::= c.magnitude_squared"));
    let found = editor.diagnostics("a.sa");
    assert!(!found.is_empty() && found.iter().all(|it| it.starts_with("3:8-25 ")), "{found:#?}");
}
