//! The tests that compiled code makes as it goes: of the stack's limit, and for a call for attention.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;

use super::activation::Failures;
use super::callees::Callees;
use super::emitter::Emitter;
use super::places::Place;
use crate::jit::CompileError;
use crate::jit::abi::{self, POINTER};
use crate::jit::helpers::Helper;

pub(super) fn check_stack(code: &mut Emitter, failures: &Failures) {
    let limit = Place::in_thread(code, abi::thread::STACK_LIMIT).load(code);
    let pointer = code.ins().get_stack_pointer(POINTER);
    let is_too_deep = code.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
    code.leave_if(is_too_deep, |code| {
        code.call_helper(Helper::ExhaustStack, &[]);
        code.jump(failures.exit(), &[]);
    });
}

/// Does what `Thread::poll` does. Every cycle of the program needs one: at a loop's header, or on entry to a routine.
pub(super) fn poll(code: &mut Emitter, callees: &mut Callees, failures: &Failures) -> Result<(), CompileError> {
    let (poll, done) = (callees.preserving(code, Helper::Poll)?, code.create_block());
    let is_called = Place::in_signals(code, abi::signals::ATTENTION).load(code);
    code.leave_if(is_called, |code| {
        let unused = code.word(0);
        code.ins().call(poll, &[unused, unused]);
        stop_if_poll_failed(code, failures);
        code.jump(done, &[]);
    });
    code.jump(done, &[]);
    code.enter(done);
    Ok(())
}

/// Follows a helper that has polled, and has left its status in the thread.
pub(super) fn stop_if_poll_failed(code: &mut Emitter, failures: &Failures) {
    let status = Place::in_thread(code, abi::thread::HELPER_RESULT).load(code);
    code.leave_if(status, |code| failures.stop(code));
}
