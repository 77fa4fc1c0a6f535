//! Messages as JSON, and the command line's account of itself.

use std::process::Command;

use serde_json::{Value, json};

use crate::folder::Folder;

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn json_has_one_object_for_each_message() {
    let program = "class MAIN is\n main is s ::= \"é\"; s ::= 4294967296 end\nend";
    let folder = Folder::with(&[("wrong.sa", program)]);
    let messages = objects(&folder.svm("check wrong.sa --message-format json").fails(65, "").errors);
    let (start, end) = (json!({"line": 2, "column": 21}), json!({"line": 2, "column": 22}));
    assert_eq!(messages[0]["primary"], json!({"file": "wrong.sa", "start": start, "end": end, "text": ""}));
    let rendered: Vec<_> = messages.iter().map(|message| message["rendered"].as_str().unwrap()).collect();
    assert_eq!(rendered.join("\n"), folder.svm("check wrong.sa").errors);
    insta::assert_snapshot!(serde_json::to_string_pretty(&messages).unwrap());
}

#[test]
fn other_failures_are_json_too() {
    let folder = Folder::with(&[("stops.sa", "class MAIN is main is assert false end end")]);
    let unreadable = objects(&folder.svm("--message-format json run gone.sa").fails(66, "").errors);
    assert_eq!(unreadable[0]["message"], "cannot read gone.sa: there is no such file");
    let fatal = objects(&folder.svm("run stops.sa --message-format json").fails(70, "").errors);
    assert!(fatal[0]["primary"].is_null() && fatal[0]["notes"][0].as_str().unwrap().contains("stops.sa:1:"));
}

fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.svm("--help").succeeds();
    let rows = help.lines().skip_while(|&line| line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    rows.map(|row| row.split_whitespace().next().unwrap().to_owned()).filter(|name| name != "help").collect()
}

#[test]
fn every_command_has_examples_and_a_manual_page() {
    let folder = Folder::with(&[]);
    folder.svm("man pages").succeeds();
    assert!(commands(&folder).len() >= 9);
    for command in commands(&folder) {
        assert!(folder.svm(&format!("{command} --help")).succeeds().contains("Examples:"), "{command}");
        let page = String::from_utf8(folder.read(&format!("pages/svm-{command}.1"))).unwrap();
        assert!(page.contains(".SH EXAMPLES"), "{command}");
    }
    assert_eq!(folder.svm("man").succeeds().as_bytes(), folder.read("pages/svm.1"));
    assert_eq!(folder.svm("--version").succeeds(), concat!("svm ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn bash_completes_a_flag() {
    let folder = Folder::with(&[]);
    let script = folder.svm("completions bash").succeeds()
        + r#"COMP_WORDS=(svm run --dia); COMP_CWORD=2; _svm svm --dia run; echo "${COMPREPLY[@]}""#;
    folder.write("complete.bash", script);
    assert_eq!(Command::new("bash").arg(folder.path("complete.bash")).output().unwrap().stdout, b"--dialect\n");
}
