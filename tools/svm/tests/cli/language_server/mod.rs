//! `svm lsp`, through the protocol. Lines and columns count from 0.

mod completion;
mod diagnostics;
mod editor;
mod navigation;

use serde_json::{Value, json};

use editor::{Editor, shown_range};

const POINT: &str = "\
-- A place.
class POINT is
   -- How far *right*, as `a*b`.
   readonly attr x: INT;
   private attr secret: INT;
   create: SAME is return new end;
   plus(other: SAME): SAME is return other end;
   moved(by: INT): SAME is x := x + by; return self end;
   moved(by: FLT): SAME is return self end;
end";

/// A program whose `main` has `statements`, from line 2 on.
fn main_of(statements: &str) -> String {
    format!("class MAIN is\n   main is\n{statements}\n   end;\n   helper(n: INT): STR is return n.str end;\nend")
}

#[test]
fn bad_requests_are_refused_and_the_server_goes_on() {
    let mut editor = Editor::with(&[]);
    assert_eq!(editor.request("textDocument/rename", json!({})).unwrap_err().code, -32601);
    assert_eq!(editor.request("textDocument/hover", json!({ "position": 3 })).unwrap_err().code, -32602);
    editor.notify("textDocument/didOpen", json!([]));
    editor.open("a.sa", "é");
    for name in ["a.sa", "missing.sa", "other:thing"] {
        let far = json!({ "textDocument": { "uri": editor.uri(name) }, "position": { "line": 9, "character": 99 } });
        assert_eq!(editor.request("textDocument/hover", far).unwrap(), Value::Null);
    }
    assert_eq!(editor.request("shutdown", Value::Null).unwrap(), Value::Null);
    assert_eq!(editor.request("textDocument/hover", json!({})).unwrap_err().code, -32600);
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::with(&[]).exit(), Some(1));
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let mut editor = Editor::with(&[("point.sa", POINT)]);
    let program = "class B{T<$STR} is f(t:T) pre t.str=\"é\" is loop p::=#POINT+bind(g(_,|1|)).call end end end";
    for (end, _) in program.char_indices() {
        for method in ["hover", "references", "documentSymbol", "completion", "formatting"] {
            editor.ask(method, "a.sa", &program[..end]);
        }
    }
}

#[test]
fn symbols_are_found_in_a_file_with_errors() {
    let text = "abstract class $A is f end;\nclass B is\n   const c, d;\n   e! is loop x. end;\n   attr g: INT";
    let classes = Editor::with(&[]).ask("documentSymbol", "a.sa", text);
    let all =
        classes.as_array().unwrap().iter().flat_map(|it| [it].into_iter().chain(it["children"].as_array().unwrap()));
    let shown =
        |it: &Value| format!("{} {} {}", it["name"].as_str().unwrap(), it["kind"], shown_range(&it["selectionRange"]));
    let expected =
        ["$A 11 0:15-17", "f 6 0:21-22", "B 5 1:6-7", "c 14 2:9-10", "d 14 2:12-13", "e! 6 3:3-5", "g 8 4:8-9"];
    assert_eq!(all.map(shown).collect::<Vec<_>>(), expected);
}

#[test]
fn a_document_is_formatted_unless_it_is_faulty() {
    let mut editor = Editor::with(&[]);
    let edits = editor.ask("formatting", "a.sa", "class A is\r\nattr a:INT\r\nend -- 😀");
    assert_eq!(edits[0]["newText"], "class A is\r\n   attr a: INT\r\nend -- 😀\r\n");
    assert_eq!(edits[0]["range"]["end"], json!({ "line": 2, "character": 9 }));
    assert_eq!(editor.ask("formatting", "a.sa", "class A is end\n"), json!([]));
    assert_eq!(editor.ask("formatting", "a.sa", "class  A is"), Value::Null);
}
