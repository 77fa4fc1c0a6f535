//! `copy`, `extend`, and the part of `SYS::deep_copy` that depends on a class's layout.

use svm_bytecode::{BinaryOp, Condition, Type};
use svm_frontend_ir::{Op, Terminator, Var};

use super::FunctionWriter;
use super::arrays::ELEMENT;
use crate::classes::{Known, TypeId};

impl FunctionWriter<'_, '_, '_> {
    pub(super) fn copy(&mut self, class: TypeId) {
        let (original, sizes) = self.receive_original(class);
        let copy = self.allocate_like(class, original, &sizes);
        if !sizes.is_empty() {
            let (zero, count) = (self.code.int(0), self.size(class, original, None));
            self.code.emit(Op::CopyElements, &[copy, zero, original, zero, count], &[]);
        }
        self.code.return_values(&[copy]);
    }

    pub(super) fn extend(&mut self, class: TypeId) {
        let (original, old_sizes) = self.receive_original(class);
        let new_sizes: Vec<Var> = old_sizes.iter().map(|_| self.code.param(Type::I32)).collect();
        let (copy, zero) = (self.allocate_like(class, original, &new_sizes), self.code.int(0));
        let sizes: Vec<[Var; 2]> = new_sizes.into_iter().zip(old_sizes).map(Into::into).collect();
        self.copy_overlap([copy, original], &sizes, [zero; 2]);
        self.code.return_values(&[copy]);
    }

    /// The first parameter, which must be an object, and the size of each of its dimensions.
    fn receive_original(&mut self, class: TypeId) -> (Var, Vec<Var>) {
        let ty = Type::Ref(self.program.class(class));
        let original = self.code.param(ty);
        self.code.emit(Op::Require, &[original], &[]);
        (original, (1..=self.dimensions(class)).map(|dimension| self.size(class, original, Some(dimension))).collect())
    }

    /// A new object that has the attributes of `original`.
    fn allocate_like(&mut self, class: TypeId, original: Var, sizes: &[Var]) -> Var {
        let (copy, scanned) = (self.allocate(class, sizes), self.scanned_field(class));
        for field in self.program.fields(class).into_iter().filter(|field| Some(field.index) != scanned) {
            let value = self.code.compute(Op::GetField(field.index), &[original], self.program.register_type(field.ty));
            self.code.emit(Op::SetField(field.index), &[copy, value], &[]);
        }
        copy
    }

    /// Copies the elements that exist in both arrays, within one row of each. `sizes` are those of the dimensions
    /// inside that row. Each pair has the target first, and then the source.
    fn copy_overlap(&mut self, arrays: [Var; 2], sizes: &[[Var; 2]], rows: [Var; 2]) {
        let Some((&size, inner)) = sizes.split_first() else { return };
        let shrinks = self.code.compare(Condition::Lt, size[0], size[1]);
        let count = self.code.compute(Op::Select, &[shrinks, size[0], size[1]], Type::I32);
        let starts = |writer: &mut Self, index| [0, 1].map(|side| writer.append_index(rows[side], size[side], index));
        if inner.is_empty() {
            let zero = self.code.int(0);
            let [to, from] = starts(self, zero);
            return self.code.emit(Op::CopyElements, &[arrays[0], to, arrays[1], from, count], &[]);
        }
        self.count_up_to(count, |writer, index| {
            let rows = starts(writer, index);
            writer.copy_overlap(arrays, inner, rows);
        });
    }

    fn count_up_to(&mut self, limit: Var, body: impl FnOnce(&mut Self, Var)) {
        let (index, one, start, exit) = (self.code.int(0), self.code.int(1), self.code.block(), self.code.block());
        self.code.fall_into(start);
        let has_more = self.code.compare(Condition::Lt, index, limit);
        self.code.continue_if(has_more, exit);
        body(self, index);
        self.code.emit(Op::Binary(BinaryOp::Add), &[index, one], &[index]);
        self.code.end(Terminator::Jump(start), exit);
    }

    /// Replaces each reference in `object` by its image in the deep copy that is being made.
    pub(super) fn relink(&mut self, class: TypeId, object: Var) {
        for field in self.program.fields(class) {
            self.relink_cell(field.ty, [Op::GetField(field.index), Op::SetField(field.index)], &[object]);
        }
        if let Some(array) = self.program.universe.shape(class).array {
            let (count, access) = (self.size(class, object, None), [Op::GetElement(ELEMENT), Op::SetElement(ELEMENT)]);
            self.count_up_to(count, |writer, index| writer.relink_cell(array.element, access, &[object, index]));
        }
    }

    fn relink_cell(&mut self, ty: TypeId, [get, set]: [Op; 2], place: &[Var]) {
        let ty = self.program.register_type(ty);
        if !ty.is_reference() {
            return;
        }
        let original = self.code.compute(get, place, ty);
        let image = self.call_library(Known::Copier, "image", &[original]);
        let image = self.code.compute(if ty == Type::Any { Op::Move } else { Op::Cast }, image.as_slice(), ty);
        self.code.emit(set, &[place, &[image]].concat(), &[]);
    }
}
