//! The predefined `=` of value objects.

use svm_bytecode::{Condition, Type as IrType};
use svm_frontend_ir::{Op, Terminator, Var};

use crate::classes::{Member, MemberId, TypeId, Universe};
use crate::lower::control::Control;
use crate::lower::layout::{ELEMENT, field};
use crate::lower::ownership::Value;
use crate::lower::writer::FunctionWriter;
use crate::lower::{calls, conversions};
use crate::syntax::tree::Mode;

/// Returns true if two value objects of the class `ty` have equal attributes and elements. Otherwise goes on, and
/// gives false.
pub(super) fn compare_parts(writer: &mut FunctionWriter, operands: [Var; 2], ty: TypeId) -> Var {
    let (layout, unequal) = (writer.program.layout(ty), writer.code.block());
    let compare = |writer: &mut FunctionWriter, get: Op, index: &[Var], part: TypeId| {
        let [left, right] = operands.map(|object| writer.compute(get, &[&[object], index].concat(), part));
        let is_equal = equals(writer, left, right, part);
        writer.code.continue_if(is_equal, unequal);
    };
    for (position, &part) in layout.fields.iter().enumerate() {
        compare(writer, Op::GetField(field(position)), &[], part);
    }
    if let Some(array) = layout.array {
        let int = writer.program.universe.predefined("INT");
        compare(writer, Op::Length, &[], int);
        let length = writer.code.compute(Op::Length, &[operands[0]], IrType::I32);
        writer.count_to(length, |writer, index| compare(writer, Op::GetElement(ELEMENT), &[index], array.element));
    }
    let yes = writer.code.int(1);
    writer.code.end(Terminator::Return(vec![yes]), unequal);
    writer.code.int(0)
}

fn equals(writer: &mut FunctionWriter, left: Var, right: Var, ty: TypeId) -> Var {
    let Some(id) = equality_routine(writer.program.universe, ty) else {
        return writer.code.compare(Condition::Eq, left, right);
    };
    let parameter = writer.program.universe.member(id).signature.parameters[0];
    let other = conversions::convert(writer, Value::held(right), ty, parameter.ty);
    calls::call(writer, id, Value::held(left), &[other])[0].var
}

/// The `is_equal` for two parts of the type `ty`. There is none for references, which are compared by identity.
fn equality_routine(universe: &mut Universe, ty: TypeId) -> Option<MemberId> {
    let has_contents = universe.is_value(ty) || universe.is_polymorphic(ty) || universe.is(ty, "INTINF");
    let mut routines = universe.table(ty).named("is_equal").to_vec();
    routines.retain(|&id| {
        let Member { signature, is_stream, .. } = universe.member(id);
        let takes_own =
            matches!(signature.parameters, [other] if other.mode == Mode::In && universe.conforms(ty, other.ty));
        has_contents && takes_own && !is_stream && signature.result.is_some_and(|result| universe.is(result, "BOOL"))
    });
    // What the class itself defines comes last.
    routines.pop()
}
