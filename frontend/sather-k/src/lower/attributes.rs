//! Readers and writers.

use svm_frontend_ir::{Op, Var};

use super::{FunctionLowering, Value};
use crate::classes::AttributeId;

impl FunctionLowering<'_, '_, '_> {
    pub(super) fn get_attribute(&mut self, object: Var, id: AttributeId) -> Var {
        let attribute = self.program.universe.attribute(id);
        match self.program.layout(attribute.owner).attributes.get(&id) {
            Some(&field) => self.compute(Op::GetField(field), &[object], attribute.ty),
            None => {
                let global = self.program.global(id);
                self.compute(Op::GetGlobal(global), &[], attribute.ty)
            }
        }
    }

    pub(super) fn set_attribute(&mut self, object: Var, id: AttributeId, value: Var) {
        match self.program.layout(self.program.universe.attribute(id).owner).attributes.get(&id) {
            Some(&field) => self.code.emit(Op::SetField(field), &[object, value], &[]),
            None => {
                let global = self.program.global(id);
                self.code.emit(Op::SetGlobal(global), &[value], &[]);
            }
        }
    }

    pub(super) fn assign_attribute(&mut self, object: Var, id: AttributeId, value: Value) {
        let ty = self.program.universe.attribute(id).ty;
        self.store(value, ty, |it| it.get_attribute(object, id), |it, value| it.set_attribute(object, id, value));
    }
}
