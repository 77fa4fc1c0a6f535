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

use std::rc::Rc;

use rustc_hash::FxHashMap;
use svm_bytecode::{ClassId, Condition, Storage, Type};
use svm_frontend_ir::Var;
use svm_frontend_ir::lowering::{ClassLayout, ClassRules, ClassTable, Tables};

use super::Lowering;
use super::arrays::Array;
use super::code::{Code, Flow, Slots};
use crate::graph::Constant;
use crate::types::{Kind, TypeId};

pub(super) const BYTE_ERROR: i64 = 255;
pub(super) const INTEGER_ERROR: i64 = i32::MIN as i64;
pub(super) const LARGEST: i64 = i32::MAX as i64;

const SHARED_FIELD: usize = 0;
pub(super) const VARIANT_FIELD: usize = 1;

pub(super) struct BoxLayout {
    fields: Vec<Storage>,
    /// For each variant, the field of each of its slots. Variants use the same fields where they can.
    pub variants: Vec<Vec<usize>>,
}

impl Lowering<'_> {
    /// The type of a box, or of the buffer of an array.
    pub(super) fn reference(&mut self, kind: Kind) -> Type {
        if let Some(id) = self.classes.get(kind) {
            return Type::Ref(id);
        }
        let name = match kind {
            Kind::Array(element) => format!("array[{}]", self.describe(element)),
            Kind::Box(ty) => self.describe(ty),
            _ => unreachable!("a scalar has no class"),
        };
        Type::Ref(self.classes.declare(&mut self.tables, kind, name))
    }

    pub(super) fn box_layout(&mut self, ty: TypeId) -> Rc<BoxLayout> {
        if let Some(known) = self.box_layouts.get(&ty) {
            return known.clone();
        }
        let mut layout = BoxLayout { fields: vec![Storage::U8, Storage::U16], variants: Vec::new() };
        let mut pools: FxHashMap<Storage, Vec<usize>> = FxHashMap::default();
        for variant in 0..self.program.types.variant_count(ty) {
            let mut taken: FxHashMap<Storage, usize> = FxHashMap::default();
            let field = |storage| {
                let (pool, taken) = (pools.entry(storage).or_default(), taken.entry(storage).or_default());
                if *taken == pool.len() {
                    pool.push(layout.fields.len());
                    layout.fields.push(storage);
                }
                *taken += 1;
                pool[*taken - 1]
            };
            let fields = self.storages(&self.program.types.contents(ty, variant)).into_iter().map(field).collect();
            layout.variants.push(fields);
        }
        self.box_layouts.entry(ty).or_insert(Rc::new(layout)).clone()
    }

    pub(super) fn storages(&mut self, kinds: &[Kind]) -> Vec<Storage> {
        let mut storages = Vec::new();
        for &kind in kinds {
            match kind {
                Kind::Byte => storages.push(Storage::U8),
                Kind::Integer => storages.push(Storage::Full(Type::I32)),
                Kind::Real => storages.push(Storage::Full(Type::F32)),
                Kind::Double => storages.push(Storage::Full(Type::F64)),
                Kind::Array(_) => storages.extend(Array::types(self.reference(kind)).map(Storage::Full)),
                Kind::Box(_) => storages.push(Storage::Full(self.reference(kind))),
            }
        }
        storages
    }

    pub(super) fn slot_types(&mut self, kinds: &[Kind]) -> Vec<Type> {
        self.storages(kinds).into_iter().map(Storage::register_type).collect()
    }

    /// The types of the slots of all the leaves of `types`.
    pub(super) fn slot_types_of(&mut self, types: &[TypeId]) -> Vec<Type> {
        types.iter().flat_map(|&ty| self.slot_types(&self.program.types.leaves(ty))).collect()
    }
}

impl ClassRules for Lowering<'_> {
    type Ty = Kind;

    fn class_table(&mut self) -> (&mut ClassTable<Kind>, &mut Tables) {
        (&mut self.classes, &mut self.tables)
    }

    fn class_layout(&mut self, kind: Kind, _: ClassId) -> ClassLayout {
        let (fields, element) = match kind {
            Kind::Array(element) => (vec![Storage::U8], Some(self.storages(&self.program.types.leaves(element)))),
            Kind::Box(ty) => (self.box_layout(ty).fields.clone(), None),
            _ => unreachable!("a scalar has no class"),
        };
        ClassLayout { is_value: false, fields, element }
    }
}

pub(super) fn slot_count(kind: Kind) -> usize {
    if matches!(kind, Kind::Array(_)) { Array::SLOTS } else { 1 }
}

/// Each of `kinds`, with the position of its first slot among those of all.
pub(super) fn with_positions(kinds: &[Kind]) -> impl Iterator<Item = (Kind, usize)> {
    kinds.iter().scan(0, |next, &kind| Some((kind, std::mem::replace(next, *next + slot_count(kind)))))
}

impl Code<'_, '_> {
    pub(super) fn constant_leaf(&mut self, kind: Kind, constant: Constant) -> Slots {
        let bits = match (kind, constant) {
            (Kind::Array(element), Constant::Error) => return self.error_array(element).slots(),
            (Kind::Array(element), _) => return self.empty_array(element).slots(),
            (_, Constant::Bits(bits)) => bits,
            (Kind::Byte, _) => BYTE_ERROR,
            (Kind::Integer, _) => INTEGER_ERROR,
            (Kind::Real, _) => f32::NAN.to_bits().into(),
            (Kind::Double, _) => f64::NAN.to_bits() as i64,
            (Kind::Box(_), _) => 0,
        };
        let ty = self.module.slot_types(&[kind])[0];
        Slots::from_elem(self.constant(ty, bits), 1)
    }

    pub(super) fn errors(&mut self, kinds: &[Kind]) -> Slots {
        kinds.iter().flat_map(|&kind| self.constant_leaf(kind, Constant::Error)).collect()
    }

    /// The mark of a buffer or a box, which is not void.
    pub(super) fn mark_of(&mut self, object: Var) -> Var {
        self.field(object, SHARED_FIELD, Type::I32)
    }

    /// Marks a buffer or a box as shared. Threads may race to do so, but only the first writes to the cache line.
    pub(super) fn share(&mut self, object: Var) {
        self.when(object, Condition::Ne, 0, |code| {
            let mark = code.mark_of(object);
            code.when(mark, Condition::Eq, 0, |code| {
                let set = code.int(1);
                code.set_field(object, SHARED_FIELD, set);
            });
        });
    }

    /// Marks `object` if any of `containers`, in which it lay, is shared.
    pub(super) fn share_with_containers(&mut self, object: Var, containers: &[Var]) {
        for &container in containers {
            self.when(container, Condition::Ne, 0, |code| {
                let mark = code.mark_of(container);
                code.when(mark, Condition::Ne, 0, |code| code.share(object));
            });
        }
    }
}
