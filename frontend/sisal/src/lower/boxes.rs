//! Boxes: the objects that hold unions, and the records that are not flat.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use svm_bytecode::{Condition, Storage, Type};
use svm_frontend_ir::{BlockId, Op, Var};

use super::Lowering;
use super::code::{Code, Slots};
use super::flow::Flow;
use super::slots::{slot_count, with_positions};
use crate::types::{LeafKind, TypeId};

/// The field of a box that follows its mark.
const VARIANT_FIELD: usize = 1;

pub(super) struct BoxLayout {
    pub fields: Vec<Storage>,
    /// For each variant, the field of each of its slots. Variants use the same fields where they can.
    variants: Vec<Vec<usize>>,
}

impl Lowering<'_> {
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
}

impl Code<'_, '_> {
    pub(super) fn new_box(&mut self, ty: TypeId, variant: usize, contents: &[Var]) -> Var {
        let (class, layout) = (self.lowering.reference_type(LeafKind::Box(ty)), self.lowering.box_layout(ty));
        let (object, number) = (self.compute(Op::New, &[], class), self.int(variant as i32));
        self.set_field(object, VARIANT_FIELD, number);
        layout.variants[variant].iter().zip(contents).for_each(|(&field, &slot)| self.set_field(object, field, slot));
        object
    }

    pub(super) fn variant(&mut self, object: Var, failed: BlockId) -> Var {
        self.require(object, Condition::Ne, 0, failed);
        self.field(object, VARIANT_FIELD, Type::I32)
    }

    /// The slots of the leaves in `object` that `is_wanted`. If it is an error, so are they.
    pub(super) fn open(&mut self, object: Var, ty: TypeId, variant: usize, is_wanted: impl Fn(usize) -> bool) -> Slots {
        let (kinds, layout) = (self.lowering.program.types.contents(ty, variant), self.lowering.box_layout(ty));
        let wanted: Vec<_> =
            with_positions(&kinds).enumerate().filter(|&(leaf, _)| is_wanted(leaf)).map(|it| it.1).collect();
        self.attempt(
            |code, failed| {
                code.require(object, Condition::Ne, 0, failed);
                let mut slots = Slots::new();
                for &(kind, first) in &wanted {
                    let fields = layout.variants[variant][first..first + slot_count(kind)].iter();
                    slots.extend(
                        fields.zip(code.lowering.slot_types(&[kind])).map(|(&field, ty)| code.field(object, field, ty)),
                    );
                }
                slots
            },
            |code| wanted.iter().flat_map(|&(kind, _)| code.errors(&[kind])).collect(),
        )
    }
}
