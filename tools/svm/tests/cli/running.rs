use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::process::Stdio;

use crate::folder::{Folder, HELLO, Run};

/// Every way of running sources, which must all behave alike.
const WAYS: [&str; 5] = ["", "--tier interp", "--tier jit", "-O0 --tier interp", "-O0 --tier jit"];

fn app(source: &str) -> Folder {
    Folder::with(&[("app.sa", source)])
}

fn in_every_way(source: &str, flags: &str) -> [Run; WAYS.len()] {
    let folder = app(source);
    WAYS.map(|way| folder.svm(&format!("run app.sa {way} {flags}")))
}

#[test]
fn arguments_go_in_as_bytes_and_the_result_comes_out() {
    let folder = app(r#"class MAIN is main(args: ARRAY{STR}): INT is
        loop arg ::= args.elt!; #OUT + "[" + arg + "]" end; return 256 + args.size end end"#);
    let output = folder.command("run app.sa -- --tier --").args([OsStr::from_bytes(b"a \xff"), "".as_ref()]).output();
    let output = output.unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(5), &b"[app.sa][--tier][--][a \xff][]"[..]));
}

#[test]
fn the_main_class_can_be_chosen() {
    let folder = Folder::with(&[("hello.sa", HELLO), ("tool.sa", "class TOOL is main is #OUT + 1 end end")]);
    assert_eq!(folder.svm("run tool.sa hello.sa").succeeds(), "Hello\n");
    assert_eq!(folder.svm("run tool.sa hello.sa --main TOOL").succeeds(), "1");
    assert_eq!(folder.svm("run tool.sa").succeeds(), "1");
    folder.svm("run tool.sa --main ABSENT").fails(65, "ABSENT");
}

#[test]
fn naming_a_file_twice_is_harmless() {
    assert_eq!(app(HELLO).svm("run app.sa ./app.sa app.sa").succeeds(), "Hello\n");
}

#[test]
fn failed_optional_checks_mention_the_flag_that_drops_them() {
    let overflow = "class MAIN is main is n ::= INT::maxint; #OUT + (n + 1) end end";
    let contract = "class MAIN is f(n: INT) pre n > 0 is #OUT + n end; main is f(0) end end";
    for (source, unchecked_output) in [(overflow, "-2147483648"), (contract, "0")] {
        let folder = app(source);
        folder.svm("run app.sa").fails(70, "help: `--checks safety`");
        folder.svm("build app.sa").succeeds();
        folder.svm("run app.sbc").fails(70, "help: building with `--checks safety`");
        assert_eq!(folder.svm("run app.sa --checks safety").succeeds(), unchecked_output);
    }
    let void = app("class MAIN is attr n: INT; main is other: SAME; #OUT + other.n end end");
    assert!(!void.svm("run app.sa").fails(70, "void").errors.contains("--checks"));
}

#[test]
fn backtraces_are_the_same_in_every_way() {
    let source = r#"class MAIN is
   share(n: INT): INT is return 100 / n end;
   shares!(once top: INT): INT is loop yield share(top.downto!(0)) end end;
   descend(depth: INT): INT is
      if depth > 0 then return descend(depth - 1) + 1 end;
      total ::= 0;
      loop total := total + shares!(200000) end;
      return total
   end;
   main is #OUT + "before"; #OUT + descend(2) end
end"#;
    let runs = in_every_way(source, "");
    let lines = runs[0].errors.lines().filter_map(|line| line.split_once("app.sa:")?.1.split(':').next());
    assert_eq!(lines.collect::<Vec<_>>(), ["2", "3", "7", "5", "5", "10"], "{:#?}", runs[0]);
    assert_eq!((runs[0].status, runs[0].output.as_str()), (Some(70), "before"));
    for (run, way) in runs.iter().zip(WAYS) {
        assert_eq!(run, &runs[0], "{way}");
    }
}

#[test]
fn recursion_goes_a_hundred_thousand_deep() {
    let source = "class MAIN is
        depth(n: INT): INT is if n = 0 then return 0 end; return depth(n - 1) + 1 end;
        main is #OUT + depth(100000) end end";
    for run in in_every_way(source, "") {
        assert_eq!(run.succeeds(), "100000");
    }
}

#[test]
fn stack_exhaustion_is_a_fatal_error() {
    let source = r#"class MAIN is
        forever(n: INT): INT is return forever(n).bxor(forever(n)) end;
        main is #OUT + "before"; #OUT + forever(0) end end"#;
    for run in in_every_way(source, "") {
        let run = run.fails(70, "stack exhausted").fails(70, "app.sa:2:").fails(70, "app.sa:3:");
        assert!(run.output == "before" && run.errors.lines().count() < 100, "{run:?}");
    }
}

#[test]
fn heap_exhaustion_is_a_fatal_error() {
    let source = r#"class MAIN is attr next: SAME;
        main is #OUT + "before"; loop link ::= new; link.next := next; next := link end end end"#;
    for run in in_every_way(source, "--max-heap 16M") {
        assert_eq!(run.fails(70, "--max-heap").fails(70, "app.sa:2:").output, "before");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = app(r#"class MAIN is main is loop #OUT + "yes\n" end end end"#);
    for way in WAYS {
        let mut command = folder.command(&format!("run app.sa {way}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut line = [0; 4];
        child.stdout.take().unwrap().read_exact(&mut line).unwrap();
        assert_eq!(&line, b"yes\n");
        Run::from(child.wait_with_output().unwrap()).succeeds();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_is_lost_is_a_failure() {
    let folder = app(HELLO);
    for (line, status) in [("run app.sa", 70), ("disasm app.sa", 74)] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        Run::from(folder.command(line).stdout(full).output().unwrap()).fails(status, "No space left");
    }
}

#[test]
fn stats_go_to_standard_error_and_show_the_flags_at_work() {
    let folder = app("class MAIN is attr next: SAME; main is loop 100.times!; next := new end; #OUT + 1 end end");
    let figure = |flags: &str, name: &str| {
        let run = folder.svm(&format!("run app.sa --stats {flags}"));
        assert_eq!((run.status, run.output.as_str()), (Some(0), "1"));
        let row = run.errors.lines().find_map(|line| line.strip_prefix(name)).expect(name);
        row.split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    assert_eq!(figure("--tier interp", "compiled routines"), 0);
    assert!(figure("--tier jit", "compiled routines") > 0);
    assert_eq!(figure("", "minor collections"), 0);
    assert!(figure("--gc-stress", "minor collections") > 0);
}

#[test]
fn the_sandbox_grants_nothing() {
    let attempts = [
        (r#"#OUT + FILE::open_for_read("app.sa").error"#, "access to files"),
        (r#"#OUT + UNIX::system("true")"#, "running other programs"),
        (r#"#OUT + UNIX::get_env("PATH")"#, "access to the environment"),
    ];
    for (attempt, capability) in attempts {
        let folder = app(&format!("class MAIN is main is {attempt} end end"));
        assert_ne!(folder.svm("run app.sa").succeeds(), "");
        folder.svm("run --sandbox app.sa").fails(70, &format!("{capability} has not been granted"));
    }
}

/// Works for a fixed time, so that a profile has samples however fast the machine is.
const BUSY: &str = "class MAIN is
    churn(depth: INT): INT is
       if depth = 0 then return #ARRAY{INT}(10).size end;
       return churn(depth - 1) + churn(depth - 1)
    end;
    main is start ::= MONOTONIC_CLOCK::seconds; loop until!(MONOTONIC_CLOCK::seconds - start > 0.2d); assert churn(16) > 0 end end end";

#[test]
fn a_profile_names_the_routine_and_its_tier() {
    for (tier, busy_column) in [("jit", 1), ("interp", 2)] {
        let errors = app(BUSY).svm(&format!("run app.sa --profile --tier {tier}")).errors;
        let row = errors.lines().find(|line| line.ends_with("MAIN::churn")).expect(&errors);
        let milliseconds = |column| row.split_whitespace().nth(column).unwrap().parse::<u32>().unwrap();
        assert!(milliseconds(busy_column) > milliseconds(3 - busy_column), "{errors}");
    }
}

#[test]
fn the_log_shows_the_events_asked_for() {
    let log = |filter: &str| {
        let folder = app(BUSY);
        Run::from(folder.command("run app.sa --tier jit").env("SVM_LOG", filter).output().unwrap()).errors
    };
    let (all, collections) = (log("debug"), log("svm::gc=debug"));
    assert!(all.contains("svm::jit: compiled code=\"MAIN::churn") && all.contains("svm::gc"), "{all}");
    assert!(collections.contains("svm::gc") && !collections.contains("svm::jit"), "{collections}");
    assert!(log("svm::gc=loud").starts_with("warning: SVM_LOG is ignored"));
}
