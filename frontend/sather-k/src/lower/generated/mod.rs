//! The routines that follow from the layout of a class: see [`Generated`].

mod equality;
mod text;

use svm_bytecode::Type as IrType;
use svm_frontend_ir::{Op, Var};

use super::layout::field;
use super::ownership::Value;
use super::places::Place;
use super::tasks::Generated;
use super::writer::FunctionWriter;
use super::{calls, conversions, invariants, objects, ownership};
use crate::classes::TypeId;

pub(super) fn write(writer: &mut FunctionWriter, routine: Generated, ty: TypeId) {
    let (class, is_boxed) = (IrType::Ref(writer.program.class(ty)), writer.program.universe.scalar(ty).is_some());
    let result = match routine {
        Generated::CheckInvariant => return invariants::write_check(writer, ty),
        Generated::Blank => blank_object(writer, ty),
        Generated::Overwrite => {
            let (target, source) = (writer.code.param(class), writer.code.param(class));
            overwrite(writer, target, source, ty);
            return writer.code.return_values(&[]);
        }
        Generated::Equal => {
            let operands = [writer.code.param(class), writer.code.param(class)];
            equality::compare_parts(writer, operands, ty)
        }
        Generated::Clone => {
            let object = writer.code.param(class);
            // Nothing changes a box.
            if is_boxed { object } else { ownership::copy_as(writer, object, ty, ty) }
        }
        Generated::CreateLike => {
            let model = writer.code.param(class);
            if is_boxed { writer.code.compute(Op::New, &[], class) } else { create_like(writer, model, ty) }
        }
        Generated::Text => {
            let object = writer.code.param(class);
            text::of_object(writer, object, ty)
        }
        Generated::Describe => {
            let exception = writer.code.param(class);
            let string = query(writer, exception, ty, "string", "STRING");
            calls::call_class(writer, "HOST_TEXT", "str", &[string])
        }
    };
    writer.code.return_values(&[result]);
}

fn blank_object(writer: &mut FunctionWriter, ty: TypeId) -> Var {
    let layout = writer.program.layout(ty);
    let extents = vec![writer.code.int(0); layout.array.map_or(0, |array| array.dimension)];
    let object = objects::allocate(writer, ty, &extents);
    for (position, &part) in layout.fields.iter().enumerate() {
        let value = objects::blank(writer, part);
        writer.code.emit(Op::SetField(field(position)), &[object, value], &[]);
    }
    if let Some(row) = layout.array.filter(|array| array.length.is_some() && writer.program.is_owned(array.element)) {
        objects::fill(writer, object, |writer, _| objects::blank(writer, row.element));
    }
    object
}

fn overwrite(writer: &mut FunctionWriter, target: Var, source: Var, ty: TypeId) {
    for (position, &part) in writer.program.layout(ty).fields.iter().enumerate() {
        let value = Place::field(source, field(position), part).load(writer);
        Place::field(target, field(position), part).assign(writer, value);
    }
}

fn create_like(writer: &mut FunctionWriter, model: Var, ty: TypeId) -> Var {
    let bounds: Vec<Var> =
        writer.program.universe.table(ty).bounds.iter().map(|name| query(writer, model, ty, name, "INT")).collect();
    objects::create(writer, ty, &bounds)
}

/// The result of the routine `name` as the predefined class `wanted`, or zero if `ty` has no such routine.
fn query(writer: &mut FunctionWriter, object: Var, ty: TypeId, name: &str, wanted: &str) -> Var {
    let (routine, wanted) =
        (writer.program.universe.parameterless(ty, name), writer.program.universe.predefined(wanted));
    match routine.and_then(|id| Some((id, writer.program.universe.member(id).signature.result?))) {
        Some((id, given)) => {
            let result = calls::call(writer, id, Value::held(object), &[])[0];
            conversions::convert(writer, result, given, wanted).var
        }
        None => writer.var(wanted),
    }
}
