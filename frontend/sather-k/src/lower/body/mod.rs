//! Makes the function for a typed tree.

mod boundary;
mod expressions;
mod locals;
mod statements;

use svm_bytecode::RoutineId;

use super::loops::Loop;
use super::writer::FunctionWriter;
use crate::check::BodyId;
use crate::check::typed::{Body, LocalId};
use boundary::Boundary;
use locals::Locals;

pub(super) fn write(writer: &mut FunctionWriter, routine: RoutineId, id: BodyId, body: &Body) {
    let locals = Locals::new(writer, body);
    writer.set_source(id, locals[LocalId::SELF].ty);
    let boundary = Boundary::enter(writer, &locals, id, body);
    let lowering = FunctionLowering { routine, locals: &locals, boundary: &boundary, innermost_loop: None };
    boundary.around(writer, |writer| lowering.block(writer, &body.statements));
}

/// What surrounds the statement or expression that is being lowered. Only the [`FunctionWriter`] changes.
#[derive(Clone, Copy)]
struct FunctionLowering<'f> {
    routine: RoutineId,
    locals: &'f Locals,
    boundary: &'f Boundary<'f>,
    innermost_loop: Option<Loop>,
}
