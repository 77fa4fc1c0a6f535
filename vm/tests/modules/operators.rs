//! Both tiers give what `svm_bytecode` defines, for every operator on the awkward values of every type.

use svm_bytecode::{BinaryOp, Condition, Conversion, Fault, Instruction, Pc, Reg, Routine, Type, UnaryOp};
use svm_vm::ErrorKind;

use crate::assemble::{call, constant, give, outcome, program, routine};

const NUMBERS: [Type; 4] = [Type::I32, Type::I64, Type::F32, Type::F64];

/// As operands of `const`.
fn samples(ty: Type) -> Vec<i64> {
    let floats = [0.0, -0.0, 2.5, -3.5, 3e9, -1e19, 1e19, f64::INFINITY, f64::NAN];
    match ty {
        Type::I32 => vec![0, 1, -1, 8, -7, 33, i32::MAX.into(), i32::MIN.into()],
        Type::I64 => vec![0, 1, -1, 8, -7, 1 << 32, i64::MAX, i64::MIN],
        Type::F32 => floats.map(|value| (value as f32).to_bits().into()).into(),
        _ => floats.map(|value| value.to_bits() as i64).into(),
    }
}

fn is_nan(ty: Type, cell: u64) -> bool {
    ty.is_float() && Condition::Ne.holds(ty, cell, cell)
}

/// Runs `subject`, which takes two operands, on each pair. `expected` gives the cell or the fault.
fn check(subject: Routine, pairs: &[(i64, i64)], expected: impl Fn(u64, u64) -> Result<u64, Fault>) {
    let (operand, result) = (subject.signature.params[0], subject.signature.results[0]);
    let bits = if matches!(result, Type::I32 | Type::F32) { Type::I32 } else { Type::I64 };
    let locals = [Type::I32, operand, operand, result, bits, bits];
    let run = |code| outcome(&program(vec![routine(&[], &[Type::I32], &locals, code), subject.clone()]));
    let mut code = Vec::new();
    let mut faults_tried = Vec::new();
    for (index, &(a, b)) in pairs.iter().enumerate() {
        let attempt = [constant(0, index as i64 + 1), constant(1, a), constant(2, b), call(1, &[1, 2], &[3])];
        match expected(operand.cell(a), operand.cell(b)) {
            Ok(cell) => {
                code.extend(attempt);
                let (dst, src) = (Reg(4), Reg(3));
                let (found, wanted) = match cell {
                    // The bits of a NaN are not defined.
                    _ if is_nan(result, cell) => (Instruction::Convert { conversion: Conversion::Signed, dst, src }, 0),
                    _ if result.is_float() => (Instruction::Convert { conversion: Conversion::Bits, dst, src }, cell),
                    _ => (Instruction::Move { dst, src }, cell),
                };
                let wanted = if bits == Type::I32 { (wanted as i32).into() } else { wanted as i64 };
                let target = Pc(code.len() as u32 + 4);
                let skip = Instruction::Branch { condition: Condition::Eq, lhs: Reg(4), rhs: Reg(5), target };
                code.extend([found, constant(5, wanted), skip, give(&[0])]);
            }
            Err(fault) if faults_tried.iter().filter(|&&tried| tried == fault).count() < 2 => {
                faults_tried.push(fault);
                let found = run([&attempt[..], &[give(&[0])]].concat());
                assert_eq!(found, Err(ErrorKind::Fault(fault)), "{:?} on {a} and {b}", subject.code);
            }
            Err(_) => {}
        }
    }
    code.extend([constant(0, 0), give(&[0])]);
    let wrong = run(code).map(|number| (number as usize).checked_sub(1).map(|index| pairs[index]));
    assert_eq!(wrong, Ok(None), "{:?} on {operand:?}", subject.code);
}

fn all_pairs(ty: Type) -> Vec<(i64, i64)> {
    samples(ty).into_iter().flat_map(|a| samples(ty).into_iter().map(move |b| (a, b))).collect()
}

fn pairs_with(ty: Type, b: i64) -> Vec<(i64, i64)> {
    samples(ty).into_iter().map(|a| (a, b)).collect()
}

fn computing(operand: Type, result: Type, instruction: Instruction) -> Routine {
    routine(&[operand; 2], &[result], &[result], vec![instruction, give(&[2])])
}

#[test]
fn binary_operators() {
    let (dst, lhs) = (Reg(2), Reg(0));
    for (&op, ty) in BinaryOp::ALL.iter().flat_map(|op| NUMBERS.map(|ty| (op, ty))).filter(|(op, ty)| op.accepts(*ty)) {
        let expected = |a, b| op.evaluate(ty, a, b);
        check(computing(ty, ty, Instruction::Binary { op, dst, lhs, rhs: Reg(1) }), &all_pairs(ty), expected);
        for rhs in [0, -1, 1, 8, 7, 1000, -7].into_iter().filter(|_| ty.is_integer()) {
            check(
                computing(ty, ty, Instruction::BinaryImm { op, dst, lhs, rhs }),
                &pairs_with(ty, rhs.into()),
                expected,
            );
        }
    }
}

/// Compiled code multiplies instead, and a wrong reciprocal shows first beside the largest multiples.
#[test]
fn division_by_constants() {
    use BinaryOp::{Div, DivEuclid, Rem, RemEuclid};
    let (ty, dst, lhs, rhs) = (Type::I32, Reg(2), Reg(0), Reg(1));
    for divisor in [2, 3, 7, 10, 641, 1024, 65_537, 1 << 30, (1 << 30) + 1, i64::from(i32::MAX)] {
        let largest = (1 << 31) / divisor * divisor;
        let dividends = [0, divisor, -divisor, largest, -largest].into_iter().flat_map(|it| it - 1..=it + 1);
        let fitting = dividends.chain(samples(ty)).filter(|&it| i32::try_from(it).is_ok());
        let pairs: Vec<_> = fitting.map(|it| (it, divisor)).collect();
        for op in [Div, Rem, DivEuclid, RemEuclid] {
            let code = vec![constant(1, divisor), Instruction::Binary { op, dst, lhs, rhs }, give(&[2])];
            check(routine(&[ty; 2], &[ty], &[ty], code), &pairs, |a, b| op.evaluate(ty, a, b));
        }
    }
}

#[test]
fn unary_operators() {
    for (&op, ty) in UnaryOp::ALL.iter().flat_map(|op| NUMBERS.map(|ty| (op, ty))).filter(|(op, ty)| op.accepts(*ty)) {
        let subject = computing(ty, ty, Instruction::Unary { op, dst: Reg(2), src: Reg(0) });
        check(subject, &pairs_with(ty, 0), |a, _| Ok(op.evaluate(ty, a)));
    }
}

#[test]
fn conversions() {
    for &conversion in Conversion::ALL {
        let types = NUMBERS.into_iter().flat_map(|from| NUMBERS.map(|to| (from, to)));
        for (from, to) in types.filter(|&(from, to)| conversion.accepts(from, to)) {
            let subject = computing(from, to, Instruction::Convert { conversion, dst: Reg(2), src: Reg(0) });
            check(subject, &pairs_with(from, 0), |a, _| Ok(conversion.evaluate(from, to, a)));
        }
    }
}

#[test]
fn comparisons_and_branches() {
    let (lhs, rhs, target) = (Reg(0), Reg(1), Pc(2));
    for (&condition, ty) in Condition::ALL.iter().flat_map(|condition| NUMBERS.map(|ty| (condition, ty))) {
        let expected = |a, b| Ok(condition.holds(ty, a, b).into());
        let branching = |branch| {
            routine(&[ty; 2], &[Type::I32], &[Type::I32], vec![branch, give(&[2]), constant(2, 1), give(&[2])])
        };
        let compare = Instruction::Compare { condition, dst: Reg(2), lhs, rhs };
        check(computing(ty, Type::I32, compare), &all_pairs(ty), expected);
        check(branching(Instruction::Branch { condition, lhs, rhs, target }), &all_pairs(ty), expected);
        if ty.is_integer() {
            check(branching(Instruction::BranchImm { condition, lhs, rhs: -7, target }), &pairs_with(ty, -7), expected);
        }
    }
}
