//! Integer division: its checks, its Euclidean form, and multiplying in its place where the divisor is known.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use svm_bytecode::{BinaryOp, Type};

use super::Translator;
use super::numbers::least;
use crate::jit::abi::machine_type;
use crate::jit::helpers::Check;

impl Translator<'_, '_> {
    pub(super) fn unsigned_division(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Value {
        let is_remainder = op == BinaryOp::RemUnsigned;
        let divisor = self.known_integer(b).map(|divisor| ty.cell(divisor)).filter(|&divisor| divisor != 0);
        let quotient = match divisor {
            Some(power) if power.is_power_of_two() && is_remainder => {
                return self.builder.ins().band_imm_u(a, (power - 1) as i64);
            }
            Some(power) if power.is_power_of_two() => self.builder.ins().ushr_imm_u(a, i64::from(power.ilog2())),
            // The high half of the product with 2^64 / divisor, rounded up, is exact for every 32-bit dividend.
            Some(divisor) if ty == Type::I32 => {
                let (wide, reciprocal) =
                    (self.builder.ins().uextend(types::I64, a), self.word((u64::MAX / divisor + 1) as usize));
                let quotient = self.builder.ins().umulhi(wide, reciprocal);
                self.builder.ins().ireduce(types::I32, quotient)
            }
            _ => {
                if divisor.is_none() {
                    self.check_divisor(b);
                }
                return if is_remainder { self.builder.ins().urem(a, b) } else { self.builder.ins().udiv(a, b) };
            }
        };
        if is_remainder { self.remainder(a, b, quotient) } else { quotient }
    }

    fn remainder(&mut self, a: Value, b: Value, quotient: Value) -> Value {
        let product = self.builder.ins().imul(quotient, b);
        self.builder.ins().isub(a, product)
    }

    /// Rounds down, by a 32-bit `divisor` above 1. Complementing a negative dividend, and its quotient, sees to that.
    fn floor_by_constant(&mut self, a: Value, divisor: u64) -> Value {
        let shift = 32 + (divisor - 1).ilog2();
        let sign = self.builder.ins().sshr_imm_u(a, 31);
        let magnitude = self.builder.ins().bxor(a, sign);
        let wide = self.builder.ins().uextend(types::I64, magnitude);
        let product = self.builder.ins().imul_imm_u(wide, (1u64 << shift).div_ceil(divisor) as i64);
        let quotient = self.builder.ins().ushr_imm_u(product, i64::from(shift));
        let quotient = self.builder.ins().ireduce(types::I32, quotient);
        self.builder.ins().bxor(quotient, sign)
    }

    fn divide_towards_zero(&mut self, is_remainder: bool, ty: Type, a: Value, b: Value) -> Value {
        let Some(divisor) = self.known_integer(b).filter(|&divisor| divisor > 1 && ty == Type::I32) else {
            return if is_remainder { self.builder.ins().srem(a, b) } else { self.builder.ins().sdiv(a, b) };
        };
        // The reciprocal is always too large, so every negative dividend gives a quotient that is 1 too low.
        let shift = 32 + (divisor - 1).ilog2();
        let (wide, sign) = (self.builder.ins().sextend(types::I64, a), self.builder.ins().sshr_imm_u(a, 31));
        let product = self.builder.ins().imul_imm_u(wide, (1 << shift) / divisor + 1);
        let floor = self.builder.ins().sshr_imm_u(product, i64::from(shift));
        let floor = self.builder.ins().ireduce(types::I32, floor);
        let quotient = self.builder.ins().isub(floor, sign);
        if is_remainder { self.remainder(a, b, quotient) } else { quotient }
    }

    fn check_divisor(&mut self, divisor: Value) {
        let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, divisor, 0);
        self.trap_if(is_zero, Check::ZeroDivide, None, None);
    }

    pub(super) fn signed_division(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Value {
        if self.known_integer(b).is_some_and(|divisor| divisor != 0 && divisor != -1) {
            return self.divide(op, ty, a, b);
        }
        // The processor traps on a divisor of 0, and may on one of -1. One comparison finds both.
        let done = self.builder.create_block();
        let result = self.builder.append_block_param(done, machine_type(ty));
        let successor = self.builder.ins().iadd_imm_s(b, 1);
        let is_awkward = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, successor, 2);
        self.leave_if(is_awkward, |this| {
            this.check_divisor(b);
            if matches!(op, BinaryOp::DivChecked | BinaryOp::DivEuclidChecked) {
                let least = this.constant(ty, least(ty));
                let overflows = this.builder.ins().icmp(IntCC::Equal, a, least);
                this.trap_if(overflows, Check::Overflow, None, None);
            }
            let is_remainder = matches!(op, BinaryOp::Rem | BinaryOp::RemEuclid);
            let value = if is_remainder { this.constant(ty, 0) } else { this.builder.ins().ineg(a) };
            this.builder.ins().jump(done, &[value.into()]);
        });
        let value = self.divide(op, ty, a, b);
        self.builder.ins().jump(done, &[value.into()]);
        self.enter(done);
        result
    }

    /// A signed division by something other than 0 and -1.
    fn divide(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Value {
        if matches!(op, BinaryOp::Div | BinaryOp::DivChecked | BinaryOp::Rem) {
            return self.divide_towards_zero(op == BinaryOp::Rem, ty, a, b);
        }
        let is_remainder = op == BinaryOp::RemEuclid;
        if let Some(power) = self.known_integer(b).filter(|&divisor| divisor > 0 && divisor.count_ones() == 1) {
            let ins = self.builder.ins();
            return if is_remainder {
                ins.band_imm_s(a, power - 1)
            } else {
                ins.sshr_imm_u(a, i64::from(power.ilog2()))
            };
        }
        if let Some(divisor) = self.known_integer(b).filter(|&divisor| divisor > 0 && ty == Type::I32) {
            let quotient = self.floor_by_constant(a, divisor as u64);
            return if is_remainder { self.remainder(a, b, quotient) } else { quotient };
        }
        // A negative remainder takes one more divisor from the quotient.
        let sign_bit = i64::from(machine_type(ty).bits() - 1);
        let quotient = self.builder.ins().sdiv(a, b);
        let remainder = self.remainder(a, b, quotient);
        let if_negative = self.builder.ins().sshr_imm_u(remainder, sign_bit);
        let divisor_sign = self.builder.ins().sshr_imm_u(b, sign_bit);
        let divisor_sign = self.builder.ins().bor_imm_u(divisor_sign, 1);
        if is_remainder {
            let magnitude = self.builder.ins().imul(b, divisor_sign);
            let correction = self.builder.ins().band(magnitude, if_negative);
            self.builder.ins().iadd(remainder, correction)
        } else {
            let correction = self.builder.ins().band(divisor_sign, if_negative);
            self.builder.ins().isub(quotient, correction)
        }
    }
}
