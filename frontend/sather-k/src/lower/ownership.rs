//! Value semantics for the value objects that are not simple.
//!
//! Each such object belongs to one entity, so a method can change its receiver in place. The object is copied when
//! another entity takes it, unless it is fresh. A method copies its own arguments.

use svm_bytecode::{FieldIndex, Type as IrType};
use svm_frontend_ir::{Op, Var};

use super::control::Control;
use super::layout::{ELEMENT, field};
use super::tasks::Generated;
use super::writer::FunctionWriter;
use super::{ProgramLowering, objects};
use crate::classes::TypeId;

/// What an expression gives.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub var: Var,
    is_fresh: bool,
}

impl Value {
    /// One that no entity holds, so that an entity can take it without a copy.
    pub fn fresh(var: Var) -> Self {
        Self { var, is_fresh: true }
    }

    /// One that an entity may hold.
    pub fn held(var: Var) -> Self {
        Self { var, is_fresh: false }
    }

    /// The value, which is a `ty`, or a copy of it, for an entity to keep.
    pub fn into_owned(self, writer: &mut FunctionWriter, ty: TypeId) -> Var {
        if self.is_fresh || !writer.program.is_owned(ty) {
            return self.var;
        }
        if writer.program.universe.is_concrete(ty) {
            return objects::call_generated(writer, Generated::Clone, ty, &[self.var]);
        }
        let copy = writer.compute(Op::Move, &[self.var], ty);
        writer.unless_void(self.var, |writer| {
            let clone = objects::call_generated(writer, Generated::Clone, ty, &[self.var]);
            writer.code.emit(Op::Move, &[clone], &[copy]);
        });
        copy
    }
}

/// A new `to` with the elements of the `from` in `object`, and the attributes that they have in common.
pub(super) fn copy_as(writer: &mut FunctionWriter, object: Var, from: TypeId, to: TypeId) -> Var {
    let target = writer.program.layout(to);
    let copy = match target.array {
        Some(array) => copy_elements(writer, object, array.element, to),
        None => writer.compute(Op::New, &[], to),
    };
    let origins = field_origins(writer.program, from, to);
    for (position, (&ty, origin)) in target.fields.iter().zip(origins).enumerate() {
        let value = match origin {
            Some(origin) => Value::held(writer.compute(Op::GetField(origin), &[object], ty)).into_owned(writer, ty),
            None => objects::blank(writer, ty),
        };
        writer.code.emit(Op::SetField(field(position)), &[copy, value], &[]);
    }
    copy
}

/// For each field of `to`, the field of `from` that has the same name and type.
fn field_origins(program: &mut ProgramLowering, from: TypeId, to: TypeId) -> Vec<Option<FieldIndex>> {
    let (source, target) = (program.layout(from), program.layout(to));
    let extents = 0..target.fields.len() - target.attributes.len();
    let mut origins: Vec<_> = extents.map(|position| Some(field(position))).collect();
    let source_table = program.universe.table(from);
    let named = |text| source_table.attributes.iter().find(|(name, _)| name.text == text).map(|&(_, id)| id);
    for &(name, id) in &program.universe.table(to).attributes {
        if target.attributes.contains_key(&id) {
            let same = if from == to { Some(id) } else { named(name.text) };
            origins.push(same.and_then(|id| source.attributes.get(&id)).copied());
        }
    }
    let typed = origins.into_iter().zip(&target.fields);
    typed.map(|(origin, &ty)| origin.filter(|origin| source.fields[origin.index()] == ty)).collect()
}

fn copy_elements(writer: &mut FunctionWriter, array: Var, element: TypeId, to: TypeId) -> Var {
    let (start, length) = (writer.code.int(0), writer.code.compute(Op::Length, &[array], IrType::I32));
    let copy = writer.compute(Op::NewArray, &[length], to);
    if writer.program.is_owned(element) {
        objects::fill(writer, copy, |writer, index| {
            Value::held(writer.compute(Op::GetElement(ELEMENT), &[array, index], element)).into_owned(writer, element)
        });
    } else {
        writer.code.emit(Op::CopyElements, &[copy, start, array, start, length], &[]);
    }
    copy
}
