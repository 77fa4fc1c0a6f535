//! The cold paths: failed checks, raising, and passing a failure on to a handler or the caller.

use std::mem::offset_of;

use cranelift_codegen::ir::{self, InstBuilder, Value};
use svm_bytecode::{Reg, Type};

use super::Translator;
use super::control::block_args;
use crate::jit::abi::POINTER;
use crate::jit::helpers::{self, Check, Helper};
use crate::thread::Thread;

impl Translator<'_, '_> {
    /// Gives the branch, which goes to its second block when the check passes.
    pub(super) fn trap_if(
        &mut self,
        condition: Value,
        check: Check,
        object: Option<Value>,
        number: Option<Value>,
    ) -> ir::Inst {
        self.leave_if(condition, |this| this.trap(check, object, number))
    }

    /// Ends the block. All the checks of an activation share one call.
    pub(super) fn trap(&mut self, check: Check, object: Option<Value>, number: Option<Value>) {
        let trapped = self.current.trapped.unwrap_or_else(|| self.block_taking(&[Type::I64; 4]));
        self.current.trapped = Some(trapped);
        let object = object.unwrap_or_else(|| self.word(0));
        let operands = [self.packed_position(), self.word(check as usize), object, self.widen_or_zero(number)];
        self.builder.ins().jump(trapped, &block_args(&operands));
    }

    pub(super) fn fill_trap_block(&mut self) {
        let Some(trapped) = self.current.trapped else { return };
        self.builder.set_cold_block(trapped);
        self.enter(trapped);
        let operands = self.builder.block_params(trapped).to_vec();
        self.call_helper(Helper::Trap, &operands);
        self.builder.ins().jump(self.current.failed, &[]);
    }

    pub(super) fn widen_or_zero(&mut self, number: Option<Value>) -> Value {
        match number {
            Some(number) => self.builder.ins().uextend(POINTER, number),
            None => self.word(0),
        }
    }

    fn packed_position(&mut self) -> Value {
        self.word(helpers::pack(self.current.position()) as usize)
    }

    /// Follows a call that may have failed, or collected.
    pub(super) fn check_status(&mut self, status: Value) {
        (self.newest_object, self.reported) = (None, None);
        self.leave_if(status, Self::unwind);
    }

    pub(super) fn raise(&mut self, src: Reg) {
        let exception = self.require(src);
        self.call_helper(Helper::Raise, &[exception]);
        self.unwind();
    }

    pub(super) fn reraise(&mut self, src: Reg) {
        let exception = self.require(src);
        self.store_in_thread(offset_of!(Thread, exception), exception);
        self.seek_handler();
    }

    /// Ends the block, with the current instruction having failed.
    pub(super) fn unwind(&mut self) {
        self.record_frame();
        self.seek_handler();
    }

    pub(super) fn record_frame(&mut self) {
        let position = self.packed_position();
        self.call_helper(Helper::Record, &[position]);
    }

    fn seek_handler(&mut self) {
        let Some(handler) = self.current.routine.handler_at(self.current.pc) else {
            self.builder.ins().jump(self.current.failed, &[]);
            return;
        };
        let (exception, caught) = (self.load_from_thread(offset_of!(Thread, exception)), self.cold_block());
        self.builder.ins().brif(exception, caught, &[], self.current.failed, &[]);
        self.enter(caught);
        let none = self.word(0);
        self.store_in_thread(offset_of!(Thread, exception), none);
        self.set(handler.exception, exception);
        self.jump(handler.target);
    }
}
