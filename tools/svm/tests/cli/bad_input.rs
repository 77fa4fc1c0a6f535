use svm_bytecode::{Module, NativeImport, Routine, Signature};

use crate::folder::{Folder, HELLO};

#[test]
fn wrong_usage() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("").fails(2, "Usage:");
    folder.svm("run").fails(2, "<INPUT>");
    folder.svm("biuld hello.sa").fails(2, "'build'");
    folder.svm("run hello.sa --tier fast").fails(2, "auto, interp, jit]");
    folder.svm("run hello.sa --checks none").fails(2, "all, safety");
    folder.svm("run hello.sa --max-heap lots").fails(2, "256M");
    folder.svm("run hello.sa -O3").fails(2, "-O");
}

#[test]
fn unreadable_inputs() {
    let folder = Folder::with(&[("src/hello.sa", HELLO)]);
    for command in ["run", "build", "check", "disasm", "verify"] {
        folder.svm(&format!("{command} absent.sa")).fails(66, "cannot read absent.sa: there is no such file");
        folder.svm(&format!("{command} src")).fails(66, "src: it is a folder");
    }
    folder.svm("run src/hello.sa 42").fails(66, "arguments for the program go after `--`");
}

#[test]
fn compile_errors_give_a_position_and_no_colour_in_a_pipe() {
    let folder = Folder::with(&[("wrong.sa", "class MAIN is\n   main is n: INT := true end\nend\n")]);
    for command in ["run", "build", "check", "disasm"] {
        let run = folder.svm(&format!("{command} wrong.sa")).fails(65, "wrong.sa:2:22");
        assert!(run.output.is_empty() && !run.errors.contains('\x1b'), "{run:?}");
    }
    assert_eq!(folder.names(), ["wrong.sa"]);
}

#[test]
fn a_module_where_it_does_not_belong() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("build hello.sa").succeeds();
    folder.svm("run hello.sa hello.sbc").fails(2, "cannot be combined");
    folder.svm("build hello.sbc -o other.sbc").fails(2, "is a compiled module");
    folder.svm("check hello.sbc").fails(2, "`svm verify`");
    folder.svm("run hello.sbc --checks safety").fails(2, "already compiled");
    folder.svm("verify hello.sa").fails(65, "`svm check`");
}

#[test]
fn damaged_modules_are_refused_before_they_run() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    folder.svm("build hello.sa").succeeds();
    let good = folder.read("hello.sbc");
    let with_byte = |at: usize, byte| [&good[..at], &[byte], &good[at + 1..]].concat();
    let no_code = Module { routines: vec![Routine::default()], ..Module::default() };
    let natives = vec![NativeImport { name: "teleport".into(), signature: Signature::default() }];
    let cases = [
        (Vec::new(), "not an svm module"),
        (HELLO.into(), "not an svm module"),
        (good[..good.len() - 1].to_vec(), "truncated"),
        (with_byte(40, !good[40]), "corrupt"),
        (with_byte(4, 9), "format version 9"),
        (svm_bytecode::write(&no_code), "routine 0: it has no code"),
        (svm_bytecode::write(&Module { natives, ..Module::default() }), "teleport"),
    ];
    for (bytes, reason) in cases {
        folder.write("bad.sbc", bytes);
        for line in ["run bad.sbc", "verify bad.sbc"] {
            assert_eq!(folder.svm(line).fails(65, "cannot load bad.sbc").fails(65, reason).output, "");
        }
    }
    folder.write("idle.sbc", svm_bytecode::write(&Module::default()));
    folder.svm("run idle.sbc").fails(65, "no entry point");
}
