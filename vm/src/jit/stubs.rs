//! Small pieces of glue between compiled code and Rust.

use cranelift_codegen::ir::{self, InstBuilder, Value};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use svm_bytecode::{Module, RoutineId, SelectorId, Signature};

use super::abi::{self, POINTER, STATUS};
use super::helpers::Helper;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stub {
    /// For Rust to call: runs the code of a routine of this signature on cells.
    EnterRoutine(Signature),
    /// The same for the code of a loop.
    EnterLoop,
    /// Has the signature of a routine that is not compiled, and interprets it.
    Bridge(RoutineId),
    /// Has the signature of a selector, and finds and interprets the receiver's method.
    MethodBridge(SelectorId),
    /// Calls a helper with two words, and preserves every register. An ordinary call in a loop, however cold, makes
    /// Cranelift spill on the hot path.
    Preserving(Helper),
}

impl Stub {
    pub fn signature(&self, module: &Module, isa: &dyn TargetIsa) -> ir::Signature {
        match self {
            Stub::EnterRoutine(_) | Stub::EnterLoop => abi::signature(isa.default_call_conv(), [POINTER; 3], [STATUS]),
            Stub::Bridge(routine) => abi::routine_signature(&module.routines[routine.index()].signature),
            Stub::MethodBridge(selector) => abi::routine_signature(&module.selectors[selector.index()].signature),
            Stub::Preserving(_) => abi::signature(CallConv::PreserveAll, [POINTER; 2], []),
        }
    }

    pub fn build(&self, module: &Module, isa: &dyn TargetIsa) -> ir::Function {
        let mut function = ir::Function::with_name_signature(ir::UserFuncName::default(), self.signature(module, isa));
        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let params = builder.block_params(entry).to_vec();
        let convention = isa.default_call_conv();
        let results = match self {
            Stub::EnterRoutine(signature) => {
                let args = abi::load_cells(&mut builder, params[1], &signature.params);
                enter(&mut builder, &params, abi::routine_signature(signature), &args)
            }
            Stub::EnterLoop => enter(&mut builder, &params, abi::loop_signature(), &params[1..2]),
            Stub::Bridge(routine) => {
                let signature = &module.routines[routine.index()].signature;
                bridge(&mut builder, convention, (Helper::CallRoutine, routine.0), signature, &params)
            }
            Stub::MethodBridge(selector) => {
                let signature = &module.selectors[selector.index()].signature;
                bridge(&mut builder, convention, (Helper::CallMethod, selector.0), signature, &params)
            }
            Stub::Preserving(helper) => {
                call_helper(&mut builder, convention, *helper, &params);
                Vec::new()
            }
        };
        builder.ins().return_(&results);
        builder.seal_all_blocks();
        builder.finalize(isa.frontend_config());
        function
    }
}

/// Calls `helper` with the thread and `words`. The result is its status, if it has one.
pub(super) fn call_helper(
    builder: &mut FunctionBuilder<'_>,
    convention: CallConv,
    helper: Helper,
    words: &[Value],
) -> Value {
    let signature = builder.import_signature(abi::signature(convention, vec![POINTER; 1 + words.len()], [STATUS]));
    let address = builder.ins().iconst(POINTER, helper.address() as i64);
    let args = [&[builder.ins().get_pinned_reg(POINTER)], words].concat();
    let call = builder.ins().call_indirect(signature, address, &args);
    builder.inst_results(call)[0]
}

fn enter(builder: &mut FunctionBuilder<'_>, params: &[Value], callee: ir::Signature, args: &[Value]) -> Vec<Value> {
    let (thread, cells, code) = (params[0], params[1], params[2]);
    // Rust expects the pinned register to be preserved, and Cranelift leaves that to us.
    let outer = builder.ins().get_pinned_reg(POINTER);
    builder.ins().set_pinned_reg(thread);
    let callee = builder.import_signature(callee);
    let call = builder.ins().call_indirect(callee, code, args);
    let mut results = builder.inst_results(call).to_vec();
    let status = results.split_off(results.len() - 1);
    abi::store_cells(builder, cells, &results);
    builder.ins().set_pinned_reg(outer);
    status
}

fn bridge(
    builder: &mut FunctionBuilder<'_>,
    convention: CallConv,
    (helper, target): (Helper, u32),
    signature: &Signature,
    args: &[Value],
) -> Vec<Value> {
    let slot = builder.create_sized_stack_slot(abi::cell_slot(args.len().max(signature.results.len())));
    let cells = builder.ins().stack_addr(POINTER, slot, 0);
    abi::store_cells(builder, cells, args);
    let target = builder.ins().iconst(POINTER, i64::from(target));
    let status = call_helper(builder, convention, helper, &[target, cells]);
    [abi::load_cells(builder, cells, &signature.results), vec![status]].concat()
}
