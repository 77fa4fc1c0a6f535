//! String literals, and the conversions between types.

use svm_bytecode::{Condition, ConstantId, Conversion, Fault, Type};
use svm_frontend_ir::{Op, Terminator, Var, push};

use super::FunctionWriter;
use super::dispatch::SetMembers;
use crate::classes::{Known, TypeId};

impl FunctionWriter<'_, '_, '_> {
    /// A literal is mutable, so each place that has one gets a constant of its own.
    pub(super) fn text(&mut self, bytes: &[u8]) -> Var {
        let constant = ConstantId::new(push(&mut self.program.tables.program.constants, [bytes, &[0]].concat()));
        let str = self.program.universe.known(Known::Str);
        self.code.compute(Op::Bytes(constant), &[], Type::Ref(self.program.class(str)))
    }

    /// `value`, which is a `from`, in a variable for a `to`. It fails at run time if the object cannot be one.
    pub(super) fn convert(&mut self, value: Var, from: TypeId, to: TypeId) -> Var {
        let (source, target) = (self.code.type_of(value), self.program.register_type(to));
        let op = match target {
            Type::Any => {
                if !self.program.universe.conforms(from, to) {
                    let is_downcast = self.program.universe.is_dispatched(from);
                    self.require_member(value, to, if is_downcast { SetMembers::Conforming } else { SetMembers::Held });
                }
                Op::Move
            }
            _ if source == target => return value,
            Type::Ref(_) => Op::Cast,
            _ => Op::Convert(Conversion::Signed),
        };
        self.code.compute(op, &[value], target)
    }

    /// Fails unless `object` is void, or its class is in the set of `ty`.
    fn require_member(&mut self, object: Var, ty: TypeId, members: SetMembers) {
        let set = self.program.class_set(ty, members);
        let (test, stranger, done) =
            (self.code.compute(Op::InstanceOf(set), &[object], Type::I32), self.code.block(), self.code.block());
        self.code.end(Terminator::Branch { test, yes: done, no: stranger }, stranger);
        let exists = self.is_nonzero(object);
        self.code.continue_if(exists, done);
        self.fail(
            Fault::Cast,
            &format!("the object's class does not conform to {}", self.program.universe.type_name(ty)),
        );
        self.code.enter(done);
    }

    /// Whether `value` is neither void nor zero.
    pub(super) fn is_nonzero(&mut self, value: Var) -> Var {
        let zero = self.code.zero(self.code.type_of(value));
        self.code.compare(Condition::Ne, value, zero)
    }
}
