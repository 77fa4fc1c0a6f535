//! The objects behind `bytes` instructions. They are made at load and never die, so code can hold their addresses.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use svm_bytecode::{ClassId, ConstantId, Instruction};

use crate::heap::{Heap, Object};
use crate::program::{Program, class_in};
use crate::topology::ClusterId;

pub(crate) struct Literals(FxHashMap<(ClassId, ConstantId), Object>);

impl Literals {
    /// Gives `None` if the heap has no room for them.
    ///
    /// # Safety
    /// Nothing else may use the heap meanwhile.
    pub(super) unsafe fn create(program: &Program, heap: &Heap) -> Option<Self> {
        let (module, allocator) = (&program.module, heap.allocator(0, ClusterId::FIRST));
        let mut objects = FxHashMap::default();
        for routine in &module.routines {
            for instruction in &routine.code {
                let &Instruction::Bytes { dst, constant } = instruction else { continue };
                let class = class_in(routine, dst);
                if let Entry::Vacant(entry) = objects.entry((class, constant)) {
                    let (layout, bytes) = (program.layout(class), &module.constants[constant.index()]);
                    let length = i32::try_from(bytes.len()).ok()? as u32;
                    // SAFETY: the caller has the heap to itself.
                    let object = unsafe { allocator.with(|allocator| heap.allocate(allocator, layout, length)) }?;
                    // SAFETY: the verifier has checked that the elements are bytes, and there are `bytes.len()`.
                    unsafe { object.fill(layout, bytes) };
                    entry.insert(object);
                }
            }
        }
        Some(Self(objects))
    }

    pub fn get(&self, class: ClassId, constant: ConstantId) -> Object {
        self.0[&(class, constant)]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Object> {
        self.0.values().copied()
    }
}
