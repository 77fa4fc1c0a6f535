//! Improves a finished function in the ways that bytecode cannot say, and that Cranelift leaves undone.

mod exits;
mod headers;
mod merges;
mod redundant_checks;

use cranelift_codegen::Context;
use cranelift_codegen::isa::TargetIsa;
use cranelift_module::ModuleError;

pub(super) use self::headers::HeaderRead;
pub(super) use self::redundant_checks::{CheckNotes, Element, Fact};
use crate::jit::CompileError;

pub(super) fn run(context: &mut Context, notes: CheckNotes, isa: &dyn TargetIsa) -> Result<(), CompileError> {
    context.flowgraph();
    context.eliminate_unreachable_code(isa).map_err(ModuleError::Compilation)?;
    context.compute_loop_analysis();
    merges::remove_needless(context);
    let facts = redundant_checks::remove(context, &notes);
    headers::share_and_hoist(context, &notes.header_reads, &facts);
    exits::move_out_of_line(context);
    context.flowgraph();
    Ok(())
}
