//! Runs the examples in the guides under `docs/`.
//!
//! A `sather`, `sisal` or `module` block is saved under the name after that word, or as `example.sa`. A `text` block is what
//! `svm run example.sa` prints. A `console` block is a shell session: each `$ ` line, and all that it prints.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::folder::{Folder, Run};

fn session(folder: &Folder, script: &str) -> String {
    let search_path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    let transcript = |command: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", &search_path).stdin(Stdio::null());
        format!("$ {command}\n{}", Run::from(shell.current_dir(folder.path(".")).output().unwrap()).output)
    };
    script.lines().filter_map(|line| line.strip_prefix("$ ")).map(transcript).collect()
}

fn run_examples(page: &str) {
    let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(page)).unwrap();
    let folder = Folder::with(&[]);
    fs::create_dir(folder.path("bin")).unwrap();
    for name in ["bin/svm", "bin/sacomp"] {
        symlink(env!("CARGO_BIN_EXE_svm"), folder.path(name)).unwrap();
    }
    let (mut runs, mut unused) = (0, Vec::new());
    for block in text.split("```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        let printed = match info.split_once(' ').unwrap_or((info, "example.sa")) {
            ("sather" | "sisal" | "module", name) => {
                assert!(!unused.contains(&name), "{page}: nothing runs the example before\n{body}");
                unused.push(name);
                folder.write(name, body);
                continue;
            }
            ("text", _) => folder.svm("run example.sa").succeeds(),
            ("console", _) => session(&folder, body),
            _ => panic!("{page}: cannot run a block of `{info}`"),
        };
        assert!(printed == body, "{page} shows\n{body}\nbut the example prints\n{printed}");
        unused.clear();
        runs += 1;
    }
    assert!(runs > 0 && unused.is_empty(), "{page} has examples that nothing runs");
}

#[test]
fn the_tour() {
    run_examples("tour.md");
}

#[test]
fn moving_from_gnu_sather() {
    run_examples("moving-from-gnu-sather.md");
}

#[test]
fn sisal() {
    run_examples("sisal.md");
}

#[test]
fn the_command_line() {
    run_examples("command-line.md");
}
