//! Makes the function for a typed tree: that of a routine, or of an initial value.

mod expressions;
mod statements;

use svm_bytecode::NameId;
use svm_frontend_base::source::Span;
use svm_frontend_ir::{BlockId, Op, Var};

use super::{FunctionWriter, ProgramLowering};
use crate::classes::FeatureId;
use crate::syntax::tree::FeatureKind;

pub(super) fn write(writer: &mut FunctionWriter, id: FeatureId) {
    let (body, feature) = (&writer.program.reach.bodies[&id], writer.program.universe.feature(id));
    let name = writer.program.tables.add_name(writer.code.function.name.clone());
    let locals: Vec<Var> = body.locals.iter().map(|&ty| writer.variable(ty)).collect();
    let result = body.result.map(|result| locals[result.0]);
    let lowering = BodyLowering { name, locals: &locals, result, loop_exit: None };
    lowering.locate(writer, feature.name.span);
    lowering.block(writer, body.statements);
    match result.filter(|_| feature.definition.kind != FeatureKind::Routine) {
        Some(initial_value) => {
            let global = writer.program.global(id, writer.code.type_of(initial_value));
            writer.code.emit(Op::SetGlobal(global), &[initial_value], &[]);
            writer.code.return_values(&[]);
        }
        None => {
            writer.code.function.params = locals[..=feature.definition.parameters.len()].to_vec();
            writer.code.return_values(result.as_slice());
        }
    }
}

/// What surrounds the statement or expression that is being lowered. Only the [`FunctionWriter`] changes.
#[derive(Clone, Copy)]
struct BodyLowering<'b> {
    /// What backtraces call the function.
    name: NameId,
    locals: &'b [Var],
    result: Option<Var>,
    /// Where a `break` goes.
    loop_exit: Option<BlockId>,
}

impl BodyLowering<'_> {
    /// Gives the next instructions the position of `span`. Only code that is made from a body has positions.
    fn locate(&self, writer: &mut FunctionWriter, span: Span) {
        let ProgramLowering { tables, universe, .. } = writer.program;
        writer.code.position = Some(tables.add_location(&universe.sources, span, self.name));
    }
}
