//! A `case` or `typecase` with many branches runs about as few instructions to reach its last as its first.

use svm_bytecode::{Instruction, Pc};

use crate::folder::Folder;

const BRANCHES: usize = 200;

fn series(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join("\n")
}

/// Runs `source`, which must print `expected`. Gives the most branches and switches on any way through `MAIN::choose`,
/// leaving out those that go backwards.
fn most_tests(source: &str, expected: usize) -> usize {
    let folder = Folder::with(&[("app.sa", source)]);
    folder.svm("build app.sa -o app.sbc").succeeds();
    for tier in ["interp", "jit"] {
        assert_eq!(folder.svm(&format!("run app.sbc --tier {tier}")).succeeds(), expected.to_string());
    }
    let module = svm_bytecode::read(&folder.read("app.sbc")).unwrap();
    let code = &module.routines.iter().find(|routine| routine.name == "MAIN::choose").unwrap().code;
    let mut most = vec![0; code.len() + 1];
    for (pc, instruction) in code.iter().enumerate().rev() {
        let mut after = if instruction.falls_through() { most[pc + 1] } else { 0 };
        instruction.for_each_target(|target: Pc| after = after.max(most[target.index()]));
        let is_test = matches!(
            instruction,
            Instruction::Branch { .. } | Instruction::BranchImm { .. } | Instruction::Switch { .. }
        );
        most[pc] = after + usize::from(is_test);
    }
    most[0]
}

/// Adds up what a choice on `x` gives for each of the subjects, and for `other`. Branch `n` gives `n`.
fn most_tests_of_choice(
    classes: &str,
    (keyword, ty): (&str, &str),
    label: fn(usize) -> String,
    subject: fn(usize) -> String,
    other: &str,
) -> usize {
    let branches = series(BRANCHES, |n| format!("when {} then return {n}", label(n)));
    let subjects = series(BRANCHES, |n| format!("{},", subject(n)));
    let source = format!(
        "{classes} class MAIN is
            choose(x: {ty}): INT is {keyword} x {branches} else return 1 end end;
            main is
               all: ARRAY{{{ty}}} := |{subjects} {other}|; sum ::= choose(all[0]);
               loop sum := sum + choose(all.elt!) * 1.up! end; #OUT + sum
            end
         end"
    );
    most_tests(&source, (0..BRANCHES).map(|n| n * (n + 1)).sum::<usize>() + BRANCHES + 1)
}

#[test]
fn a_typecase_is_one_switch() {
    let classes = series(BRANCHES, |n| format!("class K{n} is create: SAME is return new end end;"));
    assert_eq!(
        most_tests_of_choice(&classes, ("typecase", "$OB"), |n| format!("K{n}"), |n| format!("#K{n}"), "void"),
        1
    );
}

#[test]
fn a_case_on_strings_compares_one_of_them() {
    let label = |n| format!("\"option-{}\"", n * 7);
    let tests = most_tests_of_choice("", ("case", "STR"), label, label, "\"option-00\"");
    assert!(tests <= 16, "{tests}");
}

#[test]
fn a_case_on_sparse_integers_is_hashed() {
    let label = |n: usize| (n.pow(3) * 101).to_string();
    let tests = most_tests_of_choice("", ("case", "INT"), label, label, "5");
    assert!(tests <= 5, "{tests}");
}
