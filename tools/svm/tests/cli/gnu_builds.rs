//! GNU Sather's `.module` files and `sacomp` options.

use std::os::unix::fs::symlink;
use std::process::Command;

use crate::folder::{Folder, HELLO, Run};

const DEMO: &str = r#"class DEMO is main is #OUT + TOOL::word + "\n" end end; class OTHER is main is end end"#;
const TOOL: &str = r#"class TOOL is word:STR is return "tool" end end"#;
const OVERFLOWS: &str = "class MAIN is main is n ::= INT::maxint; #OUT + (n + 1) end end";

fn project() -> Folder {
    Folder::with(&[
        ("app/app.module", "(* The app *) demo.sa -main DEMO\n../lib/lib.module -- and its tools\n-o app.bin"),
        ("app/demo.sa", DEMO),
        ("lib/lib.module", "tool.sa -has tool.sa TOOL ../app/app.module"),
        ("lib/tool.sa", TOOL),
    ])
}

fn start(folder: &Folder, program: &str, arguments: &[&str]) -> Run {
    Command::new(folder.path(program)).args(arguments).current_dir(folder.path(".")).output().unwrap().into()
}

#[test]
fn a_module_file_is_an_input_of_every_command() {
    let folder = project();
    assert_eq!(folder.svm("run app/app.module").succeeds(), "tool\n");
    assert_eq!(folder.svm("run app/app.module --main OTHER").succeeds(), "");
    assert_eq!(folder.svm("check app/app.module").succeeds(), "");
    assert!(folder.svm("disasm app/app.module -O0").succeeds().contains("DEMO::main"));
    folder.svm("build app/app.module").succeeds();
    assert_eq!(folder.svm("run app.sbc").succeeds(), "tool\n");
    folder.write("tools.module", "-has lib/tool.sa TOOL");
    folder.svm("build --lib tools.module").succeeds();
    assert_eq!(folder.svm("run app/demo.sa tools.sbc --main DEMO").succeeds(), "tool\n");
}

#[test]
fn sacomp_writes_an_executable_under_either_name() {
    let folder = project();
    folder.svm("sacomp -O -verbose -linux -O_inline_routines 16 app/app.module -output_C").succeeds();
    assert_eq!(start(&folder, "app/app.bin", &[]).succeeds(), "tool\n");

    symlink(env!("CARGO_BIN_EXE_svm"), folder.path("sacomp")).unwrap();
    start(&folder, "sacomp", &["-has", "lib/tool.sa", "TOOL", "app/demo.sa", "-main", "X", "-main", "DEMO"]).succeeds();
    assert_eq!(start(&folder, "a.out", &[]).succeeds(), "tool\n");
    assert!(start(&folder, "sacomp", &["-version"]).succeeds().contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn checks_are_all_on_only_if_gnu_would_make_them_all() {
    let folder = Folder::with(&[("over.sa", OVERFLOWS)]);
    let each = "-chk_pre all -chk_post all -chk_invariant all -chk_assert all -chk_arith all";
    for (options, is_checked, warns) in [
        ("-chk", true, false),
        (each, true, false),
        ("-chk_all all -chk_no_void all -chk_no_pre", true, false),
        ("-chk -O_fast", false, false),
        ("-chk -chk_no", false, false),
        ("-chk -chk_no_arith MAIN $OB", false, true),
        ("-chk_pre all", false, true),
    ] {
        folder.write("over.module", format!("{options} over.sa"));
        let run = folder.svm("run over.module");
        let outcome = (run.status == Some(70), run.errors.contains("are left out"));
        assert_eq!(outcome, (is_checked, warns), "{options}: {run:?}");
    }
    folder.svm("run over.module --checks all").fails(70, "overflow");
    folder.svm("sacomp over.sa").succeeds();
    assert_eq!(start(&folder, "a.out", &[]).succeeds(), "-2147483648");
}

#[test]
fn an_offered_file_is_parsed_only_if_a_class_is_needed_from_it() {
    let folder = Folder::with(&[
        ("main.sa", "class MAIN is main is #OUT + BOX{INT}::word + TOOL::word end end"),
        ("tool.sa", TOOL),
        ("box.sa", "class BOX{T} is word:STR is return LID::word end end; class UNUSED is attr a:ABSENT end"),
        ("lid.sa", r#"class LID is word:STR is return "lid" end end"#),
        ("broken.sa", "class is"),
        ("all.module", "broken.sa -has broken.sa TOOL SPARE -has box.sa BOX -has lid.sa LID -has main.sa MAIN tool.sa"),
    ]);
    assert_eq!(folder.svm("run all.module").succeeds(), "lidtool");
    folder.svm("check all.module").succeeds();
    folder.svm("run all.module --main SPARE").fails(65, "broken.sa:1:7");
    folder.write("gone.module", "all.module -has gone.sa GONE");
    folder.svm("run gone.module").fails(0, "there is no file gone.sa");
}

#[test]
fn the_stage_options_stop_early() {
    let wrong = "class MAIN is main is absent end end";
    let unreached = "class MAIN is main is end; spare is absent end end";
    let folder = Folder::with(&[("wrong.sa", wrong), ("unreached.sa", unreached), ("cut.sa", "class")]);
    folder.svm("sacomp -only_parse wrong.sa").succeeds();
    folder.svm("sacomp -only_parse cut.sa").fails(65, "cut.sa:1:6");
    folder.svm("sacomp -only_check wrong.sa").fails(65, "wrong.sa:1:23");
    folder.svm("sacomp -only_check -only_reachable unreached.sa").succeeds();
    folder.svm("sacomp -only_C unreached.sa").fails(0, "warning");
    assert_eq!(folder.names(), ["cut.sa", "unreached.sa", "wrong.sa"]);
}

#[test]
fn quoted_words_and_variables_are_not_made_relative() {
    let module = r#""my files/é.sa" $(TOOLS)/tool.sa $(SATHER_HOME)/Library/Library.module -main "${START}""#;
    let folder = Folder::with(&[("sub/app.module", module), ("my files/é.sa", DEMO), ("lib/tool.sa", TOOL)]);
    let mut command = folder.command("run sub/app.module");
    assert_eq!(Run::from(command.env("TOOLS", "lib").env("START", "DEMO").output().unwrap()).succeeds(), "tool\n");
    folder.svm("run sub/app.module").fails(66, "$(TOOLS)/tool.sa");
}

#[test]
fn a_module_file_may_be_saved_by_any_editor() {
    let (folder, text) = (Folder::with(&[("é.sa", HELLO)]), "-- The program\n\té.sa\n-main MAIN\n");
    let utf16 = |mark: &str| format!("{mark}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants: [Vec<u8>; 7] = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{text}").into(),
        format!("#!/usr/bin/env -S svm run\n{text}\x1a").into(),
        text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        utf16("\u{feff}"),
        utf16(""),
    ];
    for variant in variants {
        folder.write("app.module", variant);
        assert_eq!(folder.svm("run app.module").succeeds(), "Hello\n");
    }
}

#[test]
fn faults_name_their_line() {
    let folder = Folder::with(&[("hello.sa", HELLO)]);
    let faults = ["-check all", "-main", "-o -chk", "MAIN", "gone.sa", "gone.module", "(* open", "\"open", "“a.sa”"];
    let message = |fault: &str| {
        folder.write("app.module", format!("hello.sa\n{fault}\n"));
        let run = folder.svm("run app.module");
        format!("{fault} gives {:?}\n{}\n", run.status.unwrap(), run.errors)
    };
    insta::assert_snapshot!(faults.into_iter().chain(["-main\u{a0}MAIN"]).map(message).collect::<String>());
    folder.svm("sacomp -frobnicate hello.sa").fails(2, "there is no option `-frobnicate`");
    folder.svm("sacomp -chk").fails(2, "no Sather source");
    folder.svm("sacomp hello.sa -o hello.sa").fails(2, "would be a source file");
}

#[test]
fn the_dialect_can_be_chosen_for_all_files_or_for_one() {
    let program = "class MAIN is echo!(n:INT):INT is loop yield n end end;
        main is loop 3.times!; n:INT; n := n + 1; #OUT + echo!(n) end end end";
    let folder = Folder::with(&[("echo.sa", program), ("one.module", "-convert echo.sa"), ("all.module", "-V1.0")]);
    assert_eq!(folder.svm("run echo.sa").succeeds(), "123");
    for line in ["run echo.sa --dialect 1.0", "run one.module", "run echo.sa all.module"] {
        assert_eq!(folder.svm(line).succeeds(), "111", "{line}");
    }
    assert_eq!(folder.svm("run one.module --dialect 1.2").succeeds(), "123");
    folder.svm("build --lib echo.sa --dialect 1.0").succeeds();
    folder.write("client.sa", "class CLIENT is main is MAIN::main end end");
    assert_eq!(folder.svm("run client.sa echo.sbc").succeeds(), "111");
}

#[test]
fn c_words_reach_the_compiler_and_the_linker() {
    let program = "external class C_PART is answer:INT end; class MAIN is main is #OUT + C_PART::answer end end";
    let folder = Folder::with(&[("main.sa", program), ("c/part.c", "int answer(void) { return ANSWER; }")]);
    folder.write("c/part.module", "-external C_PART part.c -C_flag -DANSWER=42 -external UNUSED gone.o -lgone");
    assert_eq!(folder.svm("run main.sa c/part.module").succeeds(), "42");
    folder.svm("sacomp main.sa c/part.module -C_flag -lm").succeeds();
    assert_eq!(start(&folder, "a.out", &[]).succeeds(), "42");

    let archive = "cc -fPIC -DANSWER=7 -c c/part.c && ar rc c/libpart.a part.o";
    assert!(Command::new("sh").args(["-c", archive]).current_dir(folder.path(".")).status().unwrap().success());
    for words in ["c/libpart.a", "-C_flag -Lc -C_flag -lpart"] {
        folder.write("archive.module", words);
        assert_eq!(folder.svm("run main.sa archive.module").succeeds(), "7");
    }
}
