//! Loads and stores, labelled so that Cranelift knows which of them can affect one another.

use cranelift_codegen::ir::{AliasRegionData, InstBuilder, MemFlagsData, Value, types};
use svm_bytecode::{ClassId, FieldIndex, GlobalId, Storage};

use super::Translator;
use crate::jit::abi::{POINTER, machine_type};

/// Alias analysis takes time for each region, so the many places of a program share this many.
const SHARED_REGIONS: u32 = 29;

/// No memory is in two of these.
#[derive(Clone, Copy)]
pub(super) enum Region {
    Thread,
    Allocator,
    Header,
    Field(ClassId, FieldIndex),
    Elements(ClassId),
    Global(GlobalId),
}

/// For memory that never changes and is always there. Cranelift shares such loads, and moves them out of loops.
pub(super) const CONSTANT: MemFlagsData = MemFlagsData::trusted().with_readonly().with_can_move();

impl Translator<'_, '_> {
    pub(super) fn access(&mut self, region: Region) -> MemFlagsData {
        let user_id = match region {
            Region::Thread => SHARED_REGIONS,
            Region::Allocator => SHARED_REGIONS + 1,
            Region::Header => SHARED_REGIONS + 2,
            Region::Field(class, field) => (class.0 * 7 + 1 + u32::from(field.0)) % SHARED_REGIONS,
            Region::Elements(class) => class.0 * 7 % SHARED_REGIONS,
            Region::Global(global) => global.0 % SHARED_REGIONS,
        };
        let region = self.builder.func.dfg.alias_regions.insert(AliasRegionData { user_id, description: "".into() });
        MemFlagsData::trusted().with_alias_region(Some(region))
    }

    pub(super) fn load(&mut self, region: Region, storage: Storage, base: Value, offset: u32) -> Value {
        let (flags, offset) = (self.access(region), offset as i32);
        let ins = self.builder.ins();
        match storage {
            Storage::U8 => ins.uload8(types::I32, flags, base, offset),
            Storage::I8 => ins.sload8(types::I32, flags, base, offset),
            Storage::U16 => ins.uload16(types::I32, flags, base, offset),
            Storage::I16 => ins.sload16(types::I32, flags, base, offset),
            Storage::Full(ty) => ins.load(machine_type(ty), flags, base, offset),
        }
    }

    pub(super) fn store(&mut self, region: Region, storage: Storage, base: Value, offset: u32, value: Value) {
        let (flags, offset) = (self.access(region), offset as i32);
        let ins = self.builder.ins();
        match storage {
            Storage::U8 | Storage::I8 => ins.istore8(flags, value, base, offset),
            Storage::U16 | Storage::I16 => ins.istore16(flags, value, base, offset),
            Storage::Full(_) => ins.store(flags, value, base, offset),
        };
    }

    /// The word at `offset` in the thread.
    pub(super) fn load_from_thread(&mut self, offset: usize) -> Value {
        let (flags, thread) = (self.access(Region::Thread), self.builder.ins().get_pinned_reg(POINTER));
        self.builder.ins().load(POINTER, flags, thread, offset as i32)
    }

    pub(super) fn store_in_thread(&mut self, offset: usize, word: Value) {
        let (flags, thread) = (self.access(Region::Thread), self.builder.ins().get_pinned_reg(POINTER));
        self.builder.ins().store(flags, word, thread, offset as i32);
    }
}
