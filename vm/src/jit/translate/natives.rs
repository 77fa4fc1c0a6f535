//! Calls that leave the bytecode: of natives, and of foreign imports.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use svm_bytecode::{ForeignId, ForeignType, NativeId, Prototype, Reg, Type};

use super::activation::Activation;
use super::emitter::Emitter;
use super::places::Place;
use crate::jit::Instance;
use crate::jit::abi::{self, C_STACK, POINTER};
use crate::jit::foreign::Marshal;
use crate::jit::helpers::Helper;
use crate::native::Body;

pub(super) struct CallOutcome {
    pub results: Vec<Value>,
    pub may_enter_runtime: bool,
}

/// A native's entry takes cells. A function of the mathematics library takes its doubles in registers.
pub(super) fn call_native(
    code: &mut Emitter,
    instance: &Instance,
    activation: &mut Activation,
    id: NativeId,
    args: &[Reg],
) -> CallOutcome {
    let address = match instance.native_body(id) {
        Body::Unary(function) => function as usize,
        Body::Binary(function) => function as usize,
        Body::General { entry, .. } => {
            let signature = &instance.program().module.natives[id.index()].signature;
            let words = [instance.host_address(), std::ptr::from_ref(signature) as usize];
            let helper = Helper::CallNative(entry as usize);
            return call_through_runtime(code, activation, helper, &words, args, &signature.results);
        }
    };
    let (function, args) = (code.word(address), activation.registers.get_all(code, args));
    CallOutcome { results: code.call_c(function, &args, &[types::F64]), may_enter_runtime: false }
}

/// C is called directly if no other thread and no callback can run meanwhile, and the stack has room for it.
pub(super) fn call_foreign(
    code: &mut Emitter,
    instance: &Instance,
    activation: &mut Activation,
    id: ForeignId,
    args: &[Reg],
) -> CallOutcome {
    let (program, words) = (instance.program(), [instance.imports_address(), id.index()]);
    let import = &program.module.foreign.imports[id.index()];
    let types = import.signature().results;
    let is_alone = !program.mode.is_parallel && !instance.has_callbacks();
    let allocates = |prototype: &Prototype| matches!(prototype.result, Some(ForeignType::Array(_)));
    let (address, prototype) = match (instance.c_address(id), &import.function) {
        (Some(address), None) => return CallOutcome { results: vec![code.word(address)], may_enter_runtime: false },
        (Some(address), Some(prototype)) if is_alone && !allocates(prototype) => (address, prototype),
        _ => return call_through_runtime(code, activation, Helper::CallForeign, &words, args, &types),
    };
    let (done, is_short) = (code.block_taking(&types), is_stack_too_short_for_c(code));
    code.leave_if(is_short, |code| {
        let outcome = call_through_runtime(code, activation, Helper::CallForeign, &words, args, &types);
        code.jump(done, &outcome.results);
    });
    let (args, convention) = (activation.registers.get_all(code, args), code.c_convention());
    let mut marshal = Marshal { builder: code, convention };
    let results = marshal.call(prototype, address, &args, |class| program.layout(class).elements);
    code.jump(done, &results);
    code.enter(done);
    CallOutcome { results: code.block_params(done).to_vec(), may_enter_runtime: true }
}

fn is_stack_too_short_for_c(code: &mut Emitter) -> Value {
    let limit = Place::in_thread(code, abi::thread::STACK_LIMIT).load(code);
    let needed = code.ins().iadd_imm_u(limit, C_STACK as i64);
    let pointer = code.ins().get_stack_pointer(POINTER);
    code.ins().icmp(IntCC::UnsignedLessThan, pointer, needed)
}

fn call_through_runtime(
    code: &mut Emitter,
    activation: &mut Activation,
    helper: Helper,
    words: &[usize],
    args: &[Reg],
    result_types: &[Type],
) -> CallOutcome {
    let cells = activation.call_on_cells(code, helper, words, args, result_types.len());
    CallOutcome { results: abi::load_cells(code, cells, result_types), may_enter_runtime: true }
}
