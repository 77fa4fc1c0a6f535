use std::io;

use crate::folder::{Folder, HELLO, Run};

#[test]
fn help_and_version() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.svm("--version").succeeds(), concat!("svm ", env!("CARGO_PKG_VERSION"), "\n"));
    let commands = ["", "run", "build", "check", "disasm", "verify"];
    insta::assert_snapshot!(commands.map(|command| folder.svm(&format!("{command} -h")).succeeds()).join("\n----\n"));
}

#[test]
fn check_neither_runs_nor_writes() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    assert_eq!(folder.svm("check hello.sa").succeeds(), "");
    assert_eq!(folder.names(), ["hello.sa"]);
}

#[test]
fn disasm_lists_sources_and_their_module_alike() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("build hello.sa -O0").succeeds();
    let listing = folder.svm("disasm hello.sbc").succeeds();
    for part in ["routine MAIN::main", r#""Hello\n""#, "; hello.sa:1"] {
        assert!(listing.contains(part), "{listing}");
    }
    assert_eq!(folder.svm("disasm hello.sa -O0").succeeds(), listing);
    assert_ne!(folder.svm("disasm hello.sa").succeeds(), listing);
}

#[test]
fn a_listing_into_a_closed_pipe_ends_quietly() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    Run::from(folder.command("disasm hello.sa").stdout(writer).output().unwrap()).succeeds();
}

#[test]
fn verify_describes_a_module_without_running_it() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("build hello.sa").succeeds();
    let report = folder.svm("verify hello.sbc").succeeds();
    assert!(report.starts_with("hello.sbc is valid\n  format version    1\n") && !report.contains("Hello"), "{report}");
    let module = svm_bytecode::read(&folder.read("hello.sbc")).unwrap();
    assert!(report.contains(&module.natives[0].name), "{report}");
}
