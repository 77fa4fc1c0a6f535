//! The objects behind `bytes` instructions. They are made at load and never die, so code can hold their addresses.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use svm_bytecode::{ClassId, ConstantId, Instruction, Module};

use super::{Layout, class_in};
use crate::heap::{ClusterId, Heap, Object};

pub(crate) struct Literals(FxHashMap<(ClassId, ConstantId), Object>);

impl Literals {
    /// Gives `None` if the heap has no room for them.
    pub fn create(module: &Module, layouts: &[Layout], heap: &Heap) -> Option<Self> {
        // SAFETY: no thread has started.
        let allocator = unsafe { &mut *heap.allocator(0, ClusterId::FIRST) };
        let mut objects = FxHashMap::default();
        for routine in &module.routines {
            for instruction in &routine.code {
                let &Instruction::Bytes { dst, constant } = instruction else { continue };
                let class = class_in(routine, dst);
                if let Entry::Vacant(entry) = objects.entry((class, constant)) {
                    let (layout, bytes) = (&layouts[class.index()], &module.constants[constant.index()]);
                    let length = i32::try_from(bytes.len()).ok()? as u32;
                    let object = heap.allocate(allocator, layout, length)?;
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

    pub fn iter(&self) -> impl Iterator<Item = Object> {
        self.0.values().copied()
    }
}
