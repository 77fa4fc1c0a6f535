//! The natives that come to a few instructions, in place of a call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, types};
use svm_bytecode::Reg;

use super::activation::Activation;
use super::checks::Checks;
use super::emitter::Emitter;
use super::natives::CallOutcome;
use super::places::Place;
use crate::jit::abi;
use crate::program::Intrinsic;

/// Gives nothing for a bracket, which is left to `brackets` or else called.
pub(super) fn expand(
    code: &mut Emitter,
    checks: &mut Checks,
    activation: &Activation,
    intrinsic: Intrinsic,
    args: &[Reg],
) -> Option<CallOutcome> {
    let results = match intrinsic {
        Intrinsic::Bracket(_) => return None,
        Intrinsic::BacktraceChain => vec![activation.registers.get(code, args[0])],
        Intrinsic::ClassIndex => {
            let object = activation.registers.get(code, args[0]);
            vec![checks.tag_or_zero(code, object)]
        }
        Intrinsic::ThreadFlag => vec![Place::in_thread(code, abi::thread::FLAG).load(code)],
        Intrinsic::SetThreadFlag => {
            let flag = activation.registers.get(code, args[0]);
            let is_set = code.ins().icmp_imm_u(IntCC::NotEqual, flag, 0);
            let is_set = code.ins().uextend(types::I32, is_set);
            Place::in_thread(code, abi::thread::FLAG).store(code, is_set);
            Vec::new()
        }
    };
    Some(CallOutcome { results, may_enter_runtime: false })
}
