//! Hover, definitions and references.

use std::fs;

use super::editor::{Editor, shown_location, shown_range};
use super::{POINT, main_of};

fn hover(editor: &mut Editor, text: &str) -> String {
    let answer = editor.ask("hover", "a.sa", text);
    answer["contents"]["value"].as_str().unwrap_or("nothing").replace("```sather\n", "").replace("\n```\n", " | ")
}

fn references(editor: &mut Editor, name: &str, text: &str) -> Vec<String> {
    editor.ask("references", name, text).as_array().unwrap().iter().map(shown_location).collect()
}

#[test]
fn hover_gives_types_and_comments() {
    let mut editor = Editor::with(&[("point.sa", POINT)]);
    for (statements, expected) in [
        ("‸m ::= #FMAP{STR,POINT}", "m: FMAP{STR, POINT} | "),
        ("p: POI‸NT", "class POINT | A place."),
        ("n ::= #POINT.x‸", "-- in POINT\nreadonly attr x: INT | How far \\*right\\*, as `a*b`."),
        ("p ::= #POINT.mo‸ved(1.0)", "-- in POINT\nmoved(by: FLT): SAME | "),
        ("p ::= ‸#POINT", "-- in POINT\ncreate: SAME | "),
        ("p ::= #POINT ‸+ #POINT", "-- in POINT\nplus(other: SAME): SAME | "),
        ("p ::= #FMAP{STR,INT}.ge‸t(\"\")", "-- in FMAP{STR, INT}\nget(k: STR): INT | The target of `k`, or void."),
        ("o: $OB; typecase o when INT then #OUT + ‸o end", "o: INT | "),
        ("-- he‸lper", "nothing"),
    ] {
        assert_eq!(hover(&mut editor, &main_of(statements)), expected, "{statements}");
    }
}

#[test]
fn hover_works_amid_errors_and_in_code_that_nothing_calls() {
    let mut editor = Editor::with(&[]);
    assert_eq!(hover(&mut editor, &main_of("n ::= 1.5; if n > then; unknown(‸n); x :=")), "n: FLT | ");
    assert_eq!(hover(&mut editor, &main_of("s ::= hel‸per(1, 2)")), "-- in MAIN\nhelper(n: INT): STR | ");
    assert_eq!(hover(&mut editor, "class A{T} is private f(a: ARRAY{T}) is ‸e ::= a[0]"), "e: T | ");
    assert_eq!(hover(&mut editor, "class A{T < $STR} is attr a: ‸T end"), "T < $STR | ");
    assert_eq!(hover(&mut editor, "partial class A is stub s: STR; f is ‸n ::= s.size end end"), "n: INT | ");
}

#[test]
fn definitions_are_found_across_files_at_utf16_columns() {
    let mut editor = Editor::with(&[("point.sa", POINT)]);
    editor.folder.write("latin.sa", b"(* \xe9 *) class LATIN is end");
    editor.folder.write("wide.sa", "\u{feff}\r\n(* 😀 *) class WIDE is end");
    for (statements, expected) in [
        ("(* 😀 *) n ::= 1; #OUT + \"😀😀\" + ‸n", "a.sa 2:9-10"),
        ("p ::= #POINT.‸moved(1)", "point.sa 7:3-8"),
        ("p: ARRAY{‸LATIN}", "latin.sa 0:14-19"),
        ("p: ROUT: ‸WIDE", "wide.sa 1:15-19"),
    ] {
        assert_eq!(shown_location(&editor.ask("definition", "a.sa", &main_of(statements))), expected);
    }
    let renaming = "class A is include POINT ‸x -> y end";
    assert_eq!(shown_location(&editor.ask("definition", "a.sa", renaming)), "point.sa 3:17-18");
}

#[test]
fn definitions_lead_into_the_library_and_on_from_there() {
    let mut editor = Editor::with(&[]);
    let found = editor.ask("definition", "a.sa", &main_of("m ::= #FMAP{INT,INT}.‸insert(1, 2)"));
    let uri = found["uri"].as_str().unwrap();
    let text = fs::read_to_string(uri.strip_prefix("file://").unwrap()).unwrap();
    let line = text.lines().position(|line| line.starts_with("   insert(k: K")).unwrap();
    assert!(uri.ends_with("/stdlib/containers/fmap.sa"), "{uri}");
    assert_eq!(shown_range(&found["range"]), format!("{line}:3-9"));

    let next = editor.ask("definition", uri, &text.replacen("return probed_insert", "return ‸probed_insert", 1));
    assert!(shown_location(&next).starts_with("probed_table.sa "), "{next}");
}

#[test]
fn references_tell_overloads_and_namesakes_apart() {
    let other = "class MAIN is main is x ::= #POINT.moved(1).moved(1.0).x end end";
    let stranger = "class POINT is attr x: INT; f is x := 1 end end";
    let mut editor = Editor::with(&[("other.sa", other), ("point.sa", POINT), ("stranger.sa", stranger)]);
    assert_eq!(
        references(&mut editor, "a.sa", &main_of("n ::= #POINT.‸x")),
        ["point.sa 3:17-18", "a.sa 2:13-14", "other.sa 0:55-56", "point.sa 7:27-28", "point.sa 7:32-33"]
    );
    let declaration = POINT.replace("moved(by: FLT)", "‸moved(by: FLT)");
    assert_eq!(references(&mut editor, "point.sa", &declaration), ["point.sa 8:3-8", "other.sa 0:44-49"]);
}

#[test]
fn references_to_a_local_keep_to_its_scope() {
    let text = main_of("loop n: $OB; n := 1; typecase n when INT then #OUT + ‸n end end;\nn ::= 2");
    let expected = ["a.sa 2:5-6", "a.sa 2:13-14", "a.sa 2:30-31", "a.sa 2:53-54"];
    assert_eq!(references(&mut Editor::with(&[]), "a.sa", &text), expected);
}
