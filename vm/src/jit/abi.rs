//! How compiled code is called.
//!
//! A routine takes its parameters and gives its results and then a status, in registers as far as they go. A status
//! other than zero means that the thread holds a failure, and the results mean nothing. The thread itself is always in
//! Cranelift's pinned register. Rust passes values in *cells*: consecutive words, with narrow values in the low half.

use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Value, types};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use svm_bytecode::{Signature, Type};

use crate::heap::WORD;

pub(super) const POINTER: ir::Type = types::I64;
pub(super) const STATUS: ir::Type = types::I32;

pub(super) fn machine_type(ty: Type) -> ir::Type {
    match ty {
        Type::I32 => types::I32,
        Type::I64 => types::I64,
        Type::F32 => types::F32,
        Type::F64 => types::F64,
        Type::Any | Type::Ref(_) => POINTER,
    }
}

/// `signature` without its classes, so that routines of one machine signature can share a stub.
pub(super) fn erased(signature: &Signature) -> Signature {
    let erase = |types: &[Type]| types.iter().map(|&ty| if ty.is_reference() { Type::I64 } else { ty }).collect();
    Signature { params: erase(&signature.params), results: erase(&signature.results) }
}

pub(super) fn signature(
    convention: CallConv,
    params: impl IntoIterator<Item = ir::Type>,
    results: impl IntoIterator<Item = ir::Type>,
) -> ir::Signature {
    ir::Signature {
        params: params.into_iter().map(AbiParam::new).collect(),
        returns: results.into_iter().map(AbiParam::new).collect(),
        call_conv: convention,
    }
}

pub(super) fn routine_signature(routine: &Signature) -> ir::Signature {
    let machine_types = |types: &[Type]| types.iter().copied().map(machine_type).collect::<Vec<_>>();
    signature(
        CallConv::Tail,
        machine_types(&routine.params),
        machine_types(&routine.results).into_iter().chain([STATUS]),
    )
}

/// The code for a loop takes the interpreter's frame, and gives the status of a `LoopExit`.
pub(super) fn loop_signature() -> ir::Signature {
    signature(CallConv::Tail, [POINTER], [STATUS])
}

pub(super) fn load_cells(builder: &mut FunctionBuilder<'_>, cells: Value, types: &[Type]) -> Vec<Value> {
    let load = |(index, &ty)| builder.ins().load(machine_type(ty), MemFlagsData::trusted(), cells, cell_offset(index));
    types.iter().enumerate().map(load).collect()
}

pub(super) fn store_cells(builder: &mut FunctionBuilder<'_>, cells: Value, values: &[Value]) {
    for (index, &value) in values.iter().enumerate() {
        builder.ins().store(MemFlagsData::trusted(), value, cells, cell_offset(index));
    }
}

pub(super) fn cell_offset(index: usize) -> i32 {
    (index * WORD) as i32
}

/// A stack slot of `count` cells.
pub(super) fn cell_slot(count: usize) -> ir::StackSlotData {
    ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, (count * WORD) as u32, WORD.ilog2() as u8)
}
