//! The natives of a thread's own flag, as a load and a store. A threaded program uses it round each invariant.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, types};
use svm_bytecode::{NativeId, Reg};

use super::activation::Activation;
use super::emitter::Emitter;
use super::natives::CallOutcome;
use super::places::Place;
use crate::jit::{Instance, abi};

/// Gives nothing for any other native.
pub(super) fn access(
    code: &mut Emitter,
    instance: &Instance,
    activation: &Activation,
    id: NativeId,
    args: &[Reg],
) -> Option<CallOutcome> {
    let results = match (instance.program().module.natives[id.index()].name.as_str(), args) {
        ("thread_flag", []) => vec![Place::in_thread(code, abi::thread::FLAG).load(code)],
        ("thread_set_flag", &[flag]) => {
            let flag = activation.registers.get(code, flag);
            let is_set = code.ins().icmp_imm_u(IntCC::NotEqual, flag, 0);
            let is_set = code.ins().uextend(types::I32, is_set);
            Place::in_thread(code, abi::thread::FLAG).store(code, is_set);
            Vec::new()
        }
        _ => return None,
    };
    Some(CallOutcome { results, may_enter_runtime: false })
}
