//! Translates bytecode into Cranelift IR.
//!
//! One function may hold several *activations*: the routine asked for, and the callees inlined into it. Start with
//! `translator`, which walks an activation, and `instructions`, which hands each instruction to the module for its
//! kind. Those write through an `emitter`, and know the VM only through its `Instance` and the offsets in `abi`.
//! `passes` then improve the finished function.

mod activation;
mod allocation;
mod barrier;
mod brackets;
mod callees;
mod calls;
mod checks;
mod copying;
mod division;
mod emitter;
mod inlining;
mod instructions;
mod intrinsics;
mod natives;
mod numbers;
mod passes;
mod places;
mod polls;
mod profiling;
mod translator;

use cranelift_codegen::Context;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::FuncId;

use self::callees::Callees;
use self::emitter::Emitter;
use self::translator::Translator;
use super::CompileError;
use super::linker::Linker;
use crate::tiering::Request;

/// Fills in the function of `context`, which has its signature, and is known to the linker as `id`.
pub(super) fn translate(
    request: Request,
    id: FuncId,
    linker: &mut Linker<'_>,
    context: &mut Context,
    scratch: &mut FunctionBuilderContext,
) -> Result<(), CompileError> {
    let (instance, code) = (linker.instance, Emitter::new(&mut context.func, scratch, linker.isa()));
    let notes = Translator::run(request, instance, code, Callees::new(linker, request, id))?;
    passes::run(context, notes, linker.isa())
}
