//! The readers and writers of attributes, shareds and constants.

use svm_frontend_ir::{Op, Var};

use super::{FunctionLowering, ProgramLowering, Value};
use crate::classes::{Category, MemberId, Variable, external};
use crate::syntax::tree::VariableKind;

impl<'a> FunctionLowering<'a, '_, '_> {
    pub(super) fn read_variable(&mut self, reader: MemberId, variable: Variable<'a>, receiver: &[Var]) -> Value {
        if external::is_foreign_variable(self.program.universe, &variable) {
            return self.read_foreign(reader, variable, receiver);
        }
        if variable.declaration.kind != VariableKind::Attribute {
            let ProgramLowering { folder, universe, bodies, .. } = self.program;
            if let Some(constant) = folder.constant(universe, bodies, reader) {
                return self.constant(constant, variable.ty);
            }
            let value = self.variables(variable.ty);
            let cells = self.program.globals(reader, variable).into_iter().zip(&value);
            self.code
                .access_value(|code| cells.for_each(|(global, &var)| code.emit(Op::GetGlobal(global), &[], &[var])));
            return value;
        }
        let universe = &mut *self.program.universe;
        let Some(offset) = universe.offset(variable.key) else { return self.void(variable.ty) };
        if universe.category(variable.key.owner) == Category::Immutable {
            return receiver[offset..][..universe.scalars(variable.ty).len()].into();
        }
        let object = self.resident(receiver[0]);
        let value = self.read_mutable_fields(object, offset, variable.ty);
        self.require_object(receiver[0], &value);
        value
    }

    /// Gives the changed copy, for an attribute of an immutable class.
    pub(super) fn write_variable(
        &mut self,
        writer: MemberId,
        variable: Variable<'a>,
        receiver: &[Var],
        value: &[Var],
    ) -> Value {
        if external::is_foreign_variable(self.program.universe, &variable) {
            self.write_foreign(writer, variable, receiver, value);
            return Value::new();
        }
        if variable.declaration.kind != VariableKind::Attribute {
            self.set_globals(writer, variable, value);
            return Value::new();
        }
        let universe = &mut *self.program.universe;
        let Some(offset) = universe.offset(variable.key) else { return receiver.into() };
        if universe.category(variable.key.owner) == Category::Immutable {
            let mut copy = Value::from(receiver);
            copy[offset..][..value.len()].copy_from_slice(value);
            return copy;
        }
        let object = self.resident(receiver[0]);
        self.write_mutable_fields(object, offset, value);
        self.require_object(receiver[0], value);
        if let Some(invariant) = self.program.invariant_after(writer) {
            self.check_invariant(invariant, receiver);
        }
        Value::new()
    }

    pub(super) fn set_globals(&mut self, accessor: MemberId, variable: Variable<'a>, value: &[Var]) {
        let cells = self.program.globals(accessor, variable).into_iter().zip(value);
        self.code.access_value(|code| cells.for_each(|(global, &var)| code.emit(Op::SetGlobal(global), &[var], &[])));
    }

    /// An attribute that takes no space is still not there in a void object.
    fn require_object(&mut self, object: Var, attribute: &[Var]) {
        if attribute.is_empty() {
            self.code.emit(Op::Require, &[object], &[]);
        }
    }
}
