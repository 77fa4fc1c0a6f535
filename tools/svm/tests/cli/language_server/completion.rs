//! Completion, on code that does not parse yet.

use serde_json::Value;

use super::editor::{Editor, shown_range};
use super::{POINT, main_of};

fn labels(editor: &mut Editor, text: &str) -> Vec<String> {
    let items = editor.ask("completion", "a.sa", text);
    items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_public_features_follow_a_dot_or_two_colons() {
    let mut editor = Editor::with(&[("point.sa", POINT)]);
    for unfinished in [
        "p.‸",
        "p.mo‸",
        "p.‸\nn ::= 1",
        "p.‸moved(1)",
        "POINT::‸",
        "#OUT + \"😀\" + p.moved(1).‸",
        "if p.‸",
        "if true then\nloop while!(helper(p.‸",
        "if true and (p + p).‸ then end",
        "a: ARRAY{POINT} := |p, p.‸",
        "a: ARRAY{POINT}; unknown(a[0].‸, 1",
        "case p.‸",
        "case 1 when p.‸",
        "n ::= ; p.‸ := 3",
    ] {
        let text = main_of(&format!("p ::= #POINT;\n{unfinished}"));
        assert_eq!(labels(&mut editor, &text), ["x", "create", "plus", "moved"], "{unfinished}");
    }
    assert_eq!(labels(&mut editor, "class A is f(p: POINT) pre p.‸"), ["x", "create", "plus", "moved"]);
}

#[test]
fn library_generic_and_own_classes_offer_what_can_be_called() {
    let mut editor = Editor::with(&[]);
    let of_map = labels(&mut editor, &main_of("FMAP{STR,INT}::‸"));
    assert!(of_map.contains(&"keys!".to_owned()) && !of_map.iter().any(|it| it.contains("probed")), "{of_map:?}");
    assert_eq!(labels(&mut editor, "class A{T < $STR} is f(t: T) is t.‸"), ["str"]);
    assert_eq!(labels(&mut editor, "class A is private attr a: A; f is a.‸"), ["a", "f"]);
    assert_eq!(labels(&mut editor, &main_of("r ::= bind(helper(_)); r.‸")), ["call"]);
}

#[test]
fn a_bare_word_may_be_a_local_a_feature_or_a_class() {
    let found = labels(&mut Editor::with(&[]), &main_of("loop gone ::= 1 end; here ::= 1; #OUT + h‸; later ::= 2"));
    assert_eq!(found[..4], ["here", "main", "helper", "$ARR"]);
    assert!(found.contains(&"MAIN".to_owned()) && !found.contains(&"FILE_NATIVE".to_owned()));
}

#[test]
fn nothing_is_offered_where_no_name_fits() {
    let mut editor = Editor::with(&[]);
    for statements in ["-- self.‸", "(* self.‸ *)", "#OUT + \"self.‸\"", "unknown.‸", "x ::= 1.5‸"] {
        assert_eq!(labels(&mut editor, &main_of(statements)), [""; 0], "{statements}");
    }
}

#[test]
fn an_item_replaces_the_word_and_shows_each_overload() {
    let items = Editor::with(&[("point.sa", POINT)]).ask("completion", "a.sa", &main_of("(* 😀 *) #POINT.mo‸"));
    let item: &Value = &items[3];
    assert_eq!(shown_range(&item["textEdit"]["range"]), "2:16-18");
    assert_eq!(item["detail"], "moved(by: INT): SAME");
    assert!(item["documentation"]["value"].as_str().unwrap().contains("moved(by: FLT): SAME"));
}
