use std::fs;
use std::os::unix::fs::symlink;

use crate::folder::{Folder, HELLO};

const APP: &str = "class MAIN is main is\n PART::fail end end";
const PART: &str = "class PART is fail is\n\n assert false end end";

#[test]
fn a_small_module_appears_in_the_current_folder_and_runs_without_its_source() {
    let folder = Folder::with(&[("src/hello.v2.sa", HELLO)]);
    assert_eq!(folder.svm("build src/hello.v2.sa").succeeds(), "");
    fs::remove_dir_all(folder.path("src")).unwrap();
    assert_eq!(folder.names(), ["hello.v2.sbc"]);
    assert!(folder.read("hello.v2.sbc").len() < 4096);
    assert_eq!(folder.svm("run hello.v2.sbc").succeeds(), "Hello\n");
}

#[test]
fn a_module_is_known_by_its_contents() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("build hello.sa -o hello").succeeds();
    assert_eq!(folder.svm("run hello").succeeds(), "Hello\n");
}

#[test]
fn the_same_sources_give_the_same_bytes_from_any_folder() {
    let here = Folder::with(&[("app.sa", APP), ("lib/part.sa", PART)]);
    here.svm("build app.sa lib/part.sa").succeeds();
    let there = Folder::with(&[("deep/er/app.sa", APP), ("deep/er/lib/part.sa", PART)]);
    let status = there.command("build ./deep/er/app.sa").arg(there.path("deep/er/lib/part.sa")).status().unwrap();
    assert!(status.success());
    assert_eq!(here.read("app.sbc"), there.read("app.sbc"));
    there.svm("run app.sbc").fails(70, "at lib/part.sa:3:").fails(70, "at app.sa:2:");
}

#[test]
fn a_stripped_module_is_smaller_and_names_no_file() {
    let folder = Folder::with(&[("app.sa", APP), ("part.sa", PART)]);
    folder.svm("build app.sa part.sa").succeeds();
    folder.svm("build app.sa part.sa --strip -o bare.sbc").succeeds();
    assert!(folder.read("bare.sbc").len() < folder.read("app.sbc").len());
    assert!(!folder.svm("run bare.sbc").fails(70, "\n  in ").errors.contains(".sa"));
}

#[test]
fn a_source_is_never_overwritten() {
    let folder = Folder::with(&[("hello.sa", HELLO), ("other.sa", "-- precious"), ("plain", HELLO)]);
    symlink("hello.sa", folder.path("link.sbc")).unwrap();
    for line in ["hello.sa -o hello.sa", "-o other.sa hello.sa", "plain -o ./plain", "hello.sa -o link.sbc"] {
        folder.svm(&format!("build {line}")).fails(2, "would be a source file");
    }
    assert_eq!(
        ["hello.sa", "plain", "other.sa"].map(|name| folder.read(name)),
        [HELLO, HELLO, "-- precious"].map(Vec::from)
    );
}

#[test]
fn the_old_output_is_replaced_whole_or_not_at_all() {
    let folder = Folder::with(&[("hello.sa", HELLO), ("wrong.sa", "class"), ("app.sbc", "old")]);
    folder.svm("build wrong.sa -o app.sbc").fails(65, "wrong.sa:1");
    assert_eq!(folder.read("app.sbc"), b"old");

    // A second name for the old file shows whether it was written in place.
    fs::hard_link(folder.path("app.sbc"), folder.path("witness")).unwrap();
    folder.svm("build hello.sa -o app.sbc").succeeds();
    assert_eq!(folder.read("witness"), b"old");
    assert_eq!(folder.names(), ["app.sbc", "hello.sa", "witness", "wrong.sa"]);
    assert_eq!(folder.svm("run app.sbc").succeeds(), "Hello\n");
}

#[test]
fn a_link_is_written_through() {
    let folder = Folder::with(&[("hello.sa", HELLO), ("store/app.sbc", "old")]);
    symlink("store/app.sbc", folder.path("hello.sbc")).unwrap();
    folder.svm("build hello.sa").succeeds();
    assert_eq!(folder.svm("run store/app.sbc").succeeds(), "Hello\n");
}

#[test]
fn an_unwritable_output_is_reported() {
    let folder = Folder::with(&[("src/hello.sa", HELLO)]);
    folder.svm("build src/hello.sa -o absent/app.sbc").fails(74, "cannot write absent/app.sbc");
    folder.svm("build src/hello.sa -o src").fails(74, "cannot write src");
}
