//! Bound methods. Each is an object whose fields hold the bound values.

use svm_bytecode::{Class, ClassId, Type as IrType};
use svm_frontend_ir::{Op, Var};

use super::ProgramLowering;
use super::layout::field;
use super::tasks::Task;
use super::writer::FunctionWriter;
use crate::classes::{MemberId, TypeId};

/// A kind of bound method.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Closure {
    pub member: MemberId,
    /// For the receiver and then each parameter, whether it is bound.
    pub is_held: Vec<bool>,
    /// The type of the bound method.
    pub ty: TypeId,
}

impl Closure {
    /// A bound method that holds `values`.
    pub fn create(&self, writer: &mut FunctionWriter, values: &[Var]) -> Var {
        let class = self.class(writer.program);
        let object = writer.code.compute(Op::New, &[], IrType::Ref(class));
        for (position, &value) in values.iter().enumerate() {
            writer.code.emit(Op::SetField(field(position)), &[object, value], &[]);
        }
        object
    }

    /// Reads what `object` holds for the receiver, and then for each parameter.
    pub fn held_values(&self, writer: &mut FunctionWriter, object: Var) -> Vec<Option<Var>> {
        let slots = writer.program.universe.member(self.member).receiver_and_parameters().zip(&self.is_held);
        let mut positions = 0..;
        let mut read_next = |ty| Some(writer.compute(Op::GetField(field(positions.next()?)), &[object], ty));
        slots.map(|(slot, &is_held)| if is_held { read_next(slot.ty) } else { None }).collect()
    }

    /// The class of the objects, whose one method is their call.
    pub fn class(&self, program: &mut ProgramLowering) -> ClassId {
        if let Some(&known) = program.closure_classes.get(self) {
            return known;
        }
        let member = program.universe.member(self.member);
        let held = member.receiver_and_parameters().zip(&self.is_held).filter(|&(_, &is_held)| is_held);
        let fields = held.map(|(slot, _)| program.storage(slot.ty)).collect();
        let name = format!("bind {}", program.universe.qualified_name(&member));
        let class = program.tables.add_class(Class { name, fields, ..Class::default() });
        program.closure_classes.insert(self.clone(), class);
        let call = program.universe.call_member(self.ty);
        let selector = program.selector(call);
        program.add_method(class, selector, Task::Closure(self.clone()));
        class
    }
}
