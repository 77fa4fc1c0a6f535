//! Arithmetic, conversions and comparisons. `svm_bytecode`'s `evaluate` functions define what these must give.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use svm_bytecode::{BinaryOp, Condition, Conversion, Type, UnaryOp};

use super::activation::Failures;
use super::division::{signed_division, unsigned_division};
use super::emitter::Emitter;
use crate::jit::abi::machine_type;
use crate::jit::helpers::Check;

pub(super) fn unary(code: &mut Emitter, op: UnaryOp, ty: Type, a: Value) -> Value {
    let is_float = ty.is_float();
    // On x86-64, `fabs` would make its mask anew in every cycle of a loop.
    if op == UnaryOp::Abs && is_float && cfg!(target_arch = "x86_64") {
        let mask = code.magnitude_mask(ty);
        return code.ins().band(a, mask);
    }
    let ins = code.ins();
    match op {
        UnaryOp::Negate if is_float => ins.fneg(a),
        UnaryOp::Negate => ins.ineg(a),
        UnaryOp::Abs if is_float => ins.fabs(a),
        UnaryOp::Abs => ins.iabs(a),
        UnaryOp::Sqrt => ins.sqrt(a),
        UnaryOp::Floor => ins.floor(a),
        UnaryOp::Ceiling => ins.ceil(a),
        UnaryOp::Truncate => ins.trunc(a),
        UnaryOp::Nearest => ins.nearest(a),
        UnaryOp::LeadingZeros => ins.clz(a),
        UnaryOp::TrailingZeros => ins.ctz(a),
        UnaryOp::CountOnes => ins.popcnt(a),
    }
}

pub(super) fn binary(code: &mut Emitter, failures: &mut Failures, op: BinaryOp, ty: Type, a: Value, b: Value) -> Value {
    use BinaryOp as B;
    let ins = code.ins();
    match op {
        B::Add if ty.is_float() => ins.fadd(a, b),
        B::Sub if ty.is_float() => ins.fsub(a, b),
        B::Mul if ty.is_float() => ins.fmul(a, b),
        B::Div if ty.is_float() => ins.fdiv(a, b),
        B::Add => ins.iadd(a, b),
        B::Sub => ins.isub(a, b),
        B::Mul => multiply(code, a, b),
        B::And => ins.band(a, b),
        B::Or => ins.bor(a, b),
        B::Xor => ins.bxor(a, b),
        B::ShiftLeft => ins.ishl(a, b),
        B::ShiftRight => ins.sshr(a, b),
        B::ShiftRightUnsigned => ins.ushr(a, b),
        B::RotateLeft => ins.rotl(a, b),
        B::Div | B::Rem | B::DivEuclid | B::RemEuclid | B::DivChecked | B::DivEuclidChecked => {
            signed_division(code, failures, op, ty, a, b)
        }
        B::DivUnsigned | B::RemUnsigned => unsigned_division(code, failures, op, ty, a, b),
        B::AddOverflows | B::SubOverflows | B::MulOverflows => {
            let (_, overflows) = with_overflow(code, op, ty, a, b);
            code.ins().uextend(machine_type(ty), overflows)
        }
        B::AddChecked
        | B::SubChecked
        | B::MulChecked
        | B::AddUnsignedChecked
        | B::SubUnsignedChecked
        | B::MulUnsignedChecked => {
            let (result, overflows) = with_overflow(code, op, ty, a, b);
            failures.trap_if(code, overflows, Check::Overflow, None, None);
            result
        }
    }
}

pub(super) fn multiply(code: &mut Emitter, a: Value, b: Value) -> Value {
    match code.known_integer(b).filter(|&factor| factor > 0 && factor.count_ones() == 1) {
        Some(1) => a,
        Some(power) => code.ins().ishl_imm_u(a, i64::from(power.ilog2())),
        None => code.ins().imul(a, b),
    }
}

/// The wrapped result, and whether it has overflowed.
fn with_overflow(code: &mut Emitter, op: BinaryOp, ty: Type, a: Value, b: Value) -> (Value, Value) {
    use BinaryOp as B;
    let step = match (op, code.known_integer(b).filter(|&b| b != least(ty))) {
        (B::AddChecked, step) => step,
        (B::SubChecked, step) => step.map(|step| -step),
        _ => None,
    };
    // Cranelift fuses a comparison with its branch, but reads an overflow flag into a register first.
    if let Some(step) = step {
        let (condition, bound) =
            if step < 0 { (IntCC::SignedLessThan, least(ty)) } else { (IntCC::SignedGreaterThan, !least(ty)) };
        let (bound, step) = (code.constant(ty, bound - step), code.constant(ty, step));
        return (code.ins().iadd(a, step), code.ins().icmp(condition, a, bound));
    }
    let ins = code.ins();
    match op {
        B::AddChecked | B::AddOverflows => ins.sadd_overflow(a, b),
        B::SubChecked | B::SubOverflows => ins.ssub_overflow(a, b),
        B::MulChecked | B::MulOverflows => ins.smul_overflow(a, b),
        B::AddUnsignedChecked => ins.uadd_overflow(a, b),
        B::SubUnsignedChecked => ins.usub_overflow(a, b),
        _ => ins.umul_overflow(a, b),
    }
}

pub(super) fn convert(code: &mut Emitter, conversion: Conversion, a: Value, from: Type, to: Type) -> Value {
    let (target, is_signed) = (machine_type(to), conversion == Conversion::Signed);
    let ins = code.ins();
    match (from, to) {
        _ if conversion == Conversion::Bits => ins.bitcast(target, MemFlagsData::new(), a),
        (Type::I32, Type::I64) if is_signed => ins.sextend(target, a),
        (Type::I32, Type::I64) => ins.uextend(target, a),
        (Type::I64, Type::I32) => ins.ireduce(target, a),
        (Type::F32, Type::F64) => ins.fpromote(target, a),
        (Type::F64, Type::F32) => ins.fdemote(target, a),
        _ if to.is_float() && is_signed => ins.fcvt_from_sint(target, a),
        _ if to.is_float() => ins.fcvt_from_uint(target, a),
        _ if is_signed => ins.fcvt_to_sint_sat(target, a),
        _ => ins.fcvt_to_uint_sat(target, a),
    }
}

pub(super) fn compare(code: &mut Emitter, condition: Condition, ty: Type, a: Value, b: Value) -> Value {
    let (integers, floats) = match condition {
        Condition::Eq => (IntCC::Equal, FloatCC::Equal),
        Condition::Ne => (IntCC::NotEqual, FloatCC::NotEqual),
        Condition::Lt => (IntCC::SignedLessThan, FloatCC::LessThan),
        Condition::Le => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Condition::Gt => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Condition::Ge => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        Condition::LtU => (IntCC::UnsignedLessThan, FloatCC::UnorderedOrLessThan),
        Condition::LeU => (IntCC::UnsignedLessThanOrEqual, FloatCC::UnorderedOrLessThanOrEqual),
        Condition::GtU => (IntCC::UnsignedGreaterThan, FloatCC::UnorderedOrGreaterThan),
        Condition::GeU => (IntCC::UnsignedGreaterThanOrEqual, FloatCC::UnorderedOrGreaterThanOrEqual),
    };
    if ty.is_float() { code.ins().fcmp(floats, a, b) } else { code.ins().icmp(integers, a, b) }
}

/// The least value of a signed integer type.
pub(super) fn least(ty: Type) -> i64 {
    if ty == Type::I32 { i32::MIN.into() } else { i64::MIN }
}
