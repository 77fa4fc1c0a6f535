//! Raising exceptions, and failing checks. [`catchable`](super::catchable) later makes the second a case of the first.

use svm_bytecode::{Fault, Type as IrType};
use svm_frontend_base::source::Span;
use svm_frontend_ir::{Op, Terminator, Var};

use super::{FunctionLowering, Generated, Value};
use crate::check::typed::Check;
use crate::classes::TypeId;

impl FunctionLowering<'_, '_, '_> {
    pub(super) fn raise(&mut self, exception: Var, ty: TypeId, span: Span) {
        let source = self.program.universe.sources.get(span.source).clone();
        let origin = [self.text(source.stored_name().as_bytes()), self.code.int(source.position(span.start).0 as i32)];
        self.prepare_exception(exception, ty, origin);
        self.code.leave(Terminator::Raise(exception));
    }

    fn prepare_exception(&mut self, exception: Var, ty: TypeId, origin: [Var; 2]) {
        let root = self.program.universe.predefined("EXCEPTION");
        let note = self.program.universe.table(root).named("note_origin")[0];
        if let Some(note) = self.program.universe.implementation(ty, note) {
            self.invoke(note, Value::held(exception), &origin.map(Value::held));
        }
        self.program.admit(ty);
        let any = self.program.universe.polymorphic(root);
        self.program.tables.program.describe = Some(self.program.generated_selector(Generated::Describe, any));
    }

    /// The body of [`Task::Failure`](super::Task::Failure).
    pub(super) fn failure(&mut self, check: Check) {
        self.code.function.name = format!("#{} (failed check)", check.class_name());
        let globals = self.program.origin();
        let origin = globals.map(|global| {
            self.code.compute(Op::GetGlobal(global), &[], self.program.tables.program.globals[global.index()])
        });
        let is_unknown = self.is_void(origin[0]);
        self.when(is_unknown, |it| {
            let nowhere = it.text(b"");
            it.code.emit(Op::Move, &[nowhere], &origin[..1]);
        });
        let class = self.program.universe.predefined(check.class_name());
        let exception = self.create(class, &[]);
        self.prepare_exception(exception, class, origin);
        self.code.function.results = vec![IrType::Any];
        self.code.leave(Terminator::Return(vec![exception]));
    }

    pub(super) fn fail(&mut self, check: Check) {
        let (fault, explanation) = match check {
            Check::Index => (Fault::Bounds, "an index or a bound is out of range"),
            Check::Reference => (Fault::Void, "an object was needed, and the reference is void"),
            Check::IntegerOverflow => (Fault::Overflow, "the result does not fit its type"),
            Check::ZeroDivide => (Fault::ZeroDivide, "a number was divided by zero"),
            Check::FloatOverflow => (Fault::Other, "the result is infinite"),
            Check::FloatUnderflow => (Fault::Other, "the result is too small to differ from zero"),
            Check::Assertion => (Fault::Contract, "an assertion is false"),
            Check::Invariant => (Fault::Contract, "the invariant is false"),
            Check::StreamTermination => (Fault::Other, "the stream has terminated"),
        };
        let message = self.program.tables.constant(format!("{}: {explanation}", check.class_name()).as_bytes());
        self.program.catching.messages.insert(message, check);
        self.code.leave(Terminator::Fail(fault, message));
    }

    pub(super) fn fail_if(&mut self, test: Var, check: Check) {
        self.when(test, |it| it.fail(check));
    }

    pub(super) fn require(&mut self, test: Var, check: Check) {
        let (fails, holds) = (self.code.block(), self.code.block());
        self.code.end(Terminator::Branch { test, yes: holds, no: fails }, fails);
        self.fail(check);
        self.code.fall_into(holds);
    }
}
