//! Fields, elements, globals and classes.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use svm_bytecode::{ClassId, ClassSetId, ConstantId, FieldIndex, GlobalId, PartIndex, Reg, Storage, Type};

use super::Translator;
use super::checks::{Element, Fact};
use super::headers::HeaderRead;
use super::memory::{CONSTANT, Region};
use crate::heap::{LENGTH_OFFSET, Layout, Object, Slot, TAG_SHIFT, flag, holds_reference};
use crate::jit::CompileError;
use crate::jit::abi::POINTER;
use crate::jit::helpers::{Check, Helper};
use crate::program::class_in;

/// Read in place of a void object's header: it has no class and no elements.
static VOID_HEADER: u64 = 0;

impl<'p> Translator<'_, 'p> {
    pub(super) fn layout_in(&self, register: Reg) -> &'p Layout {
        self.program.layout_in(self.current.routine, register)
    }

    pub(super) fn literal(&mut self, dst: Reg, constant: ConstantId) -> Value {
        let object = self.word(self.linker.instance.literal_address(class_in(self.current.routine, dst), constant));
        self.establish(Fact::NotVoid(object));
        object
    }

    /// The object in `register`, after checking that there is one.
    pub(super) fn require(&mut self, register: Reg) -> Value {
        let object = self.get(register);
        if self.current.known.has_object(register) {
            self.establish(Fact::NotVoid(object));
            return object;
        }
        let is_void = self.builder.ins().icmp_imm_u(IntCC::Equal, object, 0);
        let branch = self.trap_if(is_void, Check::Access, None, None);
        self.checks.add(Fact::NotVoid(object), branch, None);
        object
    }

    pub(super) fn establish(&mut self, fact: Fact) {
        let block = self.builder.current_block().expect("instructions are translated into a block");
        self.checks.establish(fact, block);
    }

    /// A half of the header of what may be void. As it needs no branch, `headers` can move it.
    fn constant_header(&mut self, reference: Value, offset: usize) -> Value {
        let stand_in = self.word(&raw const VOID_HEADER as usize);
        let header = self.builder.ins().select(reference, reference, stand_in);
        let half = self.builder.ins().load(types::I32, CONSTANT, header, offset as i32);
        let insts = [stand_in, header, half].map(|value| self.builder.func.dfg.value_def(value).unwrap_inst());
        self.checks.header_reads.push(HeaderRead { reference, offset, insts });
        half
    }

    /// The tag of `reference`, which is 0 for void. The flags that are loaded with it may be stale.
    fn tag_or_zero(&mut self, reference: Value) -> Value {
        let tag_and_flags = self.constant_header(reference, 0);
        self.builder.ins().ushr_imm_u(tag_and_flags, i64::from(TAG_SHIFT))
    }

    /// The tag of what is not void.
    pub(super) fn tag(&mut self, object: Value) -> Value {
        let tag_and_flags = self.load(Region::Header, Storage::Full(Type::I32), object, 0);
        self.builder.ins().ushr_imm_u(tag_and_flags, i64::from(TAG_SHIFT))
    }

    pub(super) fn is_tag_of(&mut self, tag: Value, class: ClassId) -> Value {
        self.builder.ins().icmp_imm_u(IntCC::Equal, tag, i64::from(Object::tag_of(class)))
    }

    pub(super) fn length(&mut self, array: Reg) -> Value {
        let array = self.get(array);
        self.constant_header(array, LENGTH_OFFSET)
    }

    pub(super) fn cast(&mut self, src: Reg, to: Type) -> Value {
        let reference = self.get(src);
        if let Type::Ref(class) = to {
            let tag = self.tag_or_zero(reference);
            let differs = self.builder.ins().icmp_imm_u(IntCC::NotEqual, tag, i64::from(Object::tag_of(class)));
            let passed = self.builder.create_block();
            self.leave_if(differs, |this| {
                this.trap_if(reference, Check::Class, Some(reference), None);
                this.builder.ins().jump(passed, &[]);
            });
            self.builder.ins().jump(passed, &[]);
            self.enter(passed);
        }
        reference
    }

    pub(super) fn instance_of(&mut self, src: Reg, set: ClassSetId) -> Result<Value, CompileError> {
        let reference = self.get(src);
        let tag = self.tag_or_zero(reference);
        let is_member = if let [class] = self.program.module.class_sets[set.index()].classes[..] {
            self.is_tag_of(tag, class)
        } else {
            let index = self.builder.ins().uextend(POINTER, tag);
            let table = self.program.membership(set).ok_or(CompileError::NoRoomForTable)?;
            let entry = self.builder.ins().iadd_imm_u(index, table.as_ptr() as i64);
            self.builder.ins().load(types::I8, CONSTANT, entry, 0)
        };
        Ok(self.builder.ins().uextend(types::I32, is_member))
    }

    pub(super) fn get_field(&mut self, object: Reg, field: FieldIndex) -> Value {
        let (layout, object) = (self.layout_in(object), self.require(object));
        let Slot { offset, storage } = layout.fields[field.index()];
        self.load(Region::Field(layout.class, field), storage, object, offset)
    }

    pub(super) fn set_field(&mut self, object: Reg, field: FieldIndex, src: Reg) -> Result<(), CompileError> {
        let (layout, object, value) = (self.layout_in(object), self.require(object), self.get(src));
        let Slot { offset, storage } = layout.fields[field.index()];
        self.store(Region::Field(layout.class, field), storage, object, offset, value);
        if holds_reference(storage) { self.write_barrier(object, None, value) } else { Ok(()) }
    }

    /// The address to which the offset of a part of element 0 is added. One comparison checks for void and bounds.
    fn element_base(&mut self, array: Reg, index: Reg) -> Value {
        let (stride, length) = (self.layout_in(array).stride, self.length(array));
        let (array, index) = (self.get(array), self.get(index));
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        let branch = self.trap_if(is_outside, Check::Access, Some(array), Some(index));
        self.establish(Fact::NotVoid(array));
        let (wide_index, step) = (self.builder.ins().uextend(POINTER, index), self.word(stride as usize));
        let distance = self.multiply(wide_index, step);
        let address = self.builder.ins().iadd(array, distance);
        self.checks.add(Fact::HasIndex(array, index), branch, Some(Element { address, stride }));
        address
    }

    pub(super) fn get_element(&mut self, array: Reg, index: Reg, part: PartIndex) -> Value {
        let (layout, base) = (self.layout_in(array), self.element_base(array, index));
        let Slot { offset, storage } = layout.parts[part.index()];
        self.load(Region::Elements(layout.class), storage, base, offset)
    }

    pub(super) fn set_element(
        &mut self,
        array: Reg,
        index: Reg,
        part: PartIndex,
        src: Reg,
    ) -> Result<(), CompileError> {
        let (layout, base, value) = (self.layout_in(array), self.element_base(array, index), self.get(src));
        let Slot { offset, storage } = layout.parts[part.index()];
        self.store(Region::Elements(layout.class), storage, base, offset, value);
        let (array, index) = (self.get(array), self.get(index));
        if holds_reference(storage) { self.write_barrier(array, Some(index), value) } else { Ok(()) }
    }

    /// Does what `Allocator::note_store` does.
    fn write_barrier(&mut self, object: Value, index: Option<Value>, value: Value) -> Result<(), CompileError> {
        if self.newest_object == Some(object) || self.known_integer(value).is_some_and(|address| address == 0) {
            return Ok(());
        }
        let remember = self.preserving(Helper::Remember)?;
        let done = self.builder.create_block();
        let is_watched = self.test_flag(object, flag::WATCHED);
        self.leave_if(is_watched, |this| {
            let (is_object, is_young) = (this.cold_block(), this.cold_block());
            this.builder.ins().brif(value, is_object, &[], done, &[]);
            this.enter(is_object);
            let is_old = this.test_flag(value, flag::OLD);
            this.builder.ins().brif(is_old, done, &[], is_young, &[]);
            this.enter(is_young);
            let index = this.widen_or_zero(index);
            this.builder.ins().call(remember, &[object, index]);
            this.builder.ins().jump(done, &[]);
        });
        self.builder.ins().jump(done, &[]);
        self.enter(done);
        Ok(())
    }

    fn test_flag(&mut self, object: Value, flag: u32) -> Value {
        let flags = self.load(Region::Header, Storage::U8, object, 0);
        self.builder.ins().band_imm_u(flags, i64::from(flag))
    }

    fn global_place(&mut self, global: GlobalId) -> (Storage, Value) {
        let address = self.word(self.linker.instance.global_address(global));
        (Storage::Full(self.program.module.globals[global.index()]), address)
    }

    pub(super) fn get_global(&mut self, global: GlobalId) -> Value {
        let (storage, address) = self.global_place(global);
        self.load(Region::Global(global), storage, address, 0)
    }

    pub(super) fn set_global(&mut self, global: GlobalId, src: Reg) {
        let ((storage, address), value) = (self.global_place(global), self.get(src));
        self.store(Region::Global(global), storage, address, 0, value);
    }
}
