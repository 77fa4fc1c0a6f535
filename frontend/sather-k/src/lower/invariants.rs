//! Class invariants, which are not checked while one of them, or an `init`, is running.

use svm_bytecode::{GlobalId, Type as IrType};
use svm_frontend_ir::{Callee, Op, Var};

use super::control::Control;
use super::ownership::Value;
use super::tasks::{Generated, Task};
use super::writer::FunctionWriter;
use super::{ProgramLowering, calls};
use crate::check::typed::Check;
use crate::classes::{MemberId, TypeId};

impl ProgramLowering<'_, '_> {
    fn invariant_flag(&mut self) -> GlobalId {
        *self.invariant_flag.get_or_insert_with(|| self.tables.add_global(IrType::I32))
    }

    /// The routine to check, if `ty` has one and invariants are checked.
    pub(super) fn invariant_of(&mut self, ty: TypeId) -> Option<MemberId> {
        self.universe.parameterless(ty, "invariant").filter(|_| self.checks_all && self.universe.is_concrete(ty))
    }
}

pub(super) fn check(writer: &mut FunctionWriter, object: Var, ty: TypeId) {
    if writer.program.invariant_of(ty).is_some() {
        let routine = writer.program.request(Task::Generated(Generated::CheckInvariant, ty));
        writer.code.emit(Op::Call(Callee::Direct(routine)), &[object], &[]);
    }
}

/// The body of [`Generated::CheckInvariant`].
pub(super) fn write_check(writer: &mut FunctionWriter, ty: TypeId) {
    let (object, flag, done) = (writer.param(ty), writer.program.invariant_flag(), writer.code.block());
    let is_suspended = writer.code.compute(Op::GetGlobal(flag), &[], IrType::I32);
    let is_due = writer.code.all_zero(&[is_suspended]);
    writer.code.continue_if(is_due, done);
    let run = |writer: &mut FunctionWriter| {
        let Some(invariant) = writer.program.invariant_of(ty) else { return };
        suspend(writer, |writer| {
            if let Some(holds) = calls::call(writer, invariant, Value::held(object), &[]).first() {
                writer.fail_unless(holds.var, Check::Invariant);
            }
        });
    };
    if writer.code.type_of(object).is_reference() {
        writer.unless_void(object, run)
    } else {
        run(writer)
    }
    writer.code.fall_into(done);
    writer.code.return_values(&[]);
}

/// Adds `work`, during which no invariant is checked.
pub(super) fn suspend(writer: &mut FunctionWriter, work: impl FnOnce(&mut FunctionWriter)) {
    let flag = writer.program.invariant_flag();
    let (before, on) = (writer.code.compute(Op::GetGlobal(flag), &[], IrType::I32), writer.code.int(1));
    writer.code.emit(Op::SetGlobal(flag), &[on], &[]);
    let restore = |writer: &mut FunctionWriter| writer.code.emit(Op::SetGlobal(flag), &[before], &[]);
    writer.on_exception(|writer| work(writer), restore);
    restore(writer);
}

/// Ends any suspension. A host's earlier call may have ended in a fault inside an invariant, and so left one.
pub(super) fn reset(writer: &mut FunctionWriter) {
    let (flag, off) = (writer.program.invariant_flag(), writer.code.int(0));
    writer.code.emit(Op::SetGlobal(flag), &[off], &[]);
}
