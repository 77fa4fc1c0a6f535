//! Moves values between a module's registers and C's types.

use std::ffi::c_char;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Value, types};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use svm_bytecode::ForeignType;

use super::convention::register_type;
use crate::jit::abi::{self, POINTER};
use crate::long_double::{LONG_DOUBLE, LongDouble};

/// C's memory may be unaligned, and may be any memory at all.
const ANYWHERE: MemFlagsData = MemFlagsData::new().with_notrap();

/// Writes code that speaks C's calling `convention`.
pub(in crate::jit) struct Marshal<'a, 'f> {
    pub builder: &'a mut FunctionBuilder<'f>,
    pub convention: CallConv,
}

pub(super) fn long_double() -> LongDouble {
    LONG_DOUBLE.expect("a prototype that has one is refused when it is linked")
}

impl Marshal<'_, '_> {
    /// The address of new room for a value of any type.
    pub(super) fn temporary(&mut self) -> Value {
        let slot = self.builder.create_sized_stack_slot(ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, 16, 4));
        self.builder.ins().stack_addr(POINTER, slot, 0)
    }

    pub(super) fn zero(&mut self, ty: ir::Type) -> Value {
        match ty {
            types::F32 => self.builder.ins().f32const(0.0),
            types::F64 => self.builder.ins().f64const(0.0),
            _ => self.builder.ins().iconst(ty, 0),
        }
    }

    pub(super) fn zeros(&mut self, ty: ForeignType) -> Vec<Value> {
        ty.registers().map(|register| self.zero(abi::machine_type(register))).collect()
    }

    /// A register as C expects to receive it.
    pub(super) fn export(&mut self, ty: ForeignType, value: Value) -> Value {
        self.import(if ty == ForeignType::Char && c_char::MIN != 0 { ForeignType::I8 } else { ty }, value)
    }

    /// A register from C, which leaves the bits above a narrow type undefined.
    pub(super) fn import(&mut self, ty: ForeignType, value: Value) -> Value {
        let Some(narrow) = narrow_type(ty) else { return value };
        let value = self.builder.ins().ireduce(narrow, value);
        self.widen(ty, value)
    }

    fn widen(&mut self, ty: ForeignType, narrow: Value) -> Value {
        let is_bool = ty == ForeignType::Bool;
        let narrow = if is_bool { self.builder.ins().icmp_imm_u(IntCC::NotEqual, narrow, 0) } else { narrow };
        match ty {
            ForeignType::I8 | ForeignType::I16 => self.builder.ins().sextend(types::I32, narrow),
            _ => self.builder.ins().uextend(types::I32, narrow),
        }
    }

    /// The registers for the `ty` at `address`.
    pub(super) fn load(&mut self, ty: ForeignType, address: Value) -> Vec<Value> {
        if ty == ForeignType::LongDouble {
            return self.call_rust(long_double().load as usize, &[address], &[types::F64]);
        }
        let Some(narrow) = narrow_type(ty) else {
            return self.load_parts(ty.registers().map(|_| register_type(ty)), address);
        };
        let value = self.builder.ins().load(narrow, ANYWHERE, address, 0);
        vec![self.widen(ty, value)]
    }

    pub(super) fn store(&mut self, ty: ForeignType, address: Value, registers: &[Value]) {
        if ty == ForeignType::LongDouble {
            self.call_rust(long_double().store as usize, &[address, registers[0]], &[]);
        } else if let Some(narrow) = narrow_type(ty) {
            let value = self.builder.ins().ireduce(narrow, registers[0]);
            self.store_parts(address, &[value]);
        } else {
            self.store_parts(address, registers);
        }
    }

    /// Consecutive values of one type.
    pub(super) fn load_parts(&mut self, types: impl IntoIterator<Item = ir::Type>, address: Value) -> Vec<Value> {
        let load =
            |(index, ty): (i32, ir::Type)| self.builder.ins().load(ty, ANYWHERE, address, index * ty.bytes() as i32);
        (0..).zip(types).map(load).collect()
    }

    pub(super) fn store_parts(&mut self, address: Value, parts: &[Value]) {
        for (index, &part) in (0..).zip(parts) {
            let offset = index * self.builder.func.dfg.value_type(part).bytes() as i32;
            self.builder.ins().store(ANYWHERE, part, address, offset);
        }
    }

    pub(super) fn call_rust(&mut self, function: usize, args: &[Value], results: &[ir::Type]) -> Vec<Value> {
        let params = args.iter().map(|&arg| self.builder.func.dfg.value_type(arg));
        self.call_address(abi::signature(self.convention, params, results.iter().copied()), function, args)
    }

    pub(super) fn call_address(&mut self, signature: ir::Signature, function: usize, args: &[Value]) -> Vec<Value> {
        let signature = self.builder.import_signature(signature);
        let function = self.builder.ins().iconst(POINTER, function as i64);
        let call = self.builder.ins().call_indirect(signature, function, args);
        self.builder.inst_results(call).to_vec()
    }
}

/// The type of a `ty` in memory, if that is narrower than its register.
fn narrow_type(ty: ForeignType) -> Option<ir::Type> {
    match ty.size() {
        1 => Some(types::I8),
        2 => Some(types::I16),
        _ => None,
    }
}
