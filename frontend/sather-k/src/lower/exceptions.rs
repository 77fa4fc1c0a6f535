//! Raising exceptions, both those of `raise` and those of failed checks.

use svm_bytecode::{GlobalId, Type as IrType};
use svm_frontend_base::source::{SourceId, Span};
use svm_frontend_ir::{Callee, Op, Terminator, Var};

use super::control::Control;
use super::ownership::Value;
use super::tasks::{Generated, Task};
use super::writer::FunctionWriter;
use super::{ProgramLowering, calls, objects};
use crate::check::typed::Check;
use crate::classes::TypeId;

/// The place in the program's own text that an exception is blamed on. For a check that fails in the library, that
/// is the call which led there.
#[derive(Clone, Copy)]
pub(super) struct ExceptionOrigin<T> {
    file: T,
    line: T,
}

impl ExceptionOrigin<Var> {
    fn new(writer: &mut FunctionWriter, source: SourceId, line: u32) -> Self {
        let name = writer.program.universe.sources.get(source).stored_name().to_owned();
        Self { file: writer.text(name.as_bytes()), line: writer.code.int(line as i32) }
    }
}

/// `raise`, at `span`, of a new `exception` of the class `ty`.
pub(super) fn raise(writer: &mut FunctionWriter, exception: Var, ty: TypeId, span: Span) {
    let (line, _) = writer.program.universe.sources.get(span.source).position(span.start);
    let origin = ExceptionOrigin::new(writer, span.source, line);
    prepare(writer, exception, ty, origin);
    writer.code.leave(Terminator::Raise(exception));
}

/// Raises the exception of `check`.
pub(super) fn raise_failure(writer: &mut FunctionWriter, check: Check) {
    record_origin(writer);
    let create = writer.program.request(Task::Failure(check));
    let exception = writer.code.compute(Op::Call(Callee::Direct(create)), &[], IrType::Any);
    writer.code.leave(Terminator::Raise(exception));
}

/// Makes the current position the origin of the next failed check, unless it is in the predefined library.
pub(super) fn record_origin(writer: &mut FunctionWriter) {
    let Some(position) = writer.code.position else { return };
    let location = writer.program.tables.program.debug.locations[position.index()];
    let source = SourceId(location.file.0);
    if !writer.program.universe.is_predefined(Span { source, start: 0, end: 0 }) {
        let (origin, globals) = (ExceptionOrigin::new(writer, source, location.line), origin_globals(writer.program));
        writer.code.emit(Op::SetGlobal(globals.file), &[origin.file], &[]);
        writer.code.emit(Op::SetGlobal(globals.line), &[origin.line], &[]);
    }
}

/// The body of [`Task::Failure`].
pub(super) fn write_failure(writer: &mut FunctionWriter, check: Check) {
    let (globals, str) = (origin_globals(writer.program), writer.program.universe.predefined("STR"));
    let file = writer.compute(Op::GetGlobal(globals.file), &[], str);
    let line = writer.code.compute(Op::GetGlobal(globals.line), &[], IrType::I32);
    let is_unknown = writer.code.all_zero(&[file]);
    writer.when(is_unknown, |writer| {
        let nowhere = writer.text(b"");
        writer.code.emit(Op::Move, &[nowhere], &[file]);
    });
    let class = writer.program.universe.predefined(check.class_name());
    let exception = objects::create(writer, class, &[]);
    prepare(writer, exception, class, ExceptionOrigin { file, line });
    writer.code.function.results = vec![IrType::Any];
    writer.code.leave(Terminator::Return(vec![exception]));
}

fn origin_globals(program: &mut ProgramLowering) -> ExceptionOrigin<GlobalId> {
    let str = program.universe.predefined("STR");
    let (str, tables) = (program.ir_type(str), &mut program.tables);
    let add = || ExceptionOrigin { file: tables.add_global(str), line: tables.add_global(IrType::I32) };
    *program.failure_origin.get_or_insert_with(add)
}

/// Tells `exception`, which is a `ty`, its origin, and lets the VM describe it if nothing handles it.
fn prepare(
    writer: &mut FunctionWriter,
    exception: Var,
    ty: TypeId,
    ExceptionOrigin { file, line }: ExceptionOrigin<Var>,
) {
    let root = writer.program.universe.predefined("EXCEPTION");
    let note = writer.program.universe.table(root).named("note_origin")[0];
    if let Some(note) = writer.program.universe.implementation(ty, note) {
        calls::call(writer, note, Value::held(exception), &[file, line].map(Value::held));
    }
    writer.program.admit(ty);
    let any = writer.program.universe.polymorphic(root);
    writer.program.tables.program.describe = Some(writer.program.generated_selector(Generated::Describe, any));
}
