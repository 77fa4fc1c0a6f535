//! What svm does when the disk is full or its addresses are limited.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::process::{Command, Stdio};

use crate::folder::{Folder, HELLO, Run};

/// Runs svm from a shell that has first run `setup`.
pub fn after(setup: &str, folder: &Folder, line: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("{setup} && exec \"$0\" {line}")).arg(env!("CARGO_BIN_EXE_svm"));
    shell.current_dir(folder.path("")).stdin(Stdio::null()).output().unwrap().into()
}

#[test]
fn no_command_succeeds_if_its_output_is_lost() {
    let folder = Folder::with(&[
        ("hello.sa", HELLO),
        ("exits.sa", r#"class MAIN is main is #OUT + "a"; UNIX::exit(0) end end"#),
        ("endless.sa", r#"class MAIN is main is loop #OUT + "a" end end end"#),
        ("forks.sa", r#"class MAIN is main is par fork #OUT + "a" end end end end"#),
    ]);
    folder.svm("build hello.sa").succeeds();
    let runs = ["run hello.sbc", "run exits.sa", "run endless.sa", "run forks.sa"].map(|line| (line, 70));
    let listings = ["--help", "--version", "run --help", "verify hello.sbc"].map(|line| (line, 74));
    for (line, status) in runs.into_iter().chain(listings) {
        let full = File::options().write(true).open("/dev/full").unwrap();
        Run::from(folder.command(line).stdout(full).output().unwrap()).fails(status, "No space left");
    }
}

#[test]
fn a_build_that_fails_or_is_killed_while_writing_leaves_the_old_output() {
    let large = format!(r#"class MAIN is main is #OUT + "{}" end end"#, "x".repeat(10_000));
    let folder = Folder::with(&[("app.sa", &large), ("app.sbc", "old")]);
    after("trap '' XFSZ && ulimit -f 1", &folder, "build app.sa").fails(74, "cannot write app.sbc");
    assert_eq!(folder.names(), ["app.sa", "app.sbc"]);
    assert_eq!(after("ulimit -c 0 && ulimit -f 1", &folder, "build app.sa").status, None);
    assert_eq!(folder.read("app.sbc"), b"old");
}

const GIGABYTE: &str = "ulimit -v 1000000";

#[test]
fn serial_programs_are_compiled_within_a_gigabyte_of_addresses() {
    let source = "class MAIN is main is a ::= #ARRAY{INT}(50_000_000); a[7] := 1; #OUT + a.size end end";
    let run = after(GIGABYTE, &Folder::with(&[("app.sa", source)]), "run app.sa --tier jit --stats");
    assert_eq!((run.status, &*run.output), (Some(0), "50000000"), "{run:#?}");
    let compiled = run.errors.lines().find_map(|line| line.strip_prefix("compiled routines")).unwrap();
    assert_ne!(compiled.trim(), "0");
}

#[test]
fn threads_leave_room_for_the_heap_within_a_gigabyte_of_addresses() {
    let source = "class MAIN is main is
        done ::= #GATE{INT}; go ::= #GATE;
        loop 40.times!; done :- wait(go) end;
        loop 100.times!; SYS::defer end;
        a ::= #ARRAY{INT}(20_000_000);
        go.set;
        loop 40.times!; a[0] := a[0] + done.dequeue end;
        #OUT + a[0]
    end;
    wait(go: GATE): INT is go.get; return 1 end end";
    let folder = Folder::with(&[("app.sa", source)]);
    for way in ["", "--tier jit"] {
        assert_eq!(after(GIGABYTE, &folder, &format!("run app.sa {way}")).succeeds(), "40");
    }
}

#[test]
fn a_program_that_outgrows_the_addresses_ends_with_a_message() {
    let source =
        "class MAIN is main is all: FLIST{ARRAY{INT}}; loop all := all.push(#ARRAY{INT}(1_000_000)) end end end";
    after(GIGABYTE, &Folder::with(&[("app.sa", source)]), "run app.sa").fails(70, "heap exhausted");
}
