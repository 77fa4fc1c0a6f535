//! `svm fmt`. The layout itself is tested in the front end.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use crate::folder::{Folder, Run};

const UNTIDY: &str = "class A is\nf:INT is return 1+2 end;\nend";
const TIDY: &str = "class A is\n   f: INT is return 1 + 2 end;\nend\n";

#[test]
fn the_library_and_the_examples_are_formatted() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let topics = fs::read_dir(root.join("stdlib")).unwrap().map(|entry| entry.unwrap().path());
    // The formatter knows only Sather 1.0 to 1.2.
    let topics = topics.filter(|path| path.is_dir() && !path.ends_with("sather-k") && !path.ends_with("sather-0.1"));
    let mut command = Folder::with(&[]).command("fmt --check");
    let run = Run::from(command.arg(root.join("examples")).args(topics).current_dir(&root).output().unwrap());
    assert_eq!(run.status, Some(0), "run `svm fmt` on these:\n{}{}", run.output, run.errors);
}

#[test]
fn check_names_the_files_and_changes_none() {
    let folder = Folder::with(&[("a.sa", UNTIDY), ("b.sa", TIDY)]);
    let run = folder.svm("fmt --check a.sa b.sa");
    assert_eq!((run.status, run.output.as_str()), (Some(1), "a.sa:2: not formatted\n"));
    assert_eq!(folder.read("a.sa"), UNTIDY.as_bytes());
    assert_eq!(folder.svm("fmt --check b.sa").succeeds(), "");
}

#[test]
fn a_folder_means_the_visible_sources_under_it() {
    let folder = Folder::with(&[("a.sa", UNTIDY), ("in/b.sa", UNTIDY), (".hidden/c.sa", UNTIDY), ("d.txt", UNTIDY)]);
    symlink(".", folder.path("cycle")).unwrap();
    assert_eq!(folder.svm("fmt .").succeeds(), "");
    let contents = ["a.sa", "in/b.sa", ".hidden/c.sa", "d.txt"].map(|name| folder.read(name));
    assert_eq!(contents, [TIDY, TIDY, UNTIDY, UNTIDY].map(str::as_bytes));
    assert_eq!(folder.names(), [".hidden", "a.sa", "cycle", "d.txt", "in"]);
}

#[test]
fn a_faulty_file_is_left_and_the_others_are_formatted() {
    let broken = "class A is\nf is return 1+ end end";
    let folder = Folder::with(&[("a.sa", broken), ("b.sa", UNTIDY)]);
    folder.svm("fmt a.sa missing.sa b.sa").fails(65, "a.sa:2:16").fails(65, "cannot read missing.sa");
    assert_eq!([folder.read("a.sa"), folder.read("b.sa")], [broken, TIDY].map(str::as_bytes));
}

#[test]
fn links_and_permissions_are_kept() {
    let folder = Folder::with(&[("a.sa", UNTIDY), ("locked.sa", UNTIDY)]);
    fs::set_permissions(folder.path("a.sa"), Permissions::from_mode(0o762)).unwrap();
    fs::set_permissions(folder.path("locked.sa"), Permissions::from_mode(0o444)).unwrap();
    symlink("a.sa", folder.path("link.sa")).unwrap();
    folder.svm("fmt link.sa locked.sa").fails(74, "locked.sa: it is read-only");
    assert!(folder.path("link.sa").is_symlink());
    assert_eq!([folder.read("a.sa"), folder.read("locked.sa")], [TIDY, UNTIDY].map(str::as_bytes));
    assert_eq!(fs::metadata(folder.path("a.sa")).unwrap().permissions().mode() & 0o777, 0o762);
}

#[test]
fn a_dash_filters_standard_input() {
    let folder = Folder::with(&[("a.sa", UNTIDY)]);
    let output = folder.command("fmt -").stdin(File::open(folder.path("a.sa")).unwrap()).output().unwrap();
    assert_eq!(Run::from(output).succeeds(), TIDY);
    assert_eq!(folder.read("a.sa"), UNTIDY.as_bytes());
}
