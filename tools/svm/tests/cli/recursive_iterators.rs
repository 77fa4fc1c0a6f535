//! What a recursion of iterators costs, and what its backtraces show.

use crate::folder::Folder;

const TREES: &str =
    "abstract class $TREE is elt!: INT; from!(once base: INT, out depth: INT): INT; times!(k: INT): INT end;
class LEAF < $TREE is
   attr value: INT;
   create(v: INT): SAME is leaf ::= new; leaf.value := v; return leaf end;
   elt!: INT is if value < 0 then raise \"negative\" end; yield 12 / value end;
   from!(once base: INT, out depth: INT): INT is depth := base; yield value end;
   times!(k: INT): INT is yield k * value end;
end;
class NODE < $TREE is
   attr left, right: $TREE;
   create(l, r: $TREE): SAME is node ::= new; node.left := l; node.right := r; return node end;
   elt!: INT is loop yield left.elt! end;
      loop yield right.elt! end end;
   from!(once base: INT, out depth: INT): INT is
      loop yield left.from!(base + 1, out depth) end; loop yield right.from!(base + 1, out depth) end
   end;
   times!(k: INT): INT is loop yield left.times!(k) end; loop yield right.times!(k) end end;
end;
class BUSH < $TREE is
   attr children: $ELT{$TREE};
   create(c: $ELT{$TREE}): SAME is bush ::= new; bush.children := c; return bush end;
   elt!: INT is loop yield below! end end;
   below!: INT is loop child ::= children.elt!; loop yield child.elt! end end end;
   from!(once base: INT, out depth: INT): INT is loop c ::= children.elt!; loop yield c.from!(base, out depth) end end end;
   times!(k: INT): INT is loop child ::= children.elt!; loop yield child.times!(k) end end end;
end;
";

const TOO_DEEP: &str = "iterators are nested too deeply";
const MODES: [&str; 4] = ["-O0 --tier interp", "--tier interp", "--tier jit", "--tier osr"];

fn with_main(statements: &str) -> Folder {
    let bush = "bush(a, b: $TREE): $TREE is both: ARRAY{$TREE} := |a, b|; return #BUSH(both) end";
    Folder::with(&[("app.sa", &format!("{TREES}class MAIN is main is {statements} end; {bush} end"))])
}

/// The routine and the line of each frame.
fn backtrace(errors: &str) -> Vec<String> {
    let frames = errors.lines().filter_map(|line| line.strip_prefix("  in ")?.split_once(" at app.sa:"));
    frames.map(|(routine, position)| format!("{routine} {}", position.split(':').next().unwrap())).collect()
}

#[test]
fn a_walk_takes_a_frame_for_each_level_and_not_for_each_node() {
    // Shared subtrees make 2^16 leaves of a few dozen objects.
    let folder = with_main(
        "t: $TREE := #LEAF(12); loop 8.times!; t := #NODE(t, t); t := bush(t, t) end;
         n ::= 0; loop n := n + t.elt! end; loop n := n + t.times!(1) end;
         t := #LEAF(1); loop 16.times!; t := #NODE(t, t) end;
         loop depth: INT; n := n + t.from!(0, out depth); n := n + depth end; #OUT + n",
    );
    for mode in MODES {
        let run = folder.svm(&format!("run app.sa --stats {mode}"));
        assert_eq!(run.output, (30 << 16).to_string());
        let allocated = run.errors.lines().find_map(|line| line.strip_prefix("allocated")?.strip_suffix("MB"));
        assert!(allocated.unwrap().trim().parse::<f64>().unwrap() < 0.5, "{mode}: {}", run.errors);
    }
}

#[test]
fn a_backtrace_shows_the_frames_that_wait_and_no_others() {
    for (last, message, innermost) in [
        ("#LEAF(0)", "division by zero", &["LEAF::elt! 5"][..]),
        ("#LEAF(-1)", "uncaught exception", &["LEAF::elt! 5"]),
        ("void", "void", &[]),
    ] {
        // The frames have been deeper before the failure, in a walk that was abandoned and in this one.
        let folder = with_main(&format!(
            "deep: $TREE := #LEAF(1); loop 9.times!; deep := #NODE(deep, #LEAF(1)) end; \
             t: $TREE := #NODE(bush(deep, #NODE(deep, {last})), deep); \
             loop n ::= 1.step!(2, 100); loop n.times!; x ::= t.elt! end end"
        ));
        let waiting = ["NODE::elt! 13", "BUSH::below! 23", "BUSH::elt! 22", "NODE::elt! 12", "MAIN::main 27"];
        for mode in MODES {
            let run = folder.svm(&format!("run app.sa {mode}")).fails(70, message);
            assert_eq!(backtrace(&run.errors), [innermost, &waiting].concat(), "{mode}");
        }
    }
}

/// One that took a call for each level would exhaust the stack instead.
#[test]
fn each_form_of_recursion_runs_in_a_chain_whose_length_is_limited() {
    let nodes = "t ::= #NODE(#LEAF(1), void); t.left := t; depth: INT";
    let bushes = "all ::= #ARRAY{$TREE}(1); t ::= #BUSH(all); all[0] := t";
    for (cycle, call) in [(nodes, "elt!"), (nodes, "from!(0, out depth)"), (nodes, "times!(2)"), (bushes, "elt!")] {
        let run = with_main(&format!("{cycle}; loop #OUT + t.{call} end")).svm("run app.sa").fails(70, TOO_DEEP);
        assert_eq!(backtrace(&run.errors)[39], "MAIN::main 27");
    }
    let streams = "class MAIN is
        stream down(const n: INT): INT is loop res := across!(n + 1); resume end end;
        stream across(const n: INT): INT is loop res := down!(n); resume end end;
        main is loop << down!(0) end end
     end";
    Folder::with(&[("app.sa", streams)]).svm("run --dialect k app.sa").fails(70, TOO_DEEP);
}
