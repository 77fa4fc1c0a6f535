//! Integer division: its checks, its Euclidean form, and multiplying in its place where the divisor is known.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use svm_bytecode::{BinaryOp, Type};

use super::activation::Failures;
use super::emitter::Emitter;
use super::numbers::least;
use crate::jit::abi::machine_type;
use crate::jit::helpers::Check;

pub(super) fn unsigned_division(
    code: &mut Emitter,
    failures: &mut Failures,
    op: BinaryOp,
    ty: Type,
    a: Value,
    b: Value,
) -> Value {
    let is_remainder = op == BinaryOp::RemUnsigned;
    let divisor = code.known_integer(b).map(|divisor| ty.cell(divisor)).filter(|&divisor| divisor != 0);
    let quotient = match divisor {
        Some(power) if power.is_power_of_two() && is_remainder => {
            return code.ins().band_imm_u(a, (power - 1) as i64);
        }
        Some(power) if power.is_power_of_two() => code.ins().ushr_imm_u(a, i64::from(power.ilog2())),
        // The high half of the product with 2^64 / divisor, rounded up, is exact for every 32-bit dividend.
        Some(divisor) if ty == Type::I32 => {
            let (wide, reciprocal) = (code.ins().uextend(types::I64, a), code.word((u64::MAX / divisor + 1) as usize));
            let quotient = code.ins().umulhi(wide, reciprocal);
            code.ins().ireduce(types::I32, quotient)
        }
        _ => {
            if divisor.is_none() {
                check_divisor(code, failures, b);
            }
            return if is_remainder { code.ins().urem(a, b) } else { code.ins().udiv(a, b) };
        }
    };
    if is_remainder { remainder(code, a, b, quotient) } else { quotient }
}

fn remainder(code: &mut Emitter, a: Value, b: Value, quotient: Value) -> Value {
    let product = code.ins().imul(quotient, b);
    code.ins().isub(a, product)
}

/// Divides by a 32-bit `divisor` above 1, and rounds down. For a negative `a`, that is `!(!a / divisor)`.
fn floor_by_constant(code: &mut Emitter, a: Value, divisor: u64) -> Value {
    let shift = 32 + (divisor - 1).ilog2();
    let sign = code.ins().sshr_imm_u(a, 31);
    let magnitude = code.ins().bxor(a, sign);
    let wide = code.ins().uextend(types::I64, magnitude);
    let product = code.ins().imul_imm_u(wide, (1u64 << shift).div_ceil(divisor) as i64);
    let quotient = code.ins().ushr_imm_u(product, i64::from(shift));
    let quotient = code.ins().ireduce(types::I32, quotient);
    code.ins().bxor(quotient, sign)
}

fn divide_towards_zero(code: &mut Emitter, is_remainder: bool, ty: Type, a: Value, b: Value) -> Value {
    let Some(divisor) = code.known_integer(b).filter(|&divisor| divisor > 1 && ty == Type::I32) else {
        return if is_remainder { code.ins().srem(a, b) } else { code.ins().sdiv(a, b) };
    };
    // The reciprocal is rounded up, so a negative dividend gives 1 less than its quotient. Taking away -1 mends that.
    let shift = 32 + (divisor - 1).ilog2();
    let (wide, sign) = (code.ins().sextend(types::I64, a), code.ins().sshr_imm_u(a, 31));
    let product = code.ins().imul_imm_u(wide, (1 << shift) / divisor + 1);
    let floor = code.ins().sshr_imm_u(product, i64::from(shift));
    let floor = code.ins().ireduce(types::I32, floor);
    let quotient = code.ins().isub(floor, sign);
    if is_remainder { remainder(code, a, b, quotient) } else { quotient }
}

fn check_divisor(code: &mut Emitter, failures: &mut Failures, divisor: Value) {
    let is_zero = code.ins().icmp_imm_s(IntCC::Equal, divisor, 0);
    failures.trap_if(code, is_zero, Check::ZeroDivide, None, None);
}

pub(super) fn signed_division(
    code: &mut Emitter,
    failures: &mut Failures,
    op: BinaryOp,
    ty: Type,
    a: Value,
    b: Value,
) -> Value {
    if code.known_integer(b).is_some_and(|divisor| divisor != 0 && divisor != -1) {
        return divide(code, op, ty, a, b);
    }
    // The processor traps on a divisor of 0, and may on one of -1. One comparison finds both.
    let done = code.create_block();
    let result = code.append_block_param(done, machine_type(ty));
    let successor = code.ins().iadd_imm_s(b, 1);
    let is_awkward = code.ins().icmp_imm_u(IntCC::UnsignedLessThan, successor, 2);
    code.leave_if(is_awkward, |code| {
        check_divisor(code, failures, b);
        if matches!(op, BinaryOp::DivChecked | BinaryOp::DivEuclidChecked) {
            let least = code.constant(ty, least(ty));
            let overflows = code.ins().icmp(IntCC::Equal, a, least);
            failures.trap_if(code, overflows, Check::Overflow, None, None);
        }
        let is_remainder = matches!(op, BinaryOp::Rem | BinaryOp::RemEuclid);
        let value = if is_remainder { code.constant(ty, 0) } else { code.ins().ineg(a) };
        code.jump(done, &[value]);
    });
    let value = divide(code, op, ty, a, b);
    code.jump(done, &[value]);
    code.enter(done);
    result
}

/// A signed division by something other than 0 and -1.
fn divide(code: &mut Emitter, op: BinaryOp, ty: Type, a: Value, b: Value) -> Value {
    if matches!(op, BinaryOp::Div | BinaryOp::DivChecked | BinaryOp::Rem) {
        return divide_towards_zero(code, op == BinaryOp::Rem, ty, a, b);
    }
    let is_remainder = op == BinaryOp::RemEuclid;
    if let Some(power) = code.known_integer(b).filter(|&divisor| divisor > 0 && divisor.count_ones() == 1) {
        let ins = code.ins();
        return if is_remainder { ins.band_imm_s(a, power - 1) } else { ins.sshr_imm_u(a, i64::from(power.ilog2())) };
    }
    if let Some(divisor) = code.known_integer(b).filter(|&divisor| divisor > 0 && ty == Type::I32) {
        let quotient = floor_by_constant(code, a, divisor as u64);
        return if is_remainder { remainder(code, a, b, quotient) } else { quotient };
    }
    // If the remainder is negative, add the divisor's magnitude to it, and move the quotient by 1 to match.
    let sign_bit = i64::from(machine_type(ty).bits() - 1);
    let quotient = code.ins().sdiv(a, b);
    let remainder = remainder(code, a, b, quotient);
    let if_negative = code.ins().sshr_imm_u(remainder, sign_bit);
    let divisor_sign = code.ins().sshr_imm_u(b, sign_bit);
    let divisor_sign = code.ins().bor_imm_u(divisor_sign, 1);
    if is_remainder {
        let magnitude = code.ins().imul(b, divisor_sign);
        let correction = code.ins().band(magnitude, if_negative);
        code.ins().iadd(remainder, correction)
    } else {
        let correction = code.ins().band(divisor_sign, if_negative);
        code.ins().isub(quotient, correction)
    }
}
