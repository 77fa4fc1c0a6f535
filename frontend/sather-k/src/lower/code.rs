//! Small pieces of IR from which all the others are built.

use svm_bytecode::{Condition, Type as IrType};
use svm_frontend_base::source::Span;
use svm_frontend_ir::{Handler, Op, Terminator, Var};

use super::FunctionLowering;
use crate::classes::{Member, TypeId};

impl FunctionLowering<'_, '_, '_> {
    pub(super) fn var(&mut self, ty: TypeId) -> Var {
        let ty = self.program.ir_type(ty);
        self.code.var(ty)
    }

    pub(super) fn compute(&mut self, op: Op, args: &[Var], ty: TypeId) -> Var {
        let ty = self.program.ir_type(ty);
        self.code.compute(op, args, ty)
    }

    pub(super) fn locate(&mut self, span: Span) {
        if let Some(name) = self.name.filter(|_| span != Span::NOWHERE) {
            self.code.position = Some(self.program.tables.add_location(&self.program.universe.sources, span, name));
        }
    }

    pub(super) fn name_glue(&mut self, member: &Member, role: &str) {
        self.code.function.name = format!("{} ({role})", self.program.universe.qualified_name(member));
    }

    pub(super) fn show_in_backtraces(&mut self, name: String) {
        self.name = Some(self.program.tables.add_name(name.clone()));
        self.code.function.name = name;
    }

    pub(super) fn is_void(&mut self, reference: Var) -> Var {
        self.code.all_zero(&[reference])
    }

    /// Adds the code of `then`, to run only if `test` holds.
    pub(super) fn when(&mut self, test: Var, then: impl FnOnce(&mut Self)) {
        let after = self.code.block();
        self.code.continue_if(test, after);
        then(self);
        self.code.fall_into(after);
    }

    pub(super) fn unless_void(&mut self, reference: Var, then: impl FnOnce(&mut Self)) {
        let void = self.code.zero(self.code.type_of(reference));
        let is_object = self.code.compare(Condition::Ne, reference, void);
        self.when(is_object, then);
    }

    /// Adds `work`. If that raises an exception, `cleanup` runs before it is passed on.
    pub(super) fn on_exception(&mut self, work: impl FnOnce(&mut Self), cleanup: impl FnOnce(&mut Self)) {
        let (start, done, outer) = (self.code.block(), self.code.block(), self.code.handler);
        let handler = Handler { target: self.code.block(), exception: self.code.var(IrType::Any) };
        self.code.handler = Some(handler);
        self.code.fall_into(start);
        work(self);
        self.code.handler = outer;
        self.code.end(Terminator::Jump(done), handler.target);
        cleanup(self);
        self.code.end(Terminator::Reraise(handler.exception), done);
    }
}
