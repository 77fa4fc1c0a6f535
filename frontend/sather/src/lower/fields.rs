//! Values in the fields of objects.
//!
//! The fields of a box or a closure never change. Those of an attribute or a shared local can, perhaps in another
//! thread, so each access to them tells [`races`](super::races) which cells make one value.

use svm_bytecode::{ClassId, FieldIndex, Type};
use svm_frontend_ir::{Builder, Op, Var};

use super::{FunctionLowering, Value};
use crate::classes::TypeId;

impl FunctionLowering<'_, '_, '_> {
    /// An object whose `fields` never change.
    pub(super) fn new_object(&mut self, class: ClassId, fields: &[Var]) -> Var {
        let object = self.code.compute(Op::New, &[], Type::Ref(class));
        set_fields(&mut self.code, object, 0, fields);
        object
    }

    /// The value of type `ty` that starts at field `offset` of such an object.
    pub(super) fn read_fields(&mut self, object: Var, offset: usize, ty: TypeId) -> Value {
        let value = self.variables(ty);
        get_fields(&mut self.code, object, offset, &value);
        value
    }

    /// The same for an object whose fields can change.
    pub(super) fn read_mutable_fields(&mut self, object: Var, offset: usize, ty: TypeId) -> Value {
        let value = self.variables(ty);
        self.code.access_value(|code| get_fields(code, object, offset, &value));
        value
    }

    pub(super) fn write_mutable_fields(&mut self, object: Var, offset: usize, value: &[Var]) {
        self.code.access_value(|code| set_fields(code, object, offset, value));
    }
}

fn get_fields(code: &mut Builder, object: Var, offset: usize, value: &[Var]) {
    for (field, &var) in (offset..).zip(value) {
        code.emit(Op::GetField(FieldIndex(field as u16)), &[object], &[var]);
    }
}

fn set_fields(code: &mut Builder, object: Var, offset: usize, value: &[Var]) {
    for (field, &var) in (offset..).zip(value) {
        code.emit(Op::SetField(FieldIndex(field as u16)), &[object, var], &[]);
    }
}
