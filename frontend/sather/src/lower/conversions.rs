//! Moves values up and down the type graph.

use svm_bytecode::{ClassId, Condition, FieldIndex, Type};
use svm_frontend_ir::{Op, Var};

use super::expressions::one;
use super::{FunctionLowering, Value};
use crate::classes::{Category, TypeId};

impl FunctionLowering<'_, '_, '_> {
    /// A value of type `from` as its supertype `to`.
    pub(super) fn convert(&mut self, value: Value, from: TypeId, to: TypeId) -> Value {
        if self.program.try_widen_in_place(from, to) {
            return value;
        }
        if self.program.universe.types.closure(to).is_some() {
            return one(self.wrap_closure(value[0], from, to));
        }
        let class = self.program.admit(from);
        one(self.new_object(class, &value))
    }

    /// A reference that is known to be to a `ty`, as a value of that type.
    pub(super) fn narrow(&mut self, object: Var, ty: TypeId) -> Value {
        let category = self.program.universe.category(ty);
        if matches!(category, Category::Abstract | Category::Closure) {
            return one(object);
        }
        let object = self.code.compute(Op::Cast, &[object], Type::Ref(self.program.class(ty)));
        if category.is_value() { self.read_fields(object, 0, ty) } else { one(object) }
    }

    /// A closure of type `to` that calls `closure`, or void if that is.
    fn wrap_closure(&mut self, closure: Var, from: TypeId, to: TypeId) -> Var {
        let (wrapper, done) = (self.code.zero(Type::Any), self.code.block());
        let is_present = self.code.compare(Condition::Ne, closure, wrapper);
        self.code.continue_if(is_present, done);
        let call = self.program.universe.all_members(from)[0];
        let holes = self.program.universe.members[call].signature.parameters.iter().map(|_| None);
        let class = self.program.closure_class(call, [Some(from)].into_iter().chain(holes).collect(), to);
        let object = self.new_object(class, &[closure]);
        self.code.assign(&[wrapper], &[object]);
        self.code.fall_into(done);
        wrapper
    }

    pub(super) fn new_object(&mut self, class: ClassId, fields: &[Var]) -> Var {
        let object = self.code.compute(Op::New, &[], Type::Ref(class));
        self.write_fields(object, 0, fields);
        object
    }

    /// The value of type `ty` that starts at field `offset`.
    pub(super) fn read_fields(&mut self, object: Var, offset: usize, ty: TypeId) -> Value {
        let value = self.variables(ty);
        for (field, &var) in (offset..).zip(&value) {
            self.code.emit(Op::GetField(FieldIndex(field as u16)), &[object], &[var]);
        }
        value
    }

    pub(super) fn write_fields(&mut self, object: Var, offset: usize, value: &[Var]) {
        for (field, &var) in (offset..).zip(value) {
            self.code.emit(Op::SetField(FieldIndex(field as u16)), &[object, var], &[]);
        }
    }
}
