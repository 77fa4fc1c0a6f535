//! The built-in routines of `ROW`, `ARR` and `ARRAY`. Elements lie row after row.

use svm_bytecode::{BinaryOp, Condition, Type as IrType};
use svm_frontend_ir::{Builder, Op, Var};

use super::ProgramLowering;
use super::control::Control;
use super::layout::field;
use super::ownership::Value;
use super::places::Place;
use super::writer::FunctionWriter;
use crate::check::typed::Check;
use crate::classes::{ArrayPart, TypeId};

/// An object of a class that has an array part.
#[derive(Clone, Copy)]
pub(super) struct Array {
    object: Var,
    part: ArrayPart,
}

impl Array {
    /// Gives nothing if the class `ty` has no array part.
    pub fn new(program: &mut ProgramLowering, object: Var, ty: TypeId) -> Option<Self> {
        Some(Self { object, part: program.layout(ty).array? })
    }

    pub fn dimensions(self) -> usize {
        self.part.dimension
    }

    /// The element at `position`, counted through all the rows.
    pub fn flat_element(self, position: Var) -> Place {
        Place::element(self.object, position, self.part.element)
    }

    pub fn extent(self, code: &mut Builder, dimension: usize) -> Var {
        if self.part.dimension > 1 {
            return code.compute(Op::GetField(field(dimension)), &[self.object], IrType::I32);
        }
        self.length(code)
    }

    /// Calls the routine `name`. Gives its result, if it has one.
    pub fn routine(self, writer: &mut FunctionWriter, name: &str, inputs: &[Value]) -> Option<Value> {
        Some(match (name, inputs) {
            ("aget" | "flat_element", indices) => self.element(writer, indices).load(writer),
            ("aset", [indices @ .., value]) => {
                self.element(writer, indices).assign(writer, *value);
                return None;
            }
            ("flat_length", _) => Value::fresh(self.length(&mut writer.code)),
            ("dimension", _) => Value::fresh(writer.code.int(self.part.dimension as i32)),
            ("boundsize", [dimension]) => Value::fresh(self.chosen_extent(writer, dimension.var)),
            _ => return None,
        })
    }

    fn length(self, code: &mut Builder) -> Var {
        code.emit(Op::Require, &[self.object], &[]);
        code.compute(Op::Length, &[self.object], IrType::I32)
    }

    /// The VM checks a single index. Each of several is checked here.
    fn element(self, writer: &mut FunctionWriter, indices: &[Value]) -> Place {
        let mut position = indices[0].var;
        for (dimension, index) in indices.iter().enumerate().filter(|_| indices.len() > 1) {
            let extent = self.extent(&mut writer.code, dimension);
            let is_within = writer.code.compare(Condition::LtU, index.var, extent);
            writer.fail_unless(is_within, Check::Index);
            if dimension > 0 {
                let row = writer.code.binary(BinaryOp::Mul, position, extent);
                position = writer.code.binary(BinaryOp::Add, row, index.var);
            }
        }
        self.flat_element(position)
    }

    /// The extent of a dimension that is known only at run time.
    fn chosen_extent(self, writer: &mut FunctionWriter, wanted: Var) -> Var {
        let (size, count) = (writer.code.int(0), writer.code.int(self.part.dimension as i32));
        let exists = writer.code.compare(Condition::LtU, wanted, count);
        writer.fail_unless(exists, Check::Index);
        for dimension in 0..self.part.dimension {
            let (number, extent) = (writer.code.int(dimension as i32), self.extent(&mut writer.code, dimension));
            let is_wanted = writer.code.compare(Condition::Eq, wanted, number);
            writer.code.emit(Op::Select, &[is_wanted, extent, size], &[size]);
        }
        size
    }
}
