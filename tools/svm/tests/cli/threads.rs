use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::folder::{Folder, Run};

fn app(source: &str) -> Folder {
    Folder::with(&[("app.sa", source)])
}

/// The input comes only after the other thread has worked, collected and printed.
#[test]
fn a_thread_that_waits_for_input_holds_up_no_other() {
    let folder = app(r#"class MAIN is main is
        reading ::= #GATE;
        par
           fork reading.set; line ::= #IN.get_str; #OUT + "got " + line + "\n" end;
           reading.get;
           loop 100.times!; SYS::defer end;
           loop 20000.times!; block ::= #ARRAY{INT}(1000); block[0] := 1 end;
           #OUT + "worked\n"; #OUT.flush
        end end end"#);
    for flags in ["--workers 1", "--workers 2 --tier jit"] {
        let mut command = folder.command(&format!("run app.sa {flags}"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().unwrap(), "worked");
        child.stdin.take().unwrap().write_all(b"word\n").unwrap();
        assert_eq!(lines.collect::<Vec<_>>(), ["got word"]);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_fatal_error_does_not_wait_for_input() {
    let folder = app(r#"class MAIN is main is
        reading ::= #GATE;
        par
           fork reading.set; line ::= #IN.get_str end;
           reading.get;
           loop 100.times!; SYS::defer end;
           #OUT + "before"; raise "trouble"
        end end end"#);
    let mut command = folder.command("run app.sa --workers 1");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _still_open = child.stdin.take();
    assert_eq!(Run::from(child.wait_with_output().unwrap()).fails(70, "trouble").output, "before");
}

#[test]
fn a_deadlock_lists_where_each_thread_waits() {
    let folder = app("class MAIN is main is
   m ::= #MUTEX; g ::= #GATE;
   lock m then
      par
         loop 3.times!; fork g.get end end;
         fork lock m then end end;
         fork sync end
      end
   end end end");
    let errors =
        ["interp", "jit"].map(|tier| folder.svm(&format!("run app.sa --tier {tier}")).fails(70, "deadlock").errors);
    assert_eq!(errors[0], errors[1]);
    let outside_library: Vec<_> = errors[0].lines().filter(|line| !line.contains("stdlib/")).collect();
    insta::assert_snapshot!(outside_library.join("\n"));
}

#[test]
fn one_write_is_never_torn() {
    let folder = app(r#"class MAIN is main is
        parloop letter ::= "abcdefgh".elt! do
           line ::= letter.str.repeat(3000) + "\n";
           loop 50.times!; #OUT + line end
        end end end"#);
    let output = folder.svm("run app.sa --workers 4").succeeds();
    assert_eq!(output.lines().filter(|line| *line == line[..1].repeat(3000)).count(), 400);
}

#[test]
fn each_cluster_counts_its_own_objects_and_threads() {
    let folder = app("class MAIN is
        shared kept: ARRAY{INT};
        main is parloop c ::= 1.upto!(2) do @ c; loop (c * 2560).times!; kept := #(1022) end end end end");
    let errors = folder.svm("run app.sa --clusters 5 --workers 2 --stats").errors;
    let words: Vec<Vec<_>> = errors.lines().map(|line| line.split_whitespace().collect()).collect();
    let clusters: Vec<_> = words.iter().filter(|line| line[0] == "cluster").map(|line| (line[2], line[7])).collect();
    assert_eq!(clusters, [("0.0", "1"), ("10.0", "1"), ("20.0", "1"), ("0.0", "0"), ("0.0", "0")], "{errors}");
}

#[test]
fn counts_of_workers_and_clusters_are_checked() {
    for flag in ["--workers 0", "--clusters 0", "--clusters 257", "--workers many"] {
        app("").svm(&format!("run app.sa {flag}")).fails(2, flag.split(' ').next().unwrap());
    }
}

#[test]
fn threads_can_exhaust_the_heap() {
    let folder = app("class MAIN is main is
        parloop 4.times! do kept: FLIST{STR}; loop kept := kept.push(0.up!.str) end end end end");
    folder.svm("run app.sa --max-heap 16M --workers 4").fails(70, "heap exhausted");
}

#[test]
fn a_thread_can_hold_as_many_locks_as_the_stated_limit() {
    let folder = app(r#"class MAIN is
        nest(m:MUTEX, n:INT):INT is
           if n = 0 then return 0 end;
           lock m, m, m, m, m, m, m, m then return nest(m, n - 1) + 8 end
        end;
        main(args:ARRAY{STR}) is #OUT + nest(#MUTEX, #INT(args[1])) end
    end"#);
    assert_eq!(folder.svm("run app.sa -- 524288").succeeds(), (1 << 22).to_string());
    folder.svm("run app.sa -- 524289").fails(70, "too many locks");
}

#[test]
fn both_tiers_have_the_stack_for_two_million_nested_locks() {
    let folder = app(r#"class MAIN is
        nest(m:MUTEX, n:INT):INT is
           if n = 0 then return 0 end;
           lock m then return nest(m, n - 1) + 1 end
        end;
        main is #OUT + nest(#MUTEX, 2100000) end
    end"#);
    for tier in ["interp", "jit"] {
        assert_eq!(folder.svm(&format!("run app.sa --tier {tier}")).succeeds(), "2100000");
    }
}
