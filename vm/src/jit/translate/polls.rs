//! How compiled code keeps in touch with the rest of the VM: the stack's limit, calls for attention, and the profiler.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use svm_bytecode::{Storage, Type};

use super::Translator;
use super::activation::Activation;
use super::memory::Region;
use crate::jit::CompileError;
use crate::jit::abi::POINTER;
use crate::jit::helpers::Helper;
use crate::runtime::{Activity, WorkerSignals};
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

    /// In a VM that profiles, says which source routine the current instruction is in, unless that has been said.
    pub(super) fn report_activity(&mut self) {
        let activity =
            self.program.mode.profiles.then(|| Activity::at(&self.program.module, self.current.position(), true));
        let Activation { routine, pc, has_positions, .. } = self.current;
        let is_known = !has_positions || routine.locations.get(pc.index()).is_some_and(Option::is_some);
        if let Some(activity) = activity.filter(|&activity| is_known && self.reported != Some(activity)) {
            let (signals, word) =
                (self.load_from_thread(offset_of!(Thread, signals)), self.constant(Type::I32, activity.0.into()));
            self.store(
                Region::Thread,
                Storage::Full(Type::I32),
                signals,
                offset_of!(WorkerSignals, activity) as u32,
                word,
            );
            self.reported = Some(activity);
        }
    }

    /// Does what `Thread::poll` does. Every cycle of the program has one: at a loop's header, or on entry to a routine.
    pub(super) fn poll(&mut self) -> Result<(), CompileError> {
        if !self.program.mode.polls {
            return Ok(());
        }
        let (poll, done) = (self.preserving(Helper::Poll)?, self.builder.create_block());
        let signals = self.load_from_thread(offset_of!(Thread, signals));
        let is_called = self.load(Region::Thread, Storage::U8, signals, offset_of!(WorkerSignals, attention) as u32);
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
