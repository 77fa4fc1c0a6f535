//! How compiled code is called, and all that it knows of the runtime's layout.
//!
//! A routine takes its parameters and gives its results and then a status, in registers as far as they go. A status
//! other than zero means that the thread holds a failure, and the results mean nothing. The thread itself is always in
//! Cranelift's pinned register. Rust passes values in *cells*: consecutive words, with narrow values in the low half.

use std::mem::offset_of;

use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Value, types};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use svm_bytecode::{ClassId, Signature, Storage, Type};

pub(super) use crate::ffi::C_STACK;
pub(super) use crate::heap::WORD;
use crate::heap::{self, CLASS_BY_WORDS, LARGEST_CELL, Object, Run, SizeClass, Slot};
use crate::runtime::{WorkerSignals, leases};
use crate::thread::Thread;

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

const fn word_at(offset: usize) -> Slot {
    Slot { offset: offset as u32, storage: Storage::Full(Type::I64) }
}

/// The fields of a [`Thread`].
pub(super) mod thread {
    use super::*;

    pub const STACK_LIMIT: Slot = word_at(offset_of!(Thread, stack_limit));
    /// The address of the first [run](super::run) of the thread's allocator.
    pub const ALLOCATOR: Slot = word_at(Thread::ALLOCATOR_OFFSET);
    pub const SIGNALS: Slot = word_at(Thread::SIGNALS_OFFSET);
    pub const TERM: Slot = Slot { offset: offset_of!(Thread, term) as u32, storage: Storage::Full(Type::I32) };
    pub const EXCEPTION: Slot = word_at(offset_of!(Thread, exception));
    pub const HELPER_RESULT: Slot = word_at(offset_of!(Thread, helper_result));
    pub const FLAG: Slot = Slot { offset: offset_of!(Thread, flag) as u32, storage: Storage::U8 };
}

/// The fields of a worker's [`WorkerSignals`].
pub(super) mod signals {
    use super::*;

    pub const ATTENTION: Slot = Slot { offset: offset_of!(WorkerSignals, attention) as u32, storage: Storage::U8 };
    pub const ACTIVITY: Slot =
        Slot { offset: offset_of!(WorkerSignals, activity) as u32, storage: Storage::Full(Type::I32) };
}

/// An allocator starts with an array of [`Run`]s, one for each size class.
pub(super) mod run {
    use super::*;

    pub const SIZE: usize = size_of::<Run>();
    pub const CURSOR: Slot = word_at(offset_of!(Run, cursor));
    pub const LIMIT: Slot = word_at(offset_of!(Run, limit));
    pub const CELL_SIZE: Slot = word_at(offset_of!(Run, cell_size));
    /// A larger object does not come from a run.
    pub const MOST_WORDS: usize = LARGEST_CELL / WORD;
    /// An entry of the [`index_table`].
    pub const INDEX: Slot = Slot { offset: 0, storage: Storage::U8 };

    /// The address of a table that has, for each size in words, the index of its run.
    pub fn index_table() -> usize {
        CLASS_BY_WORDS.as_ptr() as usize
    }

    /// The offset of the run for objects of so many `bytes`, and the size of its cells.
    pub fn for_size(bytes: usize) -> Option<(usize, usize)> {
        SizeClass::of(bytes).map(|size_class| (size_class.index() * SIZE, size_class.cell_size()))
    }
}

/// A stripe of the [`Leases`](leases::Leases).
pub(super) mod stripe {
    use super::*;

    pub const WHOLE: Slot = word_at(0);
    pub const VERSION: Slot = Slot { offset: 0, storage: Storage::Full(Type::I32) };
    pub const HOLDER: Slot = Slot { offset: leases::HOLDER_OFFSET as u32, storage: Storage::Full(Type::I32) };
    /// The number of a value's stripe is `(object + index) >> SHIFT & MASK`.
    pub const SHIFT: i64 = leases::STRIPE_WIDTH.ilog2() as i64;
    pub const MASK: i64 = leases::STRIPES as i64 - 1;
}

/// The header of an [`Object`].
pub(super) mod header {
    use super::*;

    pub const WHOLE: Slot = word_at(0);
    pub const FLAGS: Slot = Slot { offset: 0, storage: Storage::U8 };
    pub const TAG_AND_FLAGS: Slot = Slot { offset: 0, storage: Storage::Full(Type::I32) };
    pub const LENGTH: Slot = Slot { offset: heap::LENGTH_OFFSET as u32, storage: Storage::Full(Type::I32) };
    pub const TAG_SHIFT: i64 = heap::TAG_SHIFT as i64;
    pub const OLD: i64 = heap::flag::OLD as i64;
    pub const WATCHED: i64 = heap::flag::WATCHED as i64;

    /// Read in place of void's header: it has no class and no elements.
    pub static OF_VOID: u64 = 0;

    pub fn tag_of(class: ClassId) -> i64 {
        Object::tag_of(class).into()
    }

    /// The header of a new object, before its length is added.
    pub fn without_length(class: ClassId) -> i64 {
        Object::header(class) as i64
    }
}
