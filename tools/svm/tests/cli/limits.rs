//! Programs past the stated limits get a clear error, and large ones below them run. All have capped time and memory.
#![cfg(target_os = "linux")]

use crate::folder::{Folder, Run};
use crate::scarcity::after;

/// Processor seconds and kilobytes of addresses. They stop a runaway, and leave a busy machine ample room.
const CAPS: &str = "ulimit -t 100 && ulimit -v 4000000";

fn run(source: &str, flags: &str) -> Run {
    after(CAPS, &Folder::with(&[("app.sa", source)]), &format!("run app.sa {flags}"))
}

fn main_is(statements: &str) -> String {
    format!("class MAIN is shared one: INT := 1; main is {statements} end end")
}

fn series(count: usize, item: impl Fn(usize) -> String, separator: &str) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn large_programs_run() {
    let routine = series(10_000, |n| format!("if s > {n} then s := s - one else s := s + 2 end;"), "\n");
    let chain = series(10_000, |_| "one".into(), " + ");
    let branches = series(10_000, |n| format!("when {} then s := s + {}", n * 3, n % 7), "\n");
    let literal = series(100_000, |n| (n % 10).to_string(), ",");
    let after_routine = (0..10_000).fold(0, |sum, n| if sum > n { sum - 1 } else { sum + 2 });
    let programs = [
        (format!("s ::= 0; {routine} #OUT + s"), after_routine),
        (format!("#OUT + ({chain})"), 10_000),
        (format!("s ::= 0; loop case 30_000.times! {branches} else end end; #OUT + s"), 29_994),
        (format!("a: ARRAY{{INT}} := |{literal}|; s ::= 0; loop s := s + a.elt! end; #OUT + s"), 450_000),
    ];
    for (statements, expected) in programs {
        assert_eq!(run(&main_is(&statements), "--tier jit").succeeds(), expected.to_string());
    }
}

#[test]
fn a_list_of_ten_million_nodes_survives_collection() {
    let source = "class MAIN is attr next: MAIN; main is
        list: MAIN; loop 10_000_000.times!; node ::= new; node.next := list; list := node end;
        n ::= 0; loop until!(void(list)); list := list.next; n := n + 1 end; #OUT + n
    end end";
    assert_eq!(run(source, "").succeeds(), "10000000");
}

#[test]
fn the_compiler_refuses_what_is_past_its_limits() {
    let nested = format!("#OUT + {}1{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    run(&main_is(&nested), "").fails(65, "nested");
    let endless = "class A{T} is f is A{A{T}}::f end end; class MAIN is main is A{INT}::f end end";
    run(endless, "").fails(65, "without end");
    let locals = series(70_000, |n| format!("v{n} ::= next;"), "\n") + &series(70_000, |n| format!("n := v{n};"), "\n");
    let crowded =
        format!("class MAIN is shared n: INT; next: INT is n := n + 1; return n end; main is {locals} end end");
    run(&crowded, "-O0").fails(65, "more than 65535 values");
}

#[test]
fn a_run_stops_at_its_limits() {
    run(&main_is("#OUT + #ARRAY{INT}(INT::maxint).size"), "").fails(70, "heap exhausted");
    run(&main_is("s ::= \"ab\"; loop s := s + s end"), "--max-heap 64M").fails(70, "heap exhausted");
    let recursion = "class MAIN is f(n: INT): INT is return f(n + 1) + 1 end; main is #OUT + f(0) end end";
    for tier in ["--tier interp", "--tier jit"] {
        run(recursion, tier).fails(70, "stack");
    }
    let forks =
        "class MAIN is wait(g: GATE) is g.get end; main is g ::= #GATE; loop all ::= #GATE; all :- wait(g) end end end";
    run(forks, "").fails(70, "thread");
}
