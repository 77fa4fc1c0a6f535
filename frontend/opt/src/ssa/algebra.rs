//! Constant folding and identities: what one operation comes to, given only where its operands came from.

use svm_bytecode::{BinaryOp, Condition, Type};
use svm_frontend_ir::{Inst, Op, Var};

use super::{Comparison, Context, Ssa};

/// Gives the value of `inst` if it has no need to run. Otherwise it may rewrite it in a cheaper or more usual form.
pub(super) fn fold(ssa: &mut Ssa, inst: &mut Inst, context: Context) -> Option<Var> {
    let (&[first, ..], &[result]) = (&inst.args[..], &inst.results[..]) else { return None };
    let (from, ty) = (ssa.code.type_of(first), ssa.code.type_of(result));
    match inst.op {
        Op::Binary(op) => binary(ssa, inst, op, ty),
        Op::Compare(condition) => compare(ssa, inst, ssa.comparison(condition, first, inst.args[1])),
        Op::Unary(op) => Some(from_cell(ssa, ty, op.evaluate(ty, ty.cell(ssa.bits(first)?)))),
        Op::Convert(conversion) => Some(from_cell(ssa, ty, conversion.evaluate(from, ty, from.cell(ssa.bits(first)?)))),
        Op::Select if inst.args[1] == inst.args[2] => Some(inst.args[1]),
        Op::Select => Some(inst.args[if ssa.bits(first)? != 0 { 1 } else { 2 }]),
        Op::Length | Op::Cast | Op::InstanceOf(_) if ssa.bits(first).is_some() => Some(ssa.constant(ty, 0)),
        Op::Length => ssa.origin(first).filter(|origin| origin.0 == Op::NewArray).map(|origin| origin.1),
        Op::Cast => (from == ty).then_some(first),
        Op::InstanceOf(set) => match (from, &context.class_sets[set.index()].classes) {
            (Type::Ref(class), members) if members.contains(&class) => {
                let void = ssa.constant(from, 0);
                compare(ssa, inst, Comparison { condition: Condition::Ne, lhs: first, rhs: void })
            }
            (Type::Any, members) if !members.is_empty() => None,
            _ => Some(ssa.constant(ty, 0)),
        },
        _ => None,
    }
}

fn from_cell(ssa: &mut Ssa, ty: Type, cell: u64) -> Var {
    ssa.constant(ty, if ty == Type::I32 { i64::from(cell as i32) } else { cell as i64 })
}

fn binary(ssa: &mut Ssa, inst: &mut Inst, op: BinaryOp, ty: Type) -> Option<Var> {
    use BinaryOp::*;
    if let (Some(lhs), Some(rhs)) = (ssa.bits(inst.args[0]), ssa.bits(inst.args[1])) {
        return Some(from_cell(ssa, ty, op.evaluate(ty, ty.cell(lhs), ty.cell(rhs)).ok()?));
    }
    if ty.is_float() {
        return None;
    }
    let order = |var: Var| (ssa.bits(var).is_some(), var);
    if op.is_commutative() && order(inst.args[0]) > order(inst.args[1]) {
        inst.args.swap(0, 1);
    }
    let (lhs, rhs) = (inst.args[0], inst.args[1]);
    let Some(bits) = ssa.bits(rhs) else {
        return match op {
            And | Or if lhs == rhs => Some(lhs),
            Sub | SubChecked | Xor if lhs == rhs => Some(ssa.constant(ty, 0)),
            _ => None,
        };
    };
    let is_power_of_two = bits > 0 && bits.count_ones() == 1;
    let (op, bits) = match (op, bits) {
        (Add | Sub | AddChecked | SubChecked | Or | Xor, 0) | (And, -1) => return Some(lhs),
        (ShiftLeft | ShiftRight | ShiftRightUnsigned | RotateLeft, 0) => return Some(lhs),
        (Mul | MulChecked | Div | DivChecked | DivEuclid | DivEuclidChecked | DivUnsigned, 1) => return Some(lhs),
        (Mul | MulChecked | And, 0) => return Some(rhs),
        (And, 1) if is_comparison(ssa, lhs) => return Some(lhs),
        (Xor, 1) if is_comparison(ssa, lhs) => {
            let tested = ssa.tested_by(lhs);
            return compare(ssa, inst, ssa.negated(tested));
        }
        (Sub, 1..) => (Add, -bits),
        (SubChecked, 1..) => (AddChecked, -bits),
        // Euclidean division by a positive number rounds down, as an arithmetic shift does.
        (DivEuclid | DivEuclidChecked, _) if is_power_of_two => (ShiftRight, bits.trailing_zeros().into()),
        (DivUnsigned, _) if is_power_of_two => (ShiftRightUnsigned, bits.trailing_zeros().into()),
        (RemEuclid | RemUnsigned, _) if is_power_of_two => (And, bits - 1),
        (DivChecked, 1..) => (Div, bits),
        (DivEuclidChecked, 1..) => (DivEuclid, bits),
        _ => return None,
    };
    inst.op = Op::Binary(op);
    inst.args[1] = ssa.constant(ty, bits);
    None
}

fn is_comparison(ssa: &Ssa, var: Var) -> bool {
    matches!(ssa.origin(var), Some((Op::Compare(_), ..)))
}

/// Makes `inst` compute `comparison`.
fn compare(ssa: &mut Ssa, inst: &mut Inst, mut comparison: Comparison) -> Option<Var> {
    let Comparison { condition, lhs, rhs } = comparison;
    let ty = ssa.code.type_of(lhs);
    let cells = match (ssa.bits(lhs), ssa.bits(rhs)) {
        (Some(lhs), Some(rhs)) => Some((ty.cell(lhs), ty.cell(rhs))),
        _ => (lhs == rhs && !ty.is_float()).then_some((0, 0)),
    };
    if let Some((lhs, rhs)) = cells {
        return Some(ssa.constant(Type::I32, condition.holds(ty, lhs, rhs).into()));
    }
    match (condition, ssa.bits(rhs)) {
        (Condition::Ne, Some(0)) | (Condition::Eq, Some(1)) if is_comparison(ssa, lhs) => return Some(lhs),
        (Condition::Eq, Some(0)) | (Condition::Ne, Some(1)) if is_comparison(ssa, lhs) => {
            let tested = ssa.tested_by(lhs);
            comparison = ssa.negated(tested);
        }
        (_, Some(_)) if ty.is_reference() => comparison.rhs = ssa.constant(ty, 0),
        _ => {}
    }
    *inst = Inst::new(Op::Compare(comparison.condition), &[comparison.lhs, comparison.rhs], &inst.results);
    None
}
