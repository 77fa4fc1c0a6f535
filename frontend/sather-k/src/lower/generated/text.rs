//! The predefined `string`: `[1,2]` for an array, and `{ 1, #, a }` for any other object.

use svm_frontend_ir::Var;

use super::query;
use crate::classes::{MemberKind, TypeId};
use crate::lower::arrays::Array;
use crate::lower::control::Control;
use crate::lower::ownership::Value;
use crate::lower::writer::FunctionWriter;
use crate::lower::{calls, numbers};

pub(super) fn of_object(writer: &mut FunctionWriter, object: Var, ty: TypeId) -> Var {
    let text = Text::new(writer);
    match Array::new(writer.program, object, ty) {
        Some(array) => {
            let position = writer.code.int(0);
            text.append_rows(writer, array, 0, position);
        }
        None => text.append_attributes(writer, object, ty),
    }
    text.string
}

/// A `STRING` that the code builds up.
#[derive(Clone, Copy)]
struct Text {
    string: Var,
    /// `STRING` itself.
    class: TypeId,
}

impl Text {
    fn new(writer: &mut FunctionWriter) -> Self {
        let empty = writer.text(b"");
        let string = calls::call_class(writer, "STRING", "from_str", &[empty]);
        Self { string, class: writer.program.universe.predefined("STRING") }
    }

    fn append_attributes(self, writer: &mut FunctionWriter, object: Var, ty: TypeId) {
        let mut is_first = true;
        for &id in &writer.program.universe.table(ty).members {
            if let MemberKind::Reader(attribute) = writer.program.universe.member(id).kind
                && let attribute = writer.program.universe.attribute(attribute)
                && attribute.syntax.is_none_or(|syntax| !syntax.is_shared)
            {
                self.append_literal(writer, if is_first { "{ " } else { ", " });
                is_first = false;
                let value = calls::call(writer, id, Value::held(object), &[])[0].var;
                self.append_value(writer, value, attribute.ty);
            }
        }
        self.append_literal(writer, if is_first { "{ }" } else { " }" });
    }

    /// Appends one row of `dimension`, whose first element is at `position`, and advances that past it.
    fn append_rows(self, writer: &mut FunctionWriter, array: Array, dimension: usize, position: Var) {
        if dimension == array.dimensions() {
            let element = array.flat_element(position);
            let value = element.load(writer).var;
            numbers::increment(&mut writer.code, position);
            return self.append_value(writer, value, element.ty());
        }
        self.append_literal(writer, "[");
        let extent = array.extent(&mut writer.code, dimension);
        writer.count_to(extent, |writer, index| {
            // Commas stand between elements, but not between rows.
            if dimension + 1 == array.dimensions() {
                writer.when(index, |writer| self.append_literal(writer, ","));
            }
            self.append_rows(writer, array, dimension + 1, position);
        });
        self.append_literal(writer, "]");
    }

    /// A reference is shown as `#`.
    fn append_value(self, writer: &mut FunctionWriter, value: Var, ty: TypeId) {
        if !writer.program.universe.is_value(ty) {
            return self.append_literal(writer, "#");
        }
        let part = query(writer, value, ty, "string", "STRING");
        calls::call_library(writer, self.string, self.class, "append", &[part]);
    }

    fn append_literal(self, writer: &mut FunctionWriter, literal: &str) {
        let literal = writer.text(literal.as_bytes());
        calls::call_library(writer, self.string, self.class, "append_literal", &[literal]);
    }
}
