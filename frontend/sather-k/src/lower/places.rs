//! Where a value is kept: reading it, and assigning to it.
//!
//! Assignment overwrites a value object that has no array part. So it allocates nothing, and the optimiser can keep a
//! local one in variables.

use svm_bytecode::FieldIndex;
use svm_frontend_ir::{Callee, Op, Var};

use super::ProgramLowering;
use super::layout::ELEMENT;
use super::ownership::Value;
use super::tasks::{Generated, Task};
use super::writer::FunctionWriter;
use crate::classes::{Attribute, AttributeId, TypeId};

#[derive(Clone, Copy)]
pub(super) struct Place {
    kind: PlaceKind,
    ty: TypeId,
}

#[derive(Clone, Copy)]
enum PlaceKind {
    Variable(Var),
    Field { object: Var, index: FieldIndex },
    Element { array: Var, position: Var },
    Shared(AttributeId),
}

impl Place {
    pub fn variable(var: Var, ty: TypeId) -> Self {
        Self { kind: PlaceKind::Variable(var), ty }
    }

    pub fn field(object: Var, index: FieldIndex, ty: TypeId) -> Self {
        Self { kind: PlaceKind::Field { object, index }, ty }
    }

    pub fn element(array: Var, position: Var, ty: TypeId) -> Self {
        Self { kind: PlaceKind::Element { array, position }, ty }
    }

    /// The attribute `id` of `object`. A shared attribute ignores the object.
    pub fn attribute(program: &mut ProgramLowering, object: Var, id: AttributeId) -> Self {
        let Attribute { owner, ty, .. } = program.universe.attribute(id);
        match program.layout(owner).attributes.get(&id) {
            Some(&index) => Self::field(object, index, ty),
            None => Self { kind: PlaceKind::Shared(id), ty },
        }
    }

    pub fn ty(self) -> TypeId {
        self.ty
    }

    pub fn load(self, writer: &mut FunctionWriter) -> Value {
        Value::held(match self.kind {
            PlaceKind::Variable(var) => var,
            PlaceKind::Field { object, index } => writer.compute(Op::GetField(index), &[object], self.ty),
            PlaceKind::Element { array, position } => {
                writer.compute(Op::GetElement(ELEMENT), &[array, position], self.ty)
            }
            PlaceKind::Shared(id) => {
                let global = writer.program.global(id);
                writer.compute(Op::GetGlobal(global), &[], self.ty)
            }
        })
    }

    /// Makes the place hold `value`, which no other entity does.
    pub fn store(self, writer: &mut FunctionWriter, value: Var) {
        match self.kind {
            PlaceKind::Variable(var) => writer.code.emit(Op::Move, &[value], &[var]),
            PlaceKind::Field { object, index } => writer.code.emit(Op::SetField(index), &[object, value], &[]),
            PlaceKind::Element { array, position } => {
                writer.code.emit(Op::SetElement(ELEMENT), &[array, position, value], &[])
            }
            PlaceKind::Shared(id) => writer.code.emit(Op::SetGlobal(writer.program.global(id)), &[value], &[]),
        }
    }

    /// `place := value`, where the place has had its first value.
    pub fn assign(self, writer: &mut FunctionWriter, value: Value) {
        let (program, ty) = (&mut *writer.program, self.ty);
        if program.is_owned(ty) && program.universe.is_concrete(ty) && program.layout(ty).array.is_none() {
            let object = self.load(writer).var;
            let overwrite = writer.program.request(Task::Generated(Generated::Overwrite, ty));
            writer.code.emit(Op::Call(Callee::Direct(overwrite)), &[object, value.var], &[]);
        } else {
            let value = value.into_owned(writer, ty);
            self.store(writer, value);
        }
    }
}
