//! The collector keeps what is reachable, and only that.

use svm_bytecode::Instruction as I;
use svm_bytecode::{BinaryOp, Class, ClassId, Condition, FieldIndex, Module, PartIndex, Pc, Reg, Storage, Type};
use svm_vm::{Config, ErrorKind, Vm};

use crate::assemble::{constant, give, outcome, outcome_with, program, routine};

const NODE: Type = Type::Ref(ClassId(0));
const NODES: Type = Type::Ref(ClassId(1));
const NEXT: FieldIndex = FieldIndex(0);
const NUMBER: FieldIndex = FieldIndex(1);

fn with_nodes(locals: &[Type], code: Vec<I>) -> Module {
    let node = Class { fields: vec![Storage::Full(NODE), Storage::Full(Type::I32)], ..Class::default() };
    let nodes = Class { element: Some(vec![Storage::Full(NODE)]), ..Class::default() };
    Module { classes: vec![node, nodes], ..program(vec![routine(&[], &[Type::I32], locals, code)]) }
}

fn add(dst: u16, rhs: i16) -> I {
    I::BinaryImm { op: BinaryOp::Add, dst: Reg(dst), lhs: Reg(dst), rhs }
}

fn repeat_below(counter: u16, limit: u16, target: u32) -> I {
    I::Branch { condition: Condition::Lt, lhs: Reg(counter), rhs: Reg(limit), target: Pc(target) }
}

/// Appends to a list, so that old nodes come to refer to young ones, and then counts the nodes that are in order.
fn growing_list(length: i64) -> Module {
    let [count, limit, number, head, tail, node] = [0, 1, 2, 3, 4, 5].map(Reg);
    let code = vec![
        constant(1, length),
        I::New { dst: head },
        I::Move { dst: tail, src: head },
        I::New { dst: node },
        I::SetField { object: node, field: NUMBER, src: count },
        I::SetField { object: tail, field: NEXT, src: node },
        I::Move { dst: tail, src: node },
        add(0, 1),
        repeat_below(0, 1, 3),
        constant(0, 0),
        I::GetField { dst: head, object: head, field: NEXT },
        I::GetField { dst: number, object: head, field: NUMBER },
        I::Branch { condition: Condition::Ne, lhs: number, rhs: count, target: Pc(15) },
        add(0, 1),
        repeat_below(0, limit.0, 10),
        give(&[0]),
    ];
    with_nodes(&[Type::I32, Type::I32, Type::I32, NODE, NODE, NODE], code)
}

/// Stores `rounds` new nodes round and round an array of `length`, and sums the numbers of those that remain.
fn ring(length: i64, rounds: i64) -> Module {
    let [count, size, index, sum, array, node] = [0, 2, 3, 4, 5, 6].map(Reg);
    let code = vec![
        constant(1, rounds),
        constant(2, length),
        I::NewArray { dst: array, length: size },
        I::New { dst: node },
        I::SetField { object: node, field: NUMBER, src: count },
        I::Binary { op: BinaryOp::Rem, dst: index, lhs: count, rhs: size },
        I::SetElement { array, index, part: PartIndex(0), src: node },
        add(0, 1),
        repeat_below(0, 1, 3),
        constant(3, 0),
        I::GetElement { dst: node, array, index, part: PartIndex(0) },
        I::GetField { dst: count, object: node, field: NUMBER },
        I::Binary { op: BinaryOp::Add, dst: sum, lhs: sum, rhs: count },
        add(3, 1),
        repeat_below(3, 2, 10),
        give(&[4]),
    ];
    with_nodes(&[Type::I32, Type::I32, Type::I32, Type::I32, Type::I32, NODES, NODE], code)
}

fn ring_sum(length: i64, rounds: i64) -> i32 {
    (rounds - length..rounds).sum::<i64>() as i32
}

#[test]
fn a_long_list_survives() {
    assert_eq!(outcome(&growing_list(1_000_000)), Ok(1_000_000));
    assert_eq!(outcome_with(&growing_list(3_000), &Config::new().gc_stress(true)), Ok(3_000));
}

#[test]
fn old_arrays_keep_young_elements() {
    for length in [100, 5_000] {
        assert_eq!(outcome(&ring(length, 600_000)), Ok(ring_sum(length, 600_000)));
        assert_eq!(outcome_with(&ring(length, 12_000), &Config::new().gc_stress(true)), Ok(ring_sum(length, 12_000)));
    }
}

#[test]
fn garbage_does_not_count_against_the_limit() {
    let mut vm = Vm::new(ring(1_000, 3_000_000), &Config::new().max_heap(1 << 20)).unwrap();
    assert_eq!(vm.run().unwrap(), ring_sum(1_000, 3_000_000));
    let stats = vm.stats();
    assert!(stats.allocated_bytes >= 72_000_000 && stats.peak_heap_bytes <= 1 << 20, "{stats}");
}

#[test]
fn live_objects_do() {
    let small = Config::new().max_heap(2 << 20);
    assert_eq!(outcome_with(&growing_list(1_000_000), &small), Err(ErrorKind::HeapExhausted));
    assert_eq!(outcome_with(&ring(i32::MAX.into(), 1), &small), Err(ErrorKind::HeapExhausted));
}
