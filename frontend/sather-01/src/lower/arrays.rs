//! Making objects, and the sizes and elements of their array portions.

use svm_bytecode::{BinaryOp, Condition, Conversion, Fault, FieldIndex, PartIndex, Type};
use svm_frontend_ir::{Op, Var};

use super::FunctionWriter;
use crate::classes::TypeId;

/// The attribute in which a STR remembers how many of its first characters are not NUL, so that finding its end, and
/// hence appending, takes constant time. Whatever may put a NUL among them resets it.
const SCANNED: &str = "_scanned";

pub(super) const ELEMENT: PartIndex = PartIndex(0);

impl FunctionWriter<'_, '_, '_> {
    /// A new object of `class`, whose array portion, if any, has `sizes`.
    pub(super) fn allocate(&mut self, class: TypeId, sizes: &[Var]) -> Var {
        let ty = Type::Ref(self.program.class(class));
        match *sizes {
            [] => self.code.compute(Op::New, &[], ty),
            [size] => self.code.compute(Op::NewArray, &[size], ty),
            _ => {
                let count = self.element_count(sizes);
                let array = self.code.compute(Op::NewArray, &[count], ty);
                for (field, &size) in (0..).zip(sizes) {
                    self.code.emit(Op::SetField(FieldIndex(field)), &[array, size], &[]);
                }
                array
            }
        }
    }

    fn element_count(&mut self, sizes: &[Var]) -> Var {
        let [mut count, most] = [1, i32::MAX].map(|value| self.code.compute(Op::Const(value.into()), &[], Type::I64));
        for &size in sizes {
            let zero = self.code.int(0);
            let is_negative = self.code.compare(Condition::Lt, size, zero);
            self.when(is_negative, |writer| writer.fail(Fault::Bounds, "an array cannot have a negative size"));
            let size = self.code.compute(Op::Convert(Conversion::Signed), &[size], Type::I64);
            count = self.code.binary(BinaryOp::Mul, count, size);
            let is_too_many = self.code.compare(Condition::Gt, count, most);
            self.when(is_too_many, |writer| {
                writer.fail(Fault::Bounds, "the array has more elements than an INT can count")
            });
        }
        self.code.compute(Op::Convert(Conversion::Signed), &[count], Type::I32)
    }

    pub(super) fn dimensions(&mut self, class: TypeId) -> usize {
        self.program.universe.shape(class).array.map_or(0, |array| array.dimensions)
    }

    /// The size of one dimension, counted from 1, or of the whole.
    pub(super) fn size(&mut self, class: TypeId, array: Var, dimension: Option<usize>) -> Var {
        match dimension.filter(|_| self.dimensions(class) > 1) {
            Some(dimension) => self.code.compute(Op::GetField(FieldIndex(dimension as u16 - 1)), &[array], Type::I32),
            None => {
                self.code.emit(Op::Require, &[array], &[]);
                self.code.compute(Op::Length, &[array], Type::I32)
            }
        }
    }

    pub(super) fn get_element(&mut self, class: TypeId, array: Var, indices: &[Var]) -> Option<Var> {
        let (index, element) =
            (self.flat_index(class, array, indices), self.program.universe.shape(class).array?.element);
        Some(self.code.compute(Op::GetElement(ELEMENT), &[array, index], self.program.register_type(element)))
    }

    pub(super) fn set_element(&mut self, class: TypeId, array: Var, indices: &[Var], value: Var) {
        let index = self.flat_index(class, array, indices);
        self.code.emit(Op::SetElement(ELEMENT), &[array, index, value], &[]);
        if let Some(scanned) = self.scanned_field(class) {
            let is_nul = self.code.all_zero(&[value]);
            self.when(is_nul, |writer| writer.code.emit(Op::SetField(scanned), &[array, value], &[]));
        }
    }

    pub(super) fn scanned_field(&mut self, class: TypeId) -> Option<FieldIndex> {
        let attribute = self.program.universe.find_feature(class, SCANNED)?;
        Some(self.program.field(attribute)?.index)
    }

    /// The VM checks the position among all the elements, and this checks each index that makes it up.
    fn flat_index(&mut self, class: TypeId, array: Var, indices: &[Var]) -> Var {
        if let [only] = *indices {
            return only;
        }
        let mut flat = self.code.int(0);
        for (dimension, &index) in (1..).zip(indices) {
            let size = self.size(class, array, Some(dimension));
            let is_outside = self.code.compare(Condition::GeU, index, size);
            self.when(is_outside, |writer| {
                writer.native("index_fault", &[index, size], None);
                // The native never returns. This tells the optimiser so.
                writer.fail(Fault::Bounds, "bad index");
            });
            flat = self.append_index(flat, size, index);
        }
        flat
    }

    /// The position of element `index` in the row `flat`, where each row has `size` elements.
    pub(super) fn append_index(&mut self, flat: Var, size: Var, index: Var) -> Var {
        let start = self.code.binary(BinaryOp::Mul, flat, size);
        self.code.binary(BinaryOp::Add, start, index)
    }
}
