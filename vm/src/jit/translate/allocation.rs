//! Making objects: `Allocator::bump` in line, and a call for anything else.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use svm_bytecode::Type;

use super::activation::Failures;
use super::callees::Callees;
use super::emitter::Emitter;
use super::places::{CONSTANT, Place};
use crate::heap::Layout;
use crate::jit::CompileError;
use crate::jit::abi::{self, POINTER, WORD, header, run};
use crate::jit::helpers::{Check, Helper};

/// Emits the allocations of one function.
pub(super) struct Allocations {
    /// Whether another thread could see a reference before the header that it leads to. x86-64 keeps stores in order.
    needs_fence: bool,
    /// The object just made, while nothing that could collect has followed.
    newest: Option<Value>,
}

/// One allocation, and its two ways on.
struct Site<'p> {
    layout: &'p Layout,
    /// The number of elements, as a word.
    length: Value,
    slow: Block,
    /// Takes the object.
    done: Block,
}

impl<'p> Site<'p> {
    fn new(code: &mut Emitter, layout: &'p Layout, length: Value) -> Self {
        Self { layout, length, slow: code.cold_block(), done: code.block_taking(&[Type::Any]) }
    }
}

impl Allocations {
    pub fn new(is_parallel: bool) -> Self {
        Self { needs_fence: is_parallel && !cfg!(target_arch = "x86_64"), newest: None }
    }

    /// Whether `object` has just been made, so that a store into it needs no barrier.
    pub fn is_newest(&self, object: Value) -> bool {
        self.newest == Some(object)
    }

    pub fn forget_newest(&mut self) {
        self.newest = None;
    }

    pub fn new_object(
        &mut self,
        code: &mut Emitter,
        callees: &mut Callees,
        failures: &Failures,
        layout: &Layout,
    ) -> Result<Value, CompileError> {
        let length = code.word(0);
        let site = Site::new(code, layout, length);
        match run::for_size(layout.size(0)) {
            Some((offset, cell_size)) => {
                let allocator = Place::in_thread(code, abi::thread::ALLOCATOR).load(code);
                let (run, cell_size) = (code.ins().iadd_imm_u(allocator, offset as i64), code.word(cell_size));
                self.bump(code, &site, run, cell_size);
            }
            None => code.jump(site.slow, &[]),
        }
        self.finish(code, callees, failures, &site)
    }

    pub fn new_array(
        &mut self,
        code: &mut Emitter,
        callees: &mut Callees,
        failures: &mut Failures,
        layout: &Layout,
        length: Value,
    ) -> Result<Value, CompileError> {
        let is_negative = code.ins().icmp_imm_s(IntCC::SignedLessThan, length, 0);
        failures.trap_if(code, is_negative, Check::Length, None, Some(length));
        let length = code.ins().uextend(POINTER, length);
        let site = Site::new(code, layout, length);
        let bytes = code.ins().imul_imm_u(length, i64::from(layout.stride));
        let bytes = code.ins().iadd_imm_u(bytes, (layout.fixed_size() + WORD - 1) as i64);
        let words = code.ins().ushr_imm_u(bytes, i64::from(WORD.ilog2()));
        let is_large = code.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, words, run::MOST_WORDS as i64);
        code.jump_if(is_large, site.slow);

        let entry = code.ins().iadd_imm_u(words, run::index_table() as i64);
        // The load must stay after the test, so it is not `CONSTANT`.
        let index = Place::in_allocator(entry, run::INDEX).load(code);
        let index = code.ins().uextend(POINTER, index);
        let offset = code.ins().imul_imm_u(index, run::SIZE as i64);
        let allocator = Place::in_thread(code, abi::thread::ALLOCATOR).load(code);
        let run = code.ins().iadd(allocator, offset);
        let cell_size = code.ins().load(POINTER, CONSTANT, run, run::CELL_SIZE.offset as i32);
        self.bump(code, &site, run, cell_size);
        self.finish(code, callees, failures, &site)
    }

    /// The fast path, which takes the next cell of `run`.
    fn bump(&self, code: &mut Emitter, site: &Site, run: Value, cell_size: Value) {
        let cursor = Place::in_allocator(run, run::CURSOR);
        let (cell, limit) = (cursor.load(code), Place::in_allocator(run, run::LIMIT).load(code));
        let is_used_up = code.ins().icmp(IntCC::Equal, cell, limit);
        code.jump_if(is_used_up, site.slow);
        let next = code.ins().iadd(cell, cell_size);
        cursor.store(code, next);
        let length = code.ins().ishl_imm_u(site.length, i64::from(8 * header::LENGTH.offset));
        let bits = code.ins().bor_imm_u(length, header::without_length(site.layout.class));
        Place::in_header(cell, header::WHOLE).store(code, bits);
        if self.needs_fence {
            code.ins().fence();
        }
        code.jump(site.done, &[cell]);
    }

    /// Fills the slow path, and goes on where the two meet.
    fn finish(
        &mut self,
        code: &mut Emitter,
        callees: &mut Callees,
        failures: &Failures,
        site: &Site,
    ) -> Result<Value, CompileError> {
        code.enter(site.slow);
        let (allocate, class) = (callees.preserving(code, Helper::Allocate)?, code.word(site.layout.class.index()));
        code.ins().call(allocate, &[class, site.length]);
        let (object, exhausted) = (Place::in_thread(code, abi::thread::HELPER_RESULT).load(code), code.cold_block());
        code.ins().brif(object, site.done, &[object.into()], exhausted, &[]);
        code.enter(exhausted);
        failures.stop(code);

        code.enter(site.done);
        // The object is a block parameter, so no `CONSTANT` load of its header can move above the store.
        Ok(*self.newest.insert(code.block_params(site.done)[0]))
    }
}
