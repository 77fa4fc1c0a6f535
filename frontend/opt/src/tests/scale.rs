//! Very large programs compile without overflowing the stack, and still give the right answer.

use svm_bytecode::{BinaryOp, Condition, GlobalId, PartIndex};
use svm_frontend_ir::{Op, Program, Terminator, Var};

use super::builder::{ARRAY, Builder, INT, empty_program};
use super::evaluate::{End, run};
use super::{compile, lift::lift};
use crate::{Level, optimize};

const MANY: i32 = 10_000;

/// Builds `main` around a value that is 5, which the optimiser cannot know.
fn check_main(mut program: Program, expected: i32, body: impl FnOnce(&mut Builder, Var) -> Var) {
    let mut code = Builder::new(&mut program, &[], None, &[INT]);
    let five = code.int(5);
    code.emit(Op::SetGlobal(GlobalId(0)), &[five], &[]);
    code.print(five);
    let unknown = code.value(INT, Op::GetGlobal(GlobalId(0)), &[]);
    let result = body(&mut code, unknown);
    code.finish(Terminator::Return(vec![result]));
    assert_eq!(run(&lift(compile(program, Level::Full)), usize::MAX).end, End::Status(expected));
}

#[test]
fn a_long_chain_of_tests() {
    check_main(empty_program(), 10, |code, five| {
        let (result, end) = (code.int(0), code.new_block());
        for value in (0..MANY).rev() {
            let (candidate, next) = (code.int(value), code.new_block());
            let matches = code.compare(Condition::Eq, five, candidate);
            code.unless(matches, next);
            code.increment(result, 2 * value);
            code.end(Terminator::Jump(end), next);
        }
        code.fall_into(end);
        result
    });
}

#[test]
fn a_large_sparse_switch() {
    check_main(empty_program(), 2, |code, subject| {
        let (result, end) = (code.int(0), code.new_block());
        let cases: Vec<_> = (0..MANY).map(|root| (root * root + 1, code.new_block())).collect();
        code.end(Terminator::Switch { subject, cases: cases.clone(), otherwise: end }, end);
        for (root, (_, arm)) in (0..).zip(cases) {
            code.block = arm;
            code.increment(result, root);
            code.fall_into(end);
        }
        result
    });
}

#[test]
fn a_large_array_literal() {
    check_main(empty_program(), 15, |code, five| {
        let length = code.int(10 * MANY);
        let array = code.value(ARRAY, Op::NewArray, &[length]);
        for position in 0..10 * MANY {
            let [index, value] = [position, 3 * position].map(|value| code.int(value));
            code.emit(Op::SetElement(PartIndex(0)), &[array, index, value], &[]);
        }
        code.value(INT, Op::GetElement(PartIndex(0)), &[array, five])
    });
}

#[test]
fn many_loops_over_iterators() {
    let mut program = empty_program();
    let mut code = Builder::new(&mut program, &[INT], Some(&[]), &[INT]);
    let (left, header) = (code.function.params[0], code.open_loop());
    code.leave_loop_unless(left);
    code.yield_value(left);
    code.increment(left, -1);
    code.close_loop(header);
    let countdown = code.finish(Terminator::Quit);
    check_main(program, 15 * MANY / 2, |code, five| {
        let (sum, value) = (code.int(0), code.int(0));
        for _ in 0..MANY / 2 {
            let header = code.open_loop();
            code.iterate(countdown, &[five], &[], value);
            code.emit(Op::Binary(BinaryOp::AddChecked), &[sum, value], &[sum]);
            code.close_loop(header);
        }
        sum
    });
}

#[test]
fn a_deep_chain_of_calls() {
    let mut program = empty_program();
    let mut callee = None;
    for _ in 0..MANY {
        let mut code = Builder::new(&mut program, &[INT], None, &[INT]);
        let value = code.function.params[0];
        callee.into_iter().for_each(|callee| code.emit(Op::Call(callee), &[value], &[value]));
        code.increment(value, 1);
        callee = Some(code.finish(Terminator::Return(vec![value])));
    }
    let mut code = Builder::new(&mut program, &[], None, &[INT]);
    let start = code.value(INT, Op::GetGlobal(GlobalId(0)), &[]);
    let result = code.value(INT, Op::Call(callee.unwrap()), &[start]);
    code.finish(Terminator::Return(vec![result]));

    let routines = compile(program, Level::Full).routines;
    assert!(routines.len() < MANY as usize / 10, "{} routines are left", routines.len());
}

#[test]
fn routines_optimised_on_several_threads_keep_their_backtraces() {
    const WIDTH: i32 = 600;
    let mut program = empty_program();
    let mut code = Builder::new(&mut program, &[INT, INT], None, &[INT]);
    let sum = code.binary(BinaryOp::AddChecked, code.function.params[0], code.function.params[1]);
    let add = code.finish(Terminator::Return(vec![sum]));
    let callers: Vec<_> = (0..WIDTH)
        .map(|position| {
            let mut code = Builder::new(&mut program, &[INT], None, &[INT]);
            let step = code.int(if position == WIDTH / 2 { i32::MAX } else { 1 });
            let sum = code.value(INT, Op::Call(add), &[code.function.params[0], step]);
            code.finish(Terminator::Return(vec![sum]))
        })
        .collect();
    let mut code = Builder::new(&mut program, &[], None, &[INT]);
    let value = code.value(INT, Op::GetGlobal(GlobalId(0)), &[]);
    callers.into_iter().for_each(|caller| code.emit(Op::Call(caller), &[value], &[value]));
    code.finish(Terminator::Return(vec![value]));

    let expected = run(&program, usize::MAX);
    assert!(matches!(&expected.end, End::Fault(_, lines) if lines.len() == 3), "{expected:?}");
    let module = compile(program.clone(), Level::Full);
    assert!(module == compile(program, Level::Full));
    assert_eq!(run(&lift(module), usize::MAX), expected);
}

#[test]
fn too_many_live_values_are_an_error() {
    let mut program = empty_program();
    let mut code = Builder::new(&mut program, &[], None, &[INT]);
    let values: Vec<Var> = (0..7 * MANY).map(|_| code.value(INT, Op::GetGlobal(GlobalId(0)), &[])).collect();
    values.iter().for_each(|&value| code.print(value));
    code.finish(Terminator::Return(vec![values[0]]));
    optimize(&mut program, Level::None);
    assert_eq!(crate::emit(program).unwrap_err().routine, "f0");
}
