//! How leaves are held, in variables and in objects.
//!
//! | Leaf | Held as | An error is |
//! | --- | --- | --- |
//! | Null, boolean, character | An `I32`, or one byte | 255 |
//! | Integer | An `I32` | The least one |
//! | Real, double | A float | Any that is not finite, so that `+`, `-` and `*` need no test |
//! | Array, stream | The five slots of an [`Array`](super::arrays::Array) | See there |
//! | Box | An object | Void |
//!
//! The first field of a box, and of the buffer of an array, is the mark that says whether it is shared.

use svm_bytecode::{ClassId, Storage, Type};
use svm_frontend_ir::lowering::{ClassLayout, ClassRules, ClassTable, Tables};

use super::Lowering;
use super::arrays::Array;
use super::code::{Code, Slots};
use crate::graph::Constant;
use crate::types::{LeafKind, TypeId};

pub(super) const BYTE_ERROR: i64 = 255;
pub(super) const INTEGER_ERROR: i64 = i32::MIN as i64;
pub(super) const LARGEST_INTEGER: i64 = i32::MAX as i64;

impl Lowering<'_> {
    /// The type of a box, or of the buffer of an array.
    pub(super) fn reference_type(&mut self, kind: LeafKind) -> Type {
        if let Some(id) = self.classes.get(kind) {
            return Type::Ref(id);
        }
        let name = match kind {
            LeafKind::Array(element) => format!("array[{}]", self.describe(element)),
            LeafKind::Box(ty) => self.describe(ty),
            _ => unreachable!("a scalar has no class"),
        };
        Type::Ref(self.classes.declare(&mut self.tables, kind, name))
    }

    pub(super) fn storages(&mut self, kinds: &[LeafKind]) -> Vec<Storage> {
        let mut storages = Vec::new();
        for &kind in kinds {
            match kind {
                LeafKind::Byte => storages.push(Storage::U8),
                LeafKind::Integer => storages.push(Storage::Full(Type::I32)),
                LeafKind::Real => storages.push(Storage::Full(Type::F32)),
                LeafKind::Double => storages.push(Storage::Full(Type::F64)),
                LeafKind::Array(_) => storages.extend(Array::types(self.reference_type(kind)).map(Storage::Full)),
                LeafKind::Box(_) => storages.push(Storage::Full(self.reference_type(kind))),
            }
        }
        storages
    }

    pub(super) fn slot_types(&mut self, kinds: &[LeafKind]) -> Vec<Type> {
        self.storages(kinds).into_iter().map(Storage::register_type).collect()
    }

    /// The types of the slots of all the leaves of `types`.
    pub(super) fn slot_types_of(&mut self, types: &[TypeId]) -> Vec<Type> {
        types.iter().flat_map(|&ty| self.slot_types(&self.program.types.leaves(ty))).collect()
    }
}

impl ClassRules for Lowering<'_> {
    type Ty = LeafKind;

    fn class_table(&mut self) -> (&mut ClassTable<LeafKind>, &mut Tables) {
        (&mut self.classes, &mut self.tables)
    }

    fn class_layout(&mut self, kind: LeafKind, _: ClassId) -> ClassLayout {
        let (fields, element) = match kind {
            LeafKind::Array(element) => (vec![Storage::U8], Some(self.storages(&self.program.types.leaves(element)))),
            LeafKind::Box(ty) => (self.box_layout(ty).fields.clone(), None),
            _ => unreachable!("a scalar has no class"),
        };
        ClassLayout { is_value: false, fields, element }
    }
}

pub(super) fn slot_count(kind: LeafKind) -> usize {
    if matches!(kind, LeafKind::Array(_)) { Array::SLOTS } else { 1 }
}

/// Each of `kinds`, with the position of its first slot among those of all.
pub(super) fn with_positions(kinds: &[LeafKind]) -> impl Iterator<Item = (LeafKind, usize)> {
    kinds.iter().scan(0, |next, &kind| Some((kind, std::mem::replace(next, *next + slot_count(kind)))))
}

impl Code<'_, '_> {
    pub(super) fn constant_leaf(&mut self, kind: LeafKind, constant: Constant) -> Slots {
        let bits = match (kind, constant) {
            (LeafKind::Array(element), Constant::Error) => return self.error_array(element).slots(),
            (LeafKind::Array(element), _) => return self.empty_array(element).slots(),
            (_, Constant::Bits(bits)) => bits,
            (LeafKind::Byte, _) => BYTE_ERROR,
            (LeafKind::Integer, _) => INTEGER_ERROR,
            (LeafKind::Real, _) => f32::NAN.to_bits().into(),
            (LeafKind::Double, _) => f64::NAN.to_bits() as i64,
            (LeafKind::Box(_), _) => 0,
        };
        let ty = self.lowering.slot_types(&[kind])[0];
        Slots::from_elem(self.constant(ty, bits), 1)
    }

    pub(super) fn errors(&mut self, kinds: &[LeafKind]) -> Slots {
        kinds.iter().flat_map(|&kind| self.constant_leaf(kind, Constant::Error)).collect()
    }
}
