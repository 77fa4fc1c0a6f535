//! Unions, and the records that are not flat.

use svm_bytecode::{Condition, Type};
use svm_frontend_ir::{BlockId, Op, Var};

use super::code::{Code, Flow, Slots};
use super::slots::{VARIANT_FIELD, slot_count, with_positions};
use crate::types::{Kind, TypeId};

impl Code<'_, '_> {
    pub(super) fn new_box(&mut self, ty: TypeId, variant: usize, contents: &[Var]) -> Var {
        let (class, layout) = (self.module.reference(Kind::Box(ty)), self.module.box_layout(ty));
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
        let (kinds, layout) = (self.module.program.types.contents(ty, variant), self.module.box_layout(ty));
        let wanted: Vec<_> =
            with_positions(&kinds).enumerate().filter(|&(leaf, _)| is_wanted(leaf)).map(|it| it.1).collect();
        self.attempt(
            |code, failed| {
                code.require(object, Condition::Ne, 0, failed);
                let mut slots = Slots::new();
                for &(kind, first) in &wanted {
                    let fields = layout.variants[variant][first..first + slot_count(kind)].iter();
                    slots.extend(
                        fields.zip(code.module.slot_types(&[kind])).map(|(&field, ty)| code.field(object, field, ty)),
                    );
                }
                slots
            },
            |code| wanted.iter().flat_map(|&(kind, _)| code.errors(&[kind])).collect(),
        )
    }
}
