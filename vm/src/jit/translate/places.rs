//! Loads and stores, labelled so that Cranelift knows which of them can affect one another.
//!
//! Each is one aligned instruction of the cell's width, so a race cannot tear it.

use cranelift_codegen::ir::{AliasRegionData, InstBuilder, MemFlagsData, Value, types};
use svm_bytecode::{ClassId, FieldIndex, GlobalId, PartIndex, Storage, Type};

use super::emitter::Emitter;
use crate::heap::{Layout, Slot};
use crate::jit::Instance;
use crate::jit::abi::{self, POINTER, machine_type};

/// Alias analysis takes time for each region, so the many places of a program share this many.
const SHARED_REGIONS: u32 = 29;

/// For memory that never changes and is always there. Cranelift shares such loads, and moves them out of loops.
pub(super) const CONSTANT: MemFlagsData = MemFlagsData::trusted().with_readonly().with_can_move();

/// No memory is in two of these.
#[derive(Clone, Copy)]
enum Region {
    Thread,
    Allocator,
    Header,
    Stripes,
    Field(ClassId, FieldIndex),
    Elements(ClassId),
    Global(GlobalId),
}

/// Somewhere to load from or store to.
#[derive(Clone, Copy)]
pub(super) struct Place {
    region: Region,
    base: Value,
    slot: Slot,
}

impl Place {
    pub fn field(layout: &Layout, object: Value, field: FieldIndex) -> Self {
        Self { region: Region::Field(layout.class, field), base: object, slot: layout.fields[field.index()] }
    }

    /// `base` is the address of the array, plus the index times the stride.
    pub fn part(layout: &Layout, base: Value, part: PartIndex) -> Self {
        Self { region: Region::Elements(layout.class), base, slot: layout.parts[part.index()] }
    }

    pub fn global(code: &mut Emitter, instance: &Instance, global: GlobalId) -> Self {
        let slot = Slot { offset: 0, storage: Storage::Full(instance.program().module.globals[global.index()]) };
        Self { region: Region::Global(global), base: code.word(instance.global_address(global)), slot }
    }

    pub fn in_header(object: Value, slot: Slot) -> Self {
        Self { region: Region::Header, base: object, slot }
    }

    pub fn in_allocator(base: Value, slot: Slot) -> Self {
        Self { region: Region::Allocator, base, slot }
    }

    pub fn in_stripe(stripe: Value, slot: Slot) -> Self {
        Self { region: Region::Stripes, base: stripe, slot }
    }

    pub fn in_thread(code: &mut Emitter, slot: Slot) -> Self {
        Self { region: Region::Thread, base: code.ins().get_pinned_reg(POINTER), slot }
    }

    /// In the signals of the worker that is running the thread.
    pub fn in_signals(code: &mut Emitter, slot: Slot) -> Self {
        Self { region: Region::Thread, base: Self::in_thread(code, abi::thread::SIGNALS).load(code), slot }
    }

    pub fn ty(self) -> Type {
        self.slot.storage.register_type()
    }

    pub fn load(self, code: &mut Emitter) -> Value {
        let (flags, base, offset) = (self.region.flags(code), self.base, self.slot.offset as i32);
        let ins = code.ins();
        match self.slot.storage {
            Storage::U8 => ins.uload8(types::I32, flags, base, offset),
            Storage::I8 => ins.sload8(types::I32, flags, base, offset),
            Storage::U16 => ins.uload16(types::I32, flags, base, offset),
            Storage::I16 => ins.sload16(types::I32, flags, base, offset),
            Storage::Full(ty) => ins.load(machine_type(ty), flags, base, offset),
        }
    }

    pub fn store(self, code: &mut Emitter, value: Value) {
        let (flags, base, offset) = (self.region.flags(code), self.base, self.slot.offset as i32);
        let ins = code.ins();
        match self.slot.storage {
            Storage::U8 | Storage::I8 => ins.istore8(flags, value, base, offset),
            Storage::U16 | Storage::I16 => ins.istore16(flags, value, base, offset),
            Storage::Full(_) => ins.store(flags, value, base, offset),
        };
    }
}

impl Region {
    fn flags(self, code: &mut Emitter) -> MemFlagsData {
        let user_id = match self {
            Region::Thread => SHARED_REGIONS,
            Region::Allocator => SHARED_REGIONS + 1,
            Region::Header => SHARED_REGIONS + 2,
            Region::Stripes => SHARED_REGIONS + 3,
            Region::Field(class, field) => (class.0 * 7 + 1 + u32::from(field.0)) % SHARED_REGIONS,
            Region::Elements(class) => class.0 * 7 % SHARED_REGIONS,
            Region::Global(global) => global.0 % SHARED_REGIONS,
        };
        let region = code.func.dfg.alias_regions.insert(AliasRegionData { user_id, description: "".into() });
        MemFlagsData::trusted().with_alias_region(Some(region))
    }
}
