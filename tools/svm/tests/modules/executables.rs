use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::folder::{Folder, HELLO, Run};

const ECHO: &str = r#"class MAIN is
   main(words: ARRAY{STR}): INT is
      loop word ::= words.elt!; #OUT + "[" + word + "]" end;
      assert words.size < 7;
      return words.size - 1
   end
end"#;

/// Runs `program` in an empty environment, with the folder's `bin` as the whole of `PATH`.
fn start(folder: &Folder, program: &str, arguments: &[&str]) -> Run {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder.path("")).env_clear().env("PATH", folder.path("bin"));
    loop {
        match command.output() {
            // Another test's child may have been forked while this one had the file open for writing.
            Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => std::thread::yield_now(),
            outcome => return outcome.unwrap().into(),
        }
    }
}

#[test]
fn an_executable_is_its_program_however_it_is_found() {
    let folder = Folder::with(&[("src/echo.sa", ECHO), ("bin/.keep", "")]);
    Run::from(folder.command("build --exe src/echo.sa").env("PATH", "").output().unwrap()).succeeds();
    fs::remove_dir_all(folder.path("src")).unwrap();

    let run = start(&folder, "./echo", &["--help", "run", "--", "", "a b"]);
    assert_eq!(run, Run { status: Some(5), output: "[./echo][--help][run][--][][a b]".into(), errors: String::new() });
    let run = start(&folder, "./echo", &["1"; 6]).fails(70, "at echo.sa:4:");
    assert!(!run.errors.contains("--checks"), "{run:?}");

    fs::rename(folder.path("echo"), folder.path("bin/moved")).unwrap();
    symlink("moved", folder.path("bin/svm")).unwrap();
    assert_eq!(start(&folder, "moved", &[]).succeeds(), "[moved]");
    assert_eq!(start(&folder, "svm", &[]).succeeds(), "[svm]");
}

#[test]
fn an_application_module_makes_the_same_executable_as_its_sources() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("build hello.sa -o app.sbc").succeeds();
    folder.svm("build --exe app.sbc").succeeds();
    folder.svm("build --exe hello.sa").succeeds();
    assert!(folder.read("app") == folder.read("hello"));
    assert_eq!(start(&folder, "./app", &[]).succeeds(), "Hello\n");
}

#[test]
fn a_library_makes_no_executable() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("build --exe --lib hello.sa").fails(2, "cannot be used with");
    folder.svm("build --lib hello.sa").succeeds();
    folder.svm("build --exe hello.sbc").fails(65, "no entry point");
}

#[test]
fn a_damaged_executable_says_so() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("build --exe hello.sa").succeeds();
    let good = folder.read("hello");
    let end = good.len();
    let cases = [
        (good[..end - 100].to_vec(), "its program is missing"),
        ([&good[..end - 16], &[0xff; 8], &good[end - 8..]].concat(), "its program is missing"),
        ([&good[..end - 17], &[!good[end - 17]], &good[end - 16..]].concat(), "corrupt"),
    ];
    for (bytes, reason) in cases {
        folder.write("hello", bytes);
        assert_eq!(start(&folder, "./hello", &["--version"]).fails(65, reason).output, "");
    }
}
