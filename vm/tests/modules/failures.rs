//! Faults, exceptions and calls behave alike in every tier.

use svm_bytecode::Instruction as I;
use svm_bytecode::{BinaryOp, Class, ClassId, Condition, Fault, Handler, Module, NativeImport, PartIndex, Pc, Reg};
use svm_bytecode::{FieldIndex, NativeId, Selector, SelectorId, Signature, Storage, Type};
use svm_vm::{Config, ErrorKind, LoadError, Vm};

use crate::assemble::{call, constant, give, outcome, program, registers, routine};

const SHORTS: Type = Type::Ref(ClassId(0));
const PLAIN: Type = Type::Ref(ClassId(1));

fn with_classes(module: Module) -> Module {
    let shorts = Class { element: Some(vec![Storage::I16]), ..Class::default() };
    let signature = Signature { params: vec![Type::Any], results: vec![] };
    let selectors = vec![Selector { name: "missing".into(), signature }];
    Module { classes: vec![shorts, Class::default()], selectors, ..module }
}

/// Runs `code` with `r0 = 3`, `r1 = -1`, `r2` an array of three, `r3` void, and `r4` a plain object.
fn run(code: &[I]) -> Result<i32, ErrorKind> {
    let setup = [constant(0, 3), constant(1, -1), I::NewArray { dst: Reg(2), length: Reg(0) }, I::New { dst: Reg(4) }];
    let code = [&setup, code, &[give(&[0])]].concat();
    outcome(&with_classes(program(vec![routine(
        &[],
        &[Type::I32],
        &[Type::I32, Type::I32, SHORTS, SHORTS, PLAIN],
        code,
    )])))
}

#[test]
fn each_check_faults() {
    let [three, minus_one, array, void, plain] = [0, 1, 2, 3, 4].map(Reg);
    let get = |array, index| I::GetElement { dst: three, array, index, part: PartIndex(0) };
    let copy = |to, count| I::CopyElements { to, to_index: three, from: array, from_index: three, count };
    let dispatch = |receiver| I::Dispatch { selector: SelectorId(0), args: registers(&[receiver]), results: [].into() };
    for (instruction, fault) in [
        (get(array, three), Fault::Bounds),
        (get(array, minus_one), Fault::Bounds),
        (get(void, three), Fault::Void),
        (copy(array, three), Fault::Bounds),
        (copy(array, minus_one), Fault::Bounds),
        (copy(void, three), Fault::Void),
        (I::NewArray { dst: array, length: minus_one }, Fault::Bounds),
        (I::Cast { dst: array, src: plain }, Fault::Cast),
        (I::Require { src: void }, Fault::Void),
        (I::Raise { src: void }, Fault::Void),
        (dispatch(3), Fault::Void),
        (dispatch(4), Fault::Cast),
    ] {
        assert_eq!(run(std::slice::from_ref(&instruction)), Err(ErrorKind::Fault(fault)), "{instruction:?}");
    }
    assert_eq!(run(&[I::Raise { src: plain }]), Err(ErrorKind::Exception));
}

#[test]
fn a_hand_made_chain_of_frames_may_be_anything() {
    let frame = Class { fields: vec![Storage::Full(Type::I32), Storage::Full(Type::Any)], ..Class::default() };
    let signature = Signature { params: vec![Type::Any], results: vec![Type::Any] };
    let natives = vec![NativeImport { name: "backtrace_chain".into(), signature }];
    let declare = I::CallNative { native: NativeId(0), args: registers(&[0]), results: registers(&[1]) };
    let failing = routine(&[Type::Any], &[], &[Type::Any; 2], vec![declare, I::Raise { src: Reg(2) }]);
    // The frame waits at no instruction: for itself, for an object without fields, or for void.
    for inner in [1, 2, 3] {
        let set = |field, src| I::SetField { object: Reg(1), field: FieldIndex(field), src: Reg(src) };
        let [first, second] = [1, 2].map(|dst| I::New { dst: Reg(dst) });
        let code = vec![constant(0, -5), first, second, set(0, 0), set(1, inner), call(1, &[1], &[]), give(&[0])];
        let main = routine(&[], &[Type::I32], &[Type::I32, Type::Ref(ClassId(0)), PLAIN, Type::Any], code);
        let (classes, natives) = (vec![frame.clone(), Class::default()], natives.clone());
        let module = Module { classes, natives, ..program(vec![main, failing.clone()]) };
        assert_eq!(outcome(&module), Err(ErrorKind::Fault(Fault::Void)));
    }
}

/// Compiled code leaves out the check of an index that lies between two which it has checked.
#[test]
fn neighbouring_indices_are_checked_unless_they_are_surrounded() {
    let [scratch, base, array] = [0, 1, 2].map(Reg);
    let get = |offset| {
        let sum = I::BinaryImm { op: BinaryOp::Add, dst: scratch, lhs: base, rhs: offset };
        [sum, I::GetElement { dst: scratch, array, index: scratch, part: PartIndex(0) }]
    };
    let outside = Err(ErrorKind::Fault(Fault::Bounds));
    // The base is -1, so the offsets from 1 to 3 are within the array.
    for (offsets, expected) in [([1, 3, 2], Ok(0)), ([1, 3, 4], outside), ([3, 1, 0], outside), ([2, 2, -2], outside)] {
        assert_eq!(run(offsets.map(get).as_flattened()), expected, "{offsets:?}");
    }
}

#[test]
fn void_has_no_elements_and_narrow_cells_extend() {
    assert_eq!(run(&[I::Length { dst: Reg(0), array: Reg(3) }]), Ok(0));
    let (array, index, part) = (Reg(2), Reg(1), PartIndex(0));
    let round_trip = [
        constant(0, 0x1_fffe),
        constant(1, 2),
        I::SetElement { array, index, part, src: Reg(0) },
        I::GetElement { dst: Reg(0), array, index, part },
    ];
    assert_eq!(run(&round_trip), Ok(-2));
}

/// Calls a routine that recurses `depth` times and then runs `bottom`, under a handler that gives -1.
fn recursion(depth: i64, bottom: I) -> Module {
    let (n, object) = (Reg(0), Reg(1));
    let code = vec![constant(0, depth), call(1, &[0], &[0]), give(&[0]), constant(0, -1), give(&[0])];
    let mut main = routine(&[], &[Type::I32], &[Type::I32, Type::Any], code);
    main.handlers.push(Handler { start: Pc(1), end: Pc(2), target: Pc(3), exception: object });
    let code = vec![
        I::BranchImm { condition: Condition::Ne, lhs: n, rhs: 0, target: Pc(3) },
        I::New { dst: object },
        bottom,
        I::BinaryImm { op: BinaryOp::Sub, dst: n, lhs: n, rhs: 1 },
        call(1, &[0], &[0]),
        I::BinaryImm { op: BinaryOp::Add, dst: n, lhs: n, rhs: 1 },
        give(&[0]),
    ];
    with_classes(program(vec![main, routine(&[Type::I32], &[Type::I32], &[PLAIN], code)]))
}

#[test]
fn handlers_take_exceptions_and_nothing_else() {
    assert_eq!(outcome(&recursion(100_000, give(&[0]))), Ok(100_000));
    assert_eq!(outcome(&recursion(100_000, I::Raise { src: Reg(1) })), Ok(-1));
    let divide = I::BinaryImm { op: BinaryOp::Div, dst: Reg(0), lhs: Reg(0), rhs: 0 };
    assert_eq!(outcome(&recursion(5, divide)), Err(ErrorKind::Fault(Fault::ZeroDivide)));
    assert_eq!(outcome(&recursion(-1, give(&[0]))), Err(ErrorKind::StackExhausted));
}

#[test]
fn a_call_may_pass_and_give_hundreds_of_values() {
    let types = [Type::I32; 300];
    let forwards: Vec<u16> = (0..300).collect();
    let backwards: Vec<u16> = (0..300).rev().collect();
    let mut code: Vec<I> = forwards.iter().map(|&number| constant(number, number.into())).collect();
    code.extend([call(1, &forwards, &forwards), give(&[10])]);
    let reverse = routine(&types, &types, &[], vec![give(&backwards)]);
    assert_eq!(outcome(&program(vec![routine(&[], &[Type::I32], &types, code), reverse])), Ok(289));
}

#[test]
fn natives_are_checked_at_load() {
    let load = |name: &str, param| {
        let signature = Signature { params: vec![param], results: vec![] };
        let module = Module { natives: vec![NativeImport { name: name.into(), signature }], ..Module::default() };
        Vm::new(with_classes(module), &Config::new()).err()
    };
    assert!(matches!(load("no_such_native", Type::I32), Some(LoadError::UnknownNative(_))));
    for forged in [Type::I64, Type::Any, SHORTS, PLAIN] {
        assert!(matches!(load("fatal", forged), Some(LoadError::NativeSignature { .. })));
    }
}
