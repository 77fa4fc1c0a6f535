//! Moves values up and down the type graph.

use svm_bytecode::{Condition, Type};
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
}
