//! Checks for void, bounds and class, and the reads of headers that they need.
//!
//! Each check is emitted in full, and noted along with what else is learnt. A pass then removes the needless ones.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use svm_bytecode::{ClassId, ClassSetId, Reg};

use super::activation::{Activation, Failures};
use super::emitter::Emitter;
use super::numbers;
use super::passes::{CheckNotes, Element, Fact, HeaderRead};
use super::places::{CONSTANT, Place};
use crate::jit::CompileError;
use crate::jit::abi::{POINTER, header};
use crate::jit::helpers::Check;
use crate::program::Program;

#[derive(Default)]
pub(super) struct Checks(CheckNotes);

impl Checks {
    pub fn into_notes(self) -> CheckNotes {
        self.0
    }

    /// Notes that `reference` is not void, in the block being filled and all that it dominates.
    pub fn assume_object(&mut self, code: &Emitter, reference: Value) {
        self.0.established.push((Fact::NotVoid(reference), code.block()));
    }

    /// The object in `register`, after checking that there is one.
    pub fn require(&mut self, code: &mut Emitter, activation: &mut Activation, register: Reg) -> Value {
        let object = activation.registers.get(code, register);
        if activation.registers.has_object(register) {
            self.assume_object(code, object);
        } else {
            let is_void = code.ins().icmp_imm_u(IntCC::Equal, object, 0);
            let branch = activation.failures.trap_if(code, is_void, Check::Access, None, None);
            self.0.branches.push((Fact::NotVoid(object), branch, None));
        }
        object
    }

    /// The address of `array` plus `index` times `stride`. Void has length 0, so one comparison checks for it too.
    pub fn element_base(
        &mut self,
        code: &mut Emitter,
        activation: &mut Activation,
        stride: u32,
        array: Reg,
        index: Reg,
    ) -> Value {
        let (array, index) = (activation.registers.get(code, array), activation.registers.get(code, index));
        let length = self.length(code, array);
        let is_outside = code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        let branch = activation.failures.trap_if(code, is_outside, Check::Access, Some(array), Some(index));
        self.assume_object(code, array);
        let (wide_index, step) = (code.ins().uextend(POINTER, index), code.word(stride as usize));
        let distance = numbers::multiply(code, wide_index, step);
        let address = code.ins().iadd(array, distance);
        self.0.branches.push((Fact::HasIndex(array, index), branch, Some(Element { address, stride })));
        address
    }

    /// Checks that `reference` is void or of `class`.
    pub fn cast(&mut self, code: &mut Emitter, failures: &mut Failures, reference: Value, class: ClassId) {
        let tag = self.tag_or_zero(code, reference);
        let differs = code.ins().icmp_imm_u(IntCC::NotEqual, tag, header::tag_of(class));
        let passed = code.create_block();
        code.leave_if(differs, |code| {
            failures.trap_if(code, reference, Check::Class, Some(reference), None);
            code.jump(passed, &[]);
        });
        code.jump(passed, &[]);
        code.enter(passed);
    }

    pub fn instance_of(
        &mut self,
        code: &mut Emitter,
        program: &Program,
        reference: Value,
        set: ClassSetId,
    ) -> Result<Value, CompileError> {
        let tag = self.tag_or_zero(code, reference);
        let is_member = if let [class] = program.module.class_sets[set.index()].classes[..] {
            is_tag_of(code, tag, class)
        } else {
            let table = program.membership(set).ok_or(CompileError::NoRoomForTable)?;
            let index = code.ins().uextend(POINTER, tag);
            let entry = code.ins().iadd_imm_u(index, table.as_ptr() as i64);
            code.ins().load(types::I8, CONSTANT, entry, 0)
        };
        Ok(code.ins().uextend(types::I32, is_member))
    }

    /// The number of elements of `array`, which is 0 for void.
    pub fn length(&mut self, code: &mut Emitter, array: Value) -> Value {
        self.read_header(code, array, header::LENGTH.offset)
    }

    /// The tag of `reference`, which is 0 for void. The flags that are loaded with it may be stale, but are not used.
    pub fn tag_or_zero(&mut self, code: &mut Emitter, reference: Value) -> Value {
        let tag_and_flags = self.read_header(code, reference, header::TAG_AND_FLAGS.offset);
        code.ins().ushr_imm_u(tag_and_flags, header::TAG_SHIFT)
    }

    /// Reads 32 bits of the header of `reference`, or of a stand-in if it is void. With no branch, a pass can move it.
    fn read_header(&mut self, code: &mut Emitter, reference: Value, offset: u32) -> Value {
        let stand_in = code.word(&raw const header::OF_VOID as usize);
        let address = code.ins().select(reference, reference, stand_in);
        let bits = code.ins().load(types::I32, CONSTANT, address, offset as i32);
        let insts = [stand_in, address, bits].map(|value| code.func.dfg.value_def(value).unwrap_inst());
        self.0.header_reads.push(HeaderRead { reference, offset, insts });
        bits
    }
}

/// The tag of an object that is known not to be void.
pub(super) fn tag(code: &mut Emitter, object: Value) -> Value {
    let tag_and_flags = Place::in_header(object, header::TAG_AND_FLAGS).load(code);
    code.ins().ushr_imm_u(tag_and_flags, header::TAG_SHIFT)
}

pub(super) fn is_tag_of(code: &mut Emitter, tag: Value, class: ClassId) -> Value {
    code.ins().icmp_imm_u(IntCC::Equal, tag, header::tag_of(class))
}
