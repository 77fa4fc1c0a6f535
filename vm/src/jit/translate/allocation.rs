//! Making objects: `Allocator::bump` in line, and a call for anything else.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use svm_bytecode::{Reg, Storage, Type};

use super::Translator;
use super::checks::Fact;
use super::memory::{CONSTANT, Region};
use crate::heap::{CLASS_BY_WORDS, LARGEST_CELL, LENGTH_OFFSET, Layout, Object, Run, SizeClass, WORD};
use crate::jit::CompileError;
use crate::jit::abi::POINTER;
use crate::jit::helpers::{Check, Helper};
use crate::thread::Thread;

const ADDRESS: Storage = Storage::Full(Type::I64);

/// The two ways on from an allocation.
#[derive(Clone, Copy)]
struct Exits {
    slow: Block,
    /// Takes the object.
    done: Block,
}

impl Translator<'_, '_> {
    pub(super) fn new_object(&mut self, dst: Reg) -> Result<Value, CompileError> {
        let (layout, exits, length) = (self.layout_in(dst), self.exits(), self.word(0));
        match SizeClass::of(layout.size(0)) {
            Some(size_class) => {
                let allocator = self.load_from_thread(offset_of!(Thread, allocator));
                let run = self.builder.ins().iadd_imm_u(allocator, (size_class.index() * size_of::<Run>()) as i64);
                let cell_size = self.word(size_class.cell_size());
                self.bump(layout, length, run, cell_size, exits);
            }
            None => drop(self.builder.ins().jump(exits.slow, &[])),
        }
        self.finish_allocation(layout, length, exits)
    }

    pub(super) fn new_array(&mut self, dst: Reg, length: Reg) -> Result<Value, CompileError> {
        let (layout, exits, length) = (self.layout_in(dst), self.exits(), self.get(length));
        let is_negative = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, length, 0);
        self.trap_if(is_negative, Check::Length, None, Some(length));
        let length = self.builder.ins().uextend(POINTER, length);
        let bytes = self.builder.ins().imul_imm_u(length, i64::from(layout.stride));
        let bytes = self.builder.ins().iadd_imm_u(bytes, (layout.fixed_size() + WORD - 1) as i64);
        let words = self.builder.ins().ushr_imm_u(bytes, i64::from(WORD.ilog2()));
        let is_large = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, words, (LARGEST_CELL / WORD) as i64);
        self.go_slowly_if(is_large, exits);

        let entry = self.builder.ins().iadd_imm_u(words, CLASS_BY_WORDS.as_ptr() as i64);
        // The load must stay after the test, so it is not `CONSTANT`.
        let size_class = self.load(Region::Allocator, Storage::U8, entry, 0);
        let size_class = self.builder.ins().uextend(POINTER, size_class);
        let distance = self.builder.ins().imul_imm_u(size_class, size_of::<Run>() as i64);
        let allocator = self.load_from_thread(offset_of!(Thread, allocator));
        let run = self.builder.ins().iadd(allocator, distance);
        let cell_size = self.builder.ins().load(POINTER, CONSTANT, run, offset_of!(Run, cell_size) as i32);
        self.bump(layout, length, run, cell_size, exits);
        self.finish_allocation(layout, length, exits)
    }

    fn exits(&mut self) -> Exits {
        let exits = Exits { slow: self.cold_block(), done: self.builder.create_block() };
        self.builder.append_block_param(exits.done, POINTER);
        exits
    }

    fn go_slowly_if(&mut self, condition: Value, exits: Exits) {
        let fast = self.builder.create_block();
        self.builder.ins().brif(condition, exits.slow, &[], fast, &[]);
        self.enter(fast);
    }

    fn bump(&mut self, layout: &Layout, length: Value, run: Value, cell_size: Value, exits: Exits) {
        let cell = self.load(Region::Allocator, ADDRESS, run, offset_of!(Run, cursor) as u32);
        let limit = self.load(Region::Allocator, ADDRESS, run, offset_of!(Run, limit) as u32);
        let is_used_up = self.builder.ins().icmp(IntCC::Equal, cell, limit);
        self.go_slowly_if(is_used_up, exits);
        let next = self.builder.ins().iadd(cell, cell_size);
        self.store(Region::Allocator, ADDRESS, run, offset_of!(Run, cursor) as u32, next);
        let length = self.builder.ins().ishl_imm_u(length, 8 * LENGTH_OFFSET as i64);
        let header = self.builder.ins().bor_imm_u(length, Object::header(layout.class) as i64);
        self.store(Region::Header, ADDRESS, cell, 0, header);
        if self.program.mode.is_parallel && !cfg!(target_arch = "x86_64") {
            self.builder.ins().fence();
        }
        self.builder.ins().jump(exits.done, &[cell.into()]);
    }

    /// The object comes out of a block parameter, so no `CONSTANT` load of its header can move above the store.
    fn finish_allocation(&mut self, layout: &Layout, length: Value, exits: Exits) -> Result<Value, CompileError> {
        self.enter(exits.slow);
        let (allocate, class) = (self.preserving(Helper::Allocate)?, self.word(layout.class.index()));
        self.builder.ins().call(allocate, &[class, length]);
        let object = self.load_from_thread(offset_of!(Thread, helper_result));
        let exhausted = self.cold_block();
        self.builder.ins().brif(object, exits.done, &[object.into()], exhausted, &[]);
        self.enter(exhausted);
        self.record_frame();
        self.builder.ins().jump(self.current.failed, &[]);

        self.enter(exits.done);
        let object = self.builder.block_params(exits.done)[0];
        self.establish(Fact::NotVoid(object));
        self.newest_object = Some(object);
        Ok(object)
    }
}
