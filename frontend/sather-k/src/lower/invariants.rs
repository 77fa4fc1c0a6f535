//! Class invariants, which are not checked while one of them, or an `init`, is running.

use svm_bytecode::{GlobalId, Type as IrType};
use svm_frontend_ir::{Callee, Op, Var};

use super::{FunctionLowering, Generated, ProgramLowering, Task, Value};
use crate::check::typed::Check;
use crate::classes::{MemberId, TypeId};

impl ProgramLowering<'_, '_> {
    pub(super) fn invariant_flag(&mut self) -> GlobalId {
        *self.invariant_flag.get_or_insert_with(|| self.tables.add_global(IrType::I32))
    }

    pub(super) fn invariant_of(&mut self, ty: TypeId) -> Option<MemberId> {
        self.universe.parameterless(ty, "invariant").filter(|_| self.checks_all && self.universe.is_concrete(ty))
    }
}

impl FunctionLowering<'_, '_, '_> {
    pub(super) fn check_invariant(&mut self, object: Var, ty: TypeId) {
        if self.program.invariant_of(ty).is_some() {
            let routine = self.program.request(Task::Generated(Generated::CheckInvariant, ty));
            self.code.emit(Op::Call(Callee::Direct(routine)), &[object], &[]);
        }
    }

    /// The body of [`Generated::CheckInvariant`].
    pub(super) fn invariant_check(&mut self, ty: TypeId) {
        let (object, flag, done) = (self.var(ty), self.program.invariant_flag(), self.code.block());
        self.code.function.params.push(object);
        let is_suspended = self.code.compute(Op::GetGlobal(flag), &[], IrType::I32);
        let is_due = self.code.all_zero(&[is_suspended]);
        self.code.continue_if(is_due, done);
        let check = |it: &mut Self| {
            let Some(invariant) = it.program.invariant_of(ty) else { return };
            it.without_invariants(|it| {
                let holds = it.invoke(invariant, Value::held(object), &[]);
                holds.first().into_iter().for_each(|holds| it.require(holds.var, Check::Invariant));
            });
        };
        if self.code.type_of(object).is_reference() {
            self.unless_void(object, check)
        } else {
            check(self)
        }
        self.code.fall_into(done);
        self.code.return_values(&[]);
    }

    pub(super) fn without_invariants(&mut self, work: impl FnOnce(&mut Self)) {
        let flag = self.program.invariant_flag();
        let (before, on) = (self.code.compute(Op::GetGlobal(flag), &[], IrType::I32), self.code.int(1));
        self.code.emit(Op::SetGlobal(flag), &[on], &[]);
        let restore = |it: &mut Self| it.code.emit(Op::SetGlobal(flag), &[before], &[]);
        self.on_exception(work, restore);
        restore(self);
    }
}
