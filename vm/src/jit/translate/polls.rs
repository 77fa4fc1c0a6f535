//! The checks that keep a thread from running away: the stack's limit, and calls for attention.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use svm_bytecode::Storage;

use super::Translator;
use super::memory::Region;
use crate::jit::CompileError;
use crate::jit::abi::POINTER;
use crate::jit::helpers::Helper;
use crate::thread::Thread;

impl Translator<'_, '_> {
    pub(super) fn check_stack(&mut self) {
        let limit = self.load_from_thread(offset_of!(Thread, stack_limit));
        let pointer = self.builder.ins().get_stack_pointer(POINTER);
        let is_too_deep = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.leave_if(is_too_deep, |this| {
            this.call_helper(Helper::ExhaustStack, &[]);
            this.builder.ins().jump(this.current.failed, &[]);
        });
    }

    /// Does what `Thread::poll` does. Every cycle of the program has one: at a loop's header, or on entry to a routine.
    pub(super) fn poll(&mut self) -> Result<(), CompileError> {
        if !self.program.polls {
            return Ok(());
        }
        let (poll, done) = (self.preserving(Helper::Poll)?, self.builder.create_block());
        let flag = self.load_from_thread(offset_of!(Thread, attention));
        let is_called = self.load(Region::Thread, Storage::U8, flag, 0);
        self.leave_if(is_called, |this| {
            let unused = this.word(0);
            this.builder.ins().call(poll, &[unused, unused]);
            let status = this.load_from_thread(offset_of!(Thread, helper_result));
            this.leave_if(status, |this| {
                this.record_frame();
                this.builder.ins().jump(this.current.failed, &[]);
            });
            this.builder.ins().jump(done, &[]);
        });
        self.builder.ins().jump(done, &[]);
        self.enter(done);
        Ok(())
    }
}
