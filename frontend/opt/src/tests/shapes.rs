//! What the optimiser promises to make of the usual idioms.

use svm_bytecode::{BinaryOp, Condition, ConstantId, Fault, FieldIndex, Instruction as I, Method, Module, PartIndex};
use svm_bytecode::{
    ClassSet, ClassSetId, Export, Form, RoutineId, SelectorId, Signature, SourceType, SourceTypeId, Type,
};
use svm_frontend_ir::{Callee, Op, Program, Selector, Terminator};

use super::builder::{ARRAY, BOX, Builder, INT, NODE, empty_program};
use super::evaluate::{End, run};
use super::{compile, lift::lift};
use crate::Level;

/// The optimised code of the last function, which a host may call with any arguments.
fn code_of_last(mut program: Program) -> Vec<I> {
    let (routine, set) = (RoutineId::new(program.functions.len() - 1), ClassSetId::new(program.class_sets.len()));
    program.class_sets.push(ClassSet::default());
    let (function, types) = (&mut program.functions[routine.index()], &mut program.exports.types);
    let mut declare = |ty| {
        let form = match ty {
            Type::Any => Form::Abstract(set),
            Type::Ref(class) => Form::Object(class),
            _ => Form::I32,
        };
        types.push(SourceType { name: String::new(), form });
        SourceTypeId::new(types.len() - 1)
    };
    let params = function.params.iter().map(|&param| declare(function.type_of(param))).collect();
    let results = function.results.iter().copied().map(&mut declare).collect();
    let (receiver, name) = (function.add_var(Type::Any), function.name.clone());
    function.params.insert(0, receiver);
    let owner = declare(Type::Any);
    program.exports.routines.push(Export { owner, name: name.clone(), params, results, routine, resume: None });
    program.entry = None;
    compile(program, Level::Full).routines.into_iter().find(|routine| routine.name == name).unwrap().code
}

/// From the target of the only backward branch to that branch.
fn only_loop(code: &[I]) -> &[I] {
    let loops = code.iter().enumerate().filter_map(|(pc, instruction)| match instruction {
        I::Branch { target, .. } | I::BranchImm { target, .. } | I::Jump { target } => code.get(target.index()..=pc),
        _ => None,
    });
    let loops: Vec<&[I]> = loops.filter(|body| !body.is_empty()).collect();
    assert_eq!(loops.len(), 1, "{code:#?}");
    loops[0]
}

fn elements(program: &mut Program) -> Callee {
    let mut code = Builder::new(program, &[ARRAY], Some(&[]), &[INT]);
    let (array, index) = (code.function.params[0], code.int(0));
    let header = code.open_loop();
    let length = code.value(INT, Op::Length, &[array]);
    let is_inside = code.compare(Condition::Lt, index, length);
    code.leave_loop_unless(is_inside);
    let element = code.value(INT, Op::GetElement(PartIndex(0)), &[array, index]);
    code.yield_value(element);
    code.increment(index, 1);
    code.close_loop(header);
    code.finish(Terminator::Quit)
}

#[test]
fn two_iterators_in_step_become_a_counted_loop() {
    let mut program = empty_program();
    let elements = elements(&mut program);
    let mut code = Builder::new(&mut program, &[ARRAY, ARRAY], None, &[INT]);
    let [sum, x, y] = [0; 3].map(|zero| code.int(zero));
    let header = code.open_loop();
    code.iterate(elements, &[code.function.params[0]], &[], x);
    code.iterate(elements, &[code.function.params[1]], &[], y);
    let product = code.binary(BinaryOp::Mul, x, y);
    code.emit(Op::Binary(BinaryOp::Add), &[sum, product], &[sum]);
    code.close_loop(header);
    code.finish(Terminator::Return(vec![sum]));

    let code = code_of_last(program);
    let body = only_loop(&code);
    let count = |wanted: fn(&I) -> bool| body.iter().filter(|instruction| wanted(instruction)).count();
    assert_eq!(count(|it| matches!(it, I::GetElement { .. })), 2);
    assert_eq!(count(|it| matches!(it, I::BinaryImm { op: BinaryOp::Add, rhs: 1, .. })), 1);
    assert_eq!(count(|it| matches!(it, I::Branch { .. })), 2);
    assert_eq!(body.len(), 7, "{code:#?}");
}

/// Counts from 0 up to and including `size + slack`, and fails unless the counter plus 1 is below `size`.
fn keeps_test_of_counter(slack: i32) -> bool {
    let mut program = empty_program();
    let mut code = Builder::new(&mut program, &[INT], None, &[INT]);
    let (size, failure, end) = (code.function.params[0], code.new_block(), code.new_block());
    let [index, one, slack] = [0, 1, slack].map(|value| code.int(value));
    let last = code.binary(BinaryOp::AddChecked, size, slack);
    let has_any = code.compare(Condition::Le, index, last);
    code.unless(has_any, end);
    let header = code.open_loop();
    let next = code.binary(BinaryOp::AddChecked, index, one);
    let is_inside = code.compare(Condition::Lt, next, size);
    code.unless(is_inside, failure);
    let goes_on = code.compare(Condition::Lt, index, last);
    code.leave_loop_unless(goes_on);
    code.increment(index, 1);
    code.close_loop(header);
    code.end(Terminator::Jump(end), failure);
    code.end(Terminator::Fail(Fault::Contract, ConstantId(0)), end);
    code.finish(Terminator::Return(vec![index]));
    code_of_last(program).iter().any(|instruction| matches!(instruction, I::Fail { .. }))
}

#[test]
fn a_counter_stays_within_its_limit() {
    assert!(!keeps_test_of_counter(-2));
    assert!(keeps_test_of_counter(-1));
}

#[test]
fn a_load_that_may_fault_leaves_its_loop() {
    let mut program = empty_program();
    let mut code = Builder::new(&mut program, &[NODE, INT], None, &[INT]);
    let [node, limit] = code.function.params[..] else { unreachable!() };
    let total = code.int(0);
    let header = code.open_loop();
    let goes_on = code.compare(Condition::Lt, total, limit);
    code.leave_loop_unless(goes_on);
    let step = code.value(INT, Op::GetField(FieldIndex(0)), &[node]);
    code.emit(Op::Binary(BinaryOp::Add), &[total, step], &[total]);
    code.close_loop(header);
    code.finish(Terminator::Return(vec![total]));

    let code = code_of_last(program);
    assert!(matches!(only_loop(&code), [I::Binary { .. }, I::Branch { .. }]), "{code:#?}");
}

#[test]
fn a_search_behind_two_wrappers_is_inlined_into_a_loop() {
    let mut program = empty_program();
    let mut code = Builder::new(&mut program, &[ARRAY], None, &[INT]);
    let (array, index) = (code.function.params[0], code.int(0));
    let header = code.open_loop();
    let element = code.value(INT, Op::GetElement(PartIndex(0)), &[array, index]);
    let goes_on = code.compare(Condition::Lt, index, element);
    code.leave_loop_unless(goes_on);
    code.increment(index, 1);
    code.close_loop(header);
    let mut callee = code.finish(Terminator::Return(vec![index]));
    for _ in 0..2 {
        let mut code = Builder::new(&mut program, &[ARRAY], None, &[INT]);
        let array = code.function.params[0];
        let found = code.value(INT, Op::Call(callee), &[array]);
        callee = code.finish(Terminator::Return(vec![found]));
    }
    let mut code = Builder::new(&mut program, &[ARRAY, INT], None, &[INT]);
    let [array, limit] = code.function.params[..] else { unreachable!() };
    let total = code.int(0);
    let header = code.open_loop();
    let goes_on = code.compare(Condition::Lt, total, limit);
    code.leave_loop_unless(goes_on);
    let step = code.value(INT, Op::Call(callee), &[array]);
    code.emit(Op::Binary(BinaryOp::Add), &[total, step], &[total]);
    code.close_loop(header);
    code.finish(Terminator::Return(vec![total]));

    let code = code_of_last(program);
    assert!(!code.iter().any(|instruction| matches!(instruction, I::Call { .. })), "{code:#?}");
}

#[test]
fn a_bounds_precondition_becomes_one_unsigned_comparison() {
    let mut program = empty_program();
    let mut code = Builder::new(&mut program, &[ARRAY, INT], None, &[INT]);
    let [array, index] = code.function.params[..] else { unreachable!() };
    let (zero, failure) = (code.int(0), code.new_block());
    let is_natural = code.compare(Condition::Le, zero, index);
    code.unless(is_natural, failure);
    let length = code.value(INT, Op::Length, &[array]);
    let is_inside = code.compare(Condition::Lt, index, length);
    code.unless(is_inside, failure);
    code.end(Terminator::Return(vec![index]), failure);
    code.finish(Terminator::Fail(Fault::Contract, ConstantId(0)));

    let code = code_of_last(program);
    let expected = matches!(
        code[..],
        [I::Length { .. }, I::Branch { condition: Condition::GeU, .. }, I::Return { .. }, I::Fail { .. }]
    );
    assert!(expected, "{code:#?}");
}

#[test]
fn a_box_that_is_only_dispatched_on_vanishes_with_its_tables() {
    let mut program = empty_program();
    let signature = Signature { params: vec![Type::Any], results: vec![INT] };
    program.selectors.push(Selector { name: "get".into(), signature, hot_params: None });
    let mut code = Builder::new(&mut program, &[BOX], None, &[INT]);
    let content = code.value(INT, Op::GetField(FieldIndex(0)), &[code.function.params[0]]);
    code.finish(Terminator::Return(vec![content]));
    program.classes[1].methods.push(Method { selector: SelectorId(0), routine: RoutineId(0) });

    let mut code = Builder::new(&mut program, &[], None, &[INT]);
    let (boxed, seven) = (code.value(BOX, Op::New, &[]), code.int(7));
    code.emit(Op::SetField(FieldIndex(0)), &[boxed, seven], &[]);
    let any = code.value(Type::Any, Op::Move, &[boxed]);
    let content = code.value(INT, Op::Call(Callee::Dispatch(SelectorId(0))), &[any]);
    code.finish(Terminator::Return(vec![content]));

    let Module { routines, classes, selectors, natives, constants, debug, .. } = compile(program, Level::Full);
    assert!(matches!(routines[0].code[..], [I::Const { bits: 7, .. }, I::Return { .. }]), "{routines:#?}");
    let sizes = [routines.len(), classes.len(), selectors.len(), natives.len(), constants.len(), debug.locations.len()];
    assert_eq!(sizes, [1, 0, 0, 0, 0, 0]);
}

/// Counts down from `depth` with two iterators, one for each class of receiver, which call `inner` on the other class.
fn countdown(depth: i32, inner: [Callee; 2]) -> Program {
    let (mut program, params) = (empty_program(), [Type::Any, INT]);
    let signature = Signature { params: params.into(), results: vec![INT] };
    program.selectors.push(Selector { name: "down".into(), signature, hot_params: Some(Vec::new()) });
    for (class, other) in [BOX, NODE].into_iter().enumerate() {
        let mut code = Builder::new(&mut program, &params, Some(&[]), &[INT]);
        let (level, done, routine) = (code.function.params[1], code.new_block(), code.own_id());
        code.unless(level, done);
        code.yield_value(level);
        code.increment(level, -1);
        let receiver = code.value(other, Op::New, &[]);
        let receiver = code.value(Type::Any, Op::Move, &[receiver]);
        code.yield_all(inner[class], &[receiver, level]);
        code.fall_into(done);
        code.finish(Terminator::Quit);
        program.classes[class].methods.push(Method { selector: SelectorId(0), routine });
    }

    let mut code = Builder::new(&mut program, &[], None, &[INT]);
    let (receiver, depth, value) = (code.value(NODE, Op::New, &[]), code.int(depth), code.int(0));
    let header = code.open_loop();
    code.iterate(Callee::Direct(RoutineId(0)), &[receiver, depth], &[], value);
    code.print(value);
    code.close_loop(header);
    code.finish(Terminator::Return(vec![value]));
    program
}

#[test]
fn a_chain_of_recursive_iterators_is_resumed_in_constant_time() {
    const DEPTH: i32 = 1_000;
    let [first, second] = [0, 1].map(|id| Callee::Direct(RoutineId(id)));
    let dispatched = Callee::Dispatch(SelectorId(0));
    for inner in [[first, second], [second, first], [dispatched; 2], [second, dispatched]] {
        for level in [Level::None, Level::Full] {
            let outcome = run(&lift(compile(countdown(DEPTH, inner), level)), 100 * DEPTH as usize);
            assert_eq!(outcome.end, End::Status(1), "{inner:?} at {level:?}");
            assert!(outcome.output.into_iter().eq((1..=DEPTH).rev()));
        }
    }
}
