//! Improves a finished function in the ways that bytecode cannot say, and that Cranelift leaves undone.

mod exits;
mod headers;
mod loops;
mod merges;
mod redundant_checks;
mod stripes;

use cranelift_codegen::Context;
use cranelift_codegen::isa::TargetIsa;
use cranelift_module::ModuleError;

pub(super) use self::headers::HeaderRead;
use self::loops::HotLoops;
pub(super) use self::redundant_checks::{CheckNotes, Element, Fact};
pub(super) use self::stripes::StripeLookup;
use crate::jit::CompileError;

/// What the translator has noted for the passes.
pub(super) struct Notes {
    pub checks: CheckNotes,
    pub stripes: Vec<StripeLookup>,
}

pub(super) fn run(context: &mut Context, notes: Notes, isa: &dyn TargetIsa) -> Result<(), CompileError> {
    context.flowgraph();
    context.eliminate_unreachable_code(isa).map_err(ModuleError::Compilation)?;
    context.compute_loop_analysis();
    let loops = HotLoops::of(context);
    merges::remove_needless(context);
    let facts = redundant_checks::remove(context, &notes.checks);
    headers::share_and_hoist(context, &notes.checks.header_reads, &facts, &loops);
    stripes::share(context, &notes.stripes);
    exits::move_out_of_line(context, &loops);
    context.flowgraph();
    Ok(())
}
