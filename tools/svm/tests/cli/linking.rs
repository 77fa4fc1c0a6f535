//! `--link`, and `.c` and `.o` inputs. What the calls mean is tested in `conformance/cases/c-interface`.

use std::fs;
use std::process::Command;

use crate::folder::{Folder, HELLO, Run};

const APP: &str = "\
external class OURS is
   answer:INT;
   half:C_INT is return #(21) end;
end;
class MAIN is main is #OUT + OURS::answer + \"\\n\" end end";

const ANSWER: &str = "int half(void); int answer(void) { return 2 * half(); }";

fn folder() -> Folder {
    Folder::with(&[("app.sa", APP), ("answer.c", ANSWER)])
}

fn cc(folder: &Folder, line: &str) {
    assert!(Command::new("cc").args(line.split(' ')).current_dir(folder.path("")).status().unwrap().success());
}

#[test]
fn running_c_and_object_files_leaves_nothing_behind() {
    let folder = folder();
    cc(&folder, "-c -fPIC answer.c");
    assert_eq!(folder.svm("run answer.c app.sa answer.c").succeeds(), "42\n");
    assert_eq!(folder.svm("run app.sa answer.o").succeeds(), "42\n");
    assert_eq!(folder.svm("check app.sa answer.c").succeeds(), "");
    assert_eq!(folder.names(), ["answer.c", "answer.o", "app.sa"]);
}

#[test]
fn a_build_puts_c_beside_the_module_and_both_can_move() {
    let folder = folder();
    fs::create_dir(folder.path("built")).unwrap();
    folder.svm("build app.sa answer.c -o built/app.sbc").succeeds();
    folder.svm("build --exe app.sa answer.c -o built/app").succeeds();
    fs::rename(folder.path("built"), folder.path("moved")).unwrap();
    let without_a_compiler = |mut command: Command| Run::from(command.env("PATH", "").output().unwrap());
    assert_eq!(without_a_compiler(folder.command("run moved/app.sbc")).succeeds(), "42\n");
    assert_eq!(without_a_compiler(Command::new(folder.path("moved/app"))).succeeds(), "42\n");

    fs::remove_file(folder.path("moved/app.sbc.so")).unwrap();
    folder.svm("run moved/app.sbc").fails(65, "cannot find the library `moved/app.sbc.so`");
}

#[test]
fn link_takes_a_path_a_file_or_a_name() {
    let folder = folder();
    cc(&folder, "-shared -fPIC -Wl,-z,now -o libanswer.so.2 answer.c");
    assert_eq!(folder.svm("run app.sa --link ./libanswer.so.2").succeeds(), "42\n");
    assert_eq!(folder.svm("run app.sa --link m --link libanswer.so.2 --link c").succeeds(), "42\n");

    folder.svm("build app.sa --link answer").succeeds();
    assert!(folder.svm("disasm app.sbc").succeeds().contains("library answer\n"));
    let run = folder.command("run app.sbc").env("LD_LIBRARY_PATH", folder.path("")).output().unwrap();
    assert_eq!(Run::from(run).succeeds(), "42\n");
}

#[test]
fn link_can_wait_until_a_module_runs() {
    let folder = folder();
    folder.svm("build app.sa").succeeds();
    assert_eq!(folder.svm("run app.sbc answer.c").succeeds(), "42\n");
}

#[test]
fn libraries_see_one_another() {
    let folder = Folder::with(&[("app.sa", APP), ("a.c", "int b(void); int answer(void) { return b(); }")]);
    folder.write("b.c", "int b(void) { return 7; }");
    cc(&folder, "-shared -fPIC -o libb.so b.c");
    assert_eq!(folder.svm("run app.sa a.c --link libb.so").succeeds(), "7\n");
    folder.svm("run app.sa a.c").fails(65, "undefined symbol: b");
}

#[test]
fn a_sather_library_brings_its_c() {
    let (declarations, main) = APP.rsplit_once('\n').unwrap();
    let folder = Folder::with(&[("lib/ours.sa", declarations), ("lib/answer.c", ANSWER), ("app.sa", main)]);
    folder.svm("build --lib lib/ours.sa lib/answer.c -o lib/ours.sbc").succeeds();
    assert_eq!(folder.svm("run app.sa lib/ours.sbc").succeeds(), "42\n");
}

#[test]
fn what_is_missing_is_reported_before_main_with_its_line_and_the_places_searched() {
    let folder = folder();
    let symbol = folder.svm("run app.sa").fails(65, "app.sa:2:4: cannot find the symbol `answer` for `OURS::answer`");
    assert!(symbol.errors.contains("looked in: libm.so.6, libc.so.6") && symbol.errors.contains("--link"));
    let library = folder.svm("run app.sa --link absent").fails(65, "looked for libabsent.so and libabsent.so.N in: /");
    assert!(library.errors.contains("app.sa:2:4: `OURS::answer` needs a library"));
    assert_eq!(symbol.output + &library.output, "");

    folder.write("hello.sa", HELLO);
    folder.svm("run hello.sa --link ./absent.so").fails(65, "cannot find the library `./absent.so`");
    folder.svm("run app.sa --link ./app.sa").fails(65, "cannot load a library: ");
}

#[test]
fn bad_c_inputs_are_explained() {
    let folder = folder();
    folder.write("broken.c", "int answer(void) { return }");
    folder.svm("run app.sa broken.c").fails(65, "broken.c:1:");
    folder.svm("run app.sa absent.c").fails(66, "cannot read absent.c");
    folder.svm("run answer.c").fails(2, "every input is C");
    assert_ne!(folder.svm("build app.sa answer.c -o answer.c").status, Some(0));
    assert_eq!(folder.read("answer.c"), ANSWER.as_bytes());
    let run = folder.command("run app.sa answer.c").env("CC", "./absent").output().unwrap();
    Run::from(run).fails(65, "cannot run the C compiler `./absent`");
}

#[test]
fn the_sandbox_refuses_c_before_any_of_it_runs() {
    let folder = folder();
    folder.write("loud.c", "#include <stdio.h>\n__attribute__((constructor)) void start(void) { puts(\"loaded\"); }");
    assert_eq!(folder.svm("run app.sa answer.c loud.c").succeeds(), "loaded\n42\n");
    assert_eq!(folder.svm("run --sandbox app.sa answer.c loud.c").fails(65, "OURS::answer").output, "");
    folder.write("hello.sa", HELLO);
    assert_eq!(folder.svm("run --sandbox hello.sa loud.c").succeeds(), "Hello\n");
    folder.write("address.sa", "class MAIN is main is #OUT + void(#ARRAY{INT}(1).array_ptr) end end");
    folder.svm("run --sandbox address.sa").fails(65, "address_of_elements");
}

#[test]
fn a_callback_from_a_thread_that_c_made_gives_zero_and_says_so() {
    let folder = folder();
    folder.write(
        "answer.c",
        "#include <pthread.h>
        int half(void);
        static void *run(void *result) { *(int *)result = half(); return 0; }
        int answer(void) { pthread_t t; int n = -1; pthread_create(&t, 0, run, &n); pthread_join(t, 0); return n; }",
    );
    assert_eq!(folder.svm("run app.sa answer.c").fails(0, "`half` did not run").output, "0\n");
}

#[test]
fn endless_recursion_through_c_is_a_fatal_error() {
    let folder = folder();
    folder.write("app.sa", APP.replace("#(21)", "#(answer)"));
    folder.svm("run app.sa answer.c").fails(70, "stack exhausted");
}
