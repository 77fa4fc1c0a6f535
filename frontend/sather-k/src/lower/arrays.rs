//! The built-in routines of `ROW`, `ARR` and `ARRAY`. Elements lie row after row.

use svm_bytecode::{BinaryOp, Condition, Type as IrType};
use svm_frontend_ir::{Op, Var};

use super::layout::field;
use super::ownership::ELEMENT;
use super::{FunctionLowering, Value};
use crate::check::typed::Check;
use crate::classes::TypeId;

impl FunctionLowering<'_, '_, '_> {
    /// A zeroed object of the class `ty`. A `ROW` needs no extent.
    pub(super) fn allocate(&mut self, ty: TypeId, extents: &[Var]) -> Var {
        let length = match (self.program.layout(ty).array, extents) {
            (None, _) => return self.compute(Op::New, &[], ty),
            (Some(array), _) if let Some(length) = array.length => self.code.int(length as i32),
            (_, &[length]) => length,
            _ => extents.iter().fold(self.code.int(1), |product, &extent| {
                let zero = self.code.int(0);
                let faults = [
                    self.code.compare(Condition::Lt, extent, zero),
                    self.code.binary(BinaryOp::MulOverflows, product, extent),
                ];
                faults.into_iter().for_each(|fault| self.fail_if(fault, Check::Index));
                self.code.binary(BinaryOp::Mul, product, extent)
            }),
        };
        let array = self.compute(Op::NewArray, &[length], ty);
        for (position, &extent) in extents.iter().enumerate().filter(|_| extents.len() > 1) {
            self.code.emit(Op::SetField(field(position)), &[array, extent], &[]);
        }
        array
    }

    pub(super) fn extent(&mut self, array: Var, ty: TypeId, dimension: usize) -> Var {
        if self.program.layout(ty).array.is_some_and(|array| array.dimension > 1) {
            return self.code.compute(Op::GetField(field(dimension)), &[array], IrType::I32);
        }
        self.length(array)
    }

    fn length(&mut self, array: Var) -> Var {
        self.code.emit(Op::Require, &[array], &[]);
        self.code.compute(Op::Length, &[array], IrType::I32)
    }

    fn position(&mut self, array: Var, ty: TypeId, indices: &[Value]) -> Var {
        let mut position = indices[0].var;
        for (dimension, index) in indices.iter().enumerate().filter(|_| indices.len() > 1) {
            let extent = self.extent(array, ty, dimension);
            let is_within = self.code.compare(Condition::LtU, index.var, extent);
            self.require(is_within, Check::Index);
            if dimension > 0 {
                let row = self.code.binary(BinaryOp::Mul, position, extent);
                position = self.code.binary(BinaryOp::Add, row, index.var);
            }
        }
        position
    }

    pub(super) fn array_routine(&mut self, name: &str, ty: TypeId, array: Var, inputs: &[Value]) -> Option<Value> {
        let part = self.program.layout(ty).array?;
        let get = |position| move |it: &mut Self| it.compute(Op::GetElement(ELEMENT), &[array, position], part.element);
        Some(match (name, inputs) {
            ("aget" | "flat_element", _) => {
                let position = self.position(array, ty, inputs);
                Value::held(get(position)(self))
            }
            ("aset", [indices @ .., value]) => {
                let position = self.position(array, ty, indices);
                let set = |it: &mut Self, value| it.code.emit(Op::SetElement(ELEMENT), &[array, position, value], &[]);
                self.store(*value, part.element, get(position), set);
                return None;
            }
            ("flat_length", _) => Value::fresh(self.length(array)),
            ("dimension", _) => Value::fresh(self.code.int(part.dimension as i32)),
            ("boundsize", [wanted]) => {
                let (size, count) = (self.code.int(0), self.code.int(part.dimension as i32));
                let exists = self.code.compare(Condition::LtU, wanted.var, count);
                self.require(exists, Check::Index);
                for dimension in 0..part.dimension {
                    let (number, extent) = (self.code.int(dimension as i32), self.extent(array, ty, dimension));
                    let is_wanted = self.code.compare(Condition::Eq, wanted.var, number);
                    self.code.emit(Op::Select, &[is_wanted, extent, size], &[size]);
                }
                Value::fresh(size)
            }
            _ => return None,
        })
    }
}
