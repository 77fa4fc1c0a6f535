//! What is guarded follows from the values that are accessed, whatever their source positions.

use svm_bytecode::{LocationId, Type};
use svm_frontend_base::source::Source;
use svm_frontend_base::{Options, StandardLibrary};
use svm_frontend_ir::{Builder, Function, Language, Op, Program, Tables};

use super::guard_against_races;
use crate::Frontend;

/// The number of cells in each read that `function` guards, in ascending order.
fn guarded_reads(program: &Program, function: &Function) -> Vec<usize> {
    let begins_read = |op| matches!(op, Op::CallNative(id) if program.natives[id.index()].name == "value_begin_read");
    let attempts = function.blocks.iter().filter(|block| block.insts.first().is_some_and(|inst| begins_read(inst.op)));
    let mut sizes: Vec<usize> = attempts.map(|block| block.insts.len() - 2).collect();
    sizes.sort_unstable();
    sizes
}

/// Reads globals, one value after another. Each value is given as the positions of its cells' reads.
fn guarded_reads_of(values: &[&[Option<LocationId>]]) -> Vec<usize> {
    let (mut tables, mut code) = (Tables::default(), Builder::new("reader".to_owned()));
    for &positions in values {
        code.access_value(|code| {
            for &position in positions {
                let global = tables.add_global(Type::I32);
                code.position = position;
                code.compute(Op::GetGlobal(global), &[], Type::I32);
            }
        });
    }
    code.return_values(&[]);
    tables.program.thread_entry = Some(tables.add_function(code.function));
    guard_against_races(&mut tables, None);
    guarded_reads(&tables.program, &tables.program.functions[0])
}

#[test]
fn neighbouring_values_are_guarded_apart() {
    for at in [None, Some(LocationId(0))] {
        assert_eq!(guarded_reads_of(&[&[at; 2], &[at; 3]]), [2, 3]);
        assert_eq!(guarded_reads_of(&[&[at], &[at]]), []);
    }
}

#[test]
fn a_value_is_guarded_whole_across_positions() {
    assert_eq!(guarded_reads_of(&[&[Some(LocationId(0)), None, Some(LocationId(1))]]), [3]);
}

/// The reads that a thread guards if it passes a shared local of type `ty` twice to one call.
fn guarded_reads_of_local(ty: &str) -> Vec<usize> {
    let text = format!(
        "class MAIN is
            take(a, b:{ty}) is end;
            main is x, y:{ty}; par x := y; take(x, x) end end
         end"
    );
    let (sources, library) = ([Source::new("twice.sa", text)], StandardLibrary::default());
    let (program, _) = Frontend::new(&library).compile(&sources, &Options::default()).unwrap();
    let is_thread = |function: &&Function| function.name == "MAIN::main" && function.results == [Type::Any];
    guarded_reads(&program, program.functions.iter().find(is_thread).unwrap())
}

#[test]
fn two_reads_in_one_call_are_two_values() {
    assert_eq!(guarded_reads_of_local("INT"), []);
    assert_eq!(guarded_reads_of_local("TUP{INT,INT}"), [2, 2]);
}
