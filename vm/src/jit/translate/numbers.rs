//! Arithmetic, conversions and comparisons. `svm_bytecode`'s `evaluate` functions define what these must give.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use svm_bytecode::{BinaryOp, Condition, Conversion, Reg, Type, UnaryOp};

use super::Translator;
use crate::jit::abi::machine_type;
use crate::jit::helpers::Check;

impl Translator<'_, '_> {
    /// All the bits of a float but its sign. It is made on entry, where `fabs` would make it in every cycle of a loop.
    fn magnitude_mask(&mut self, ty: Type) -> Value {
        let is_single = ty == Type::F32;
        *self.magnitude_masks[usize::from(is_single)].get_or_insert_with(|| {
            let entry = self.builder.func.layout.entry_block().expect("translation starts in the entry block");
            let mut cursor = FuncCursor::new(self.builder.func).at_first_insertion_point(entry);
            if is_single {
                cursor.ins().f32const(Ieee32::with_bits(u32::MAX >> 1))
            } else {
                cursor.ins().f64const(Ieee64::with_bits(u64::MAX >> 1))
            }
        })
    }

    pub(super) fn unary(&mut self, op: UnaryOp, src: Reg) -> Value {
        let (a, is_float) = (self.get(src), self.type_of(src).is_float());
        if op == UnaryOp::Abs && is_float && cfg!(target_arch = "x86_64") {
            let mask = self.magnitude_mask(self.type_of(src));
            return self.builder.ins().band(a, mask);
        }
        let ins = self.builder.ins();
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

    pub(super) fn binary(&mut self, op: BinaryOp, lhs: Reg, b: Value) -> Value {
        use BinaryOp as B;
        let (a, ty) = (self.get(lhs), self.type_of(lhs));
        let ins = self.builder.ins();
        match op {
            B::Add if ty.is_float() => ins.fadd(a, b),
            B::Sub if ty.is_float() => ins.fsub(a, b),
            B::Mul if ty.is_float() => ins.fmul(a, b),
            B::Div if ty.is_float() => ins.fdiv(a, b),
            B::Add => ins.iadd(a, b),
            B::Sub => ins.isub(a, b),
            B::Mul => self.multiply(a, b),
            B::And => ins.band(a, b),
            B::Or => ins.bor(a, b),
            B::Xor => ins.bxor(a, b),
            B::ShiftLeft => ins.ishl(a, b),
            B::ShiftRight => ins.sshr(a, b),
            B::ShiftRightUnsigned => ins.ushr(a, b),
            B::RotateLeft => ins.rotl(a, b),
            B::Div | B::Rem | B::DivEuclid | B::RemEuclid | B::DivChecked | B::DivEuclidChecked => {
                self.signed_division(op, ty, a, b)
            }
            B::DivUnsigned | B::RemUnsigned => self.unsigned_division(op, ty, a, b),
            B::AddOverflows | B::SubOverflows | B::MulOverflows => {
                let (_, overflows) = self.with_overflow(op, ty, a, b);
                self.builder.ins().uextend(machine_type(ty), overflows)
            }
            B::AddChecked
            | B::SubChecked
            | B::MulChecked
            | B::AddUnsignedChecked
            | B::SubUnsignedChecked
            | B::MulUnsignedChecked => {
                let (result, overflows) = self.with_overflow(op, ty, a, b);
                self.trap_if(overflows, Check::Overflow, None, None);
                result
            }
        }
    }

    pub(super) fn multiply(&mut self, a: Value, b: Value) -> Value {
        match self.known_integer(b).filter(|&factor| factor > 0 && factor.count_ones() == 1) {
            Some(1) => a,
            Some(power) => self.builder.ins().ishl_imm_u(a, i64::from(power.ilog2())),
            None => self.builder.ins().imul(a, b),
        }
    }

    /// The wrapped result, and whether it has overflowed.
    fn with_overflow(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> (Value, Value) {
        use BinaryOp as B;
        let step = match (op, self.known_integer(b).filter(|&b| b != least(ty))) {
            (B::AddChecked, step) => step,
            (B::SubChecked, step) => step.map(|step| -step),
            _ => None,
        };
        // Cranelift fuses a comparison with its branch, but reads an overflow flag into a register first.
        if let Some(step) = step {
            let (condition, bound) =
                if step < 0 { (IntCC::SignedLessThan, least(ty)) } else { (IntCC::SignedGreaterThan, !least(ty)) };
            let (bound, step) = (self.constant(ty, bound - step), self.constant(ty, step));
            return (self.builder.ins().iadd(a, step), self.builder.ins().icmp(condition, a, bound));
        }
        let ins = self.builder.ins();
        match op {
            B::AddChecked | B::AddOverflows => ins.sadd_overflow(a, b),
            B::SubChecked | B::SubOverflows => ins.ssub_overflow(a, b),
            B::MulChecked | B::MulOverflows => ins.smul_overflow(a, b),
            B::AddUnsignedChecked => ins.uadd_overflow(a, b),
            B::SubUnsignedChecked => ins.usub_overflow(a, b),
            _ => ins.umul_overflow(a, b),
        }
    }

    pub(super) fn convert(&mut self, conversion: Conversion, src: Reg, to: Type) -> Value {
        let (a, from, target) = (self.get(src), self.type_of(src), machine_type(to));
        let is_signed = conversion == Conversion::Signed;
        let ins = self.builder.ins();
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

    pub(super) fn compare(&mut self, condition: Condition, lhs: Reg, b: Value) -> Value {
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
        let a = self.get(lhs);
        if self.type_of(lhs).is_float() {
            self.builder.ins().fcmp(floats, a, b)
        } else {
            self.builder.ins().icmp(integers, a, b)
        }
    }
}

/// The least value of a signed integer type.
pub(super) fn least(ty: Type) -> i64 {
    if ty == Type::I32 { i32::MIN.into() } else { i64::MIN }
}
