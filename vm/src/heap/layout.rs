//! Where the fields and elements of a class lie in its objects.
//!
//! ```text
//! | header: 8 bytes | reference fields | other fields, widest first | element 0 | element 1 | ...
//! ```
//!
//! The parts of an element are ordered like the fields. References come first so that the collector needs only a count.

use std::cmp::Reverse;

use svm_bytecode::{Class, ClassId, Storage, Type};

use super::{HEADER_SIZE, Payload, WORD};

/// A field, or a part of element 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    /// From the start of the object.
    pub offset: u32,
    pub storage: Storage,
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub class: ClassId,
    pub fields: Box<[Slot]>,
    pub parts: Box<[Slot]>,
    pub reference_fields: u32,
    pub reference_parts: u32,
    /// The offset of element 0.
    pub elements: u32,
    /// The distance between elements.
    pub stride: u32,
    /// What the objects of the VM's own class hold in place of fields.
    pub payload: Option<&'static Payload>,
}

impl Layout {
    /// The layouts of `classes`, and then that of the VM's own class, whose objects hold `payload`.
    pub fn of_all(classes: &[Class], payload: &'static Payload) -> impl Iterator<Item = Layout> {
        let own = Layout {
            elements: (HEADER_SIZE + payload.size) as u32,
            payload: Some(payload),
            ..Layout::of(ClassId::new(classes.len()), &Class::default())
        };
        classes.iter().enumerate().map(|(index, class)| Layout::of(ClassId::new(index), class)).chain([own])
    }

    pub(super) fn of(id: ClassId, class: &Class) -> Self {
        let element = class.element.as_deref().unwrap_or_default();
        let alignment = element.iter().map(|&part| width(part)).max().unwrap_or(1);
        let (fields, fields_end) = arrange(&class.fields, HEADER_SIZE as u32);
        let elements = fields_end.next_multiple_of(alignment);
        let (parts, parts_end) = arrange(element, elements);
        let references = |cells: &[Storage]| cells.iter().filter(|&&cell| holds_reference(cell)).count() as u32;
        Layout {
            class: id,
            fields,
            parts,
            reference_fields: references(&class.fields),
            reference_parts: references(element),
            elements,
            stride: (parts_end - elements).next_multiple_of(alignment),
            payload: None,
        }
    }

    /// The bytes that an object needs apart from its elements. A byte array ends in a zero, so that C can read it.
    pub fn fixed_size(&self) -> usize {
        self.elements as usize + usize::from(self.stride == 1)
    }

    /// The size of an object with `length` elements.
    pub fn size(&self, length: u32) -> usize {
        (self.fixed_size() + length as usize * self.stride as usize).next_multiple_of(WORD)
    }

    /// Whether each element is exactly one cell of `storage`.
    pub fn is_array_of(&self, storage: Storage) -> bool {
        matches!(*self.parts, [part] if part.storage == storage)
    }
}

pub(crate) fn holds_reference(storage: Storage) -> bool {
    storage.register_type().is_reference()
}

pub(crate) fn width(storage: Storage) -> u32 {
    match storage {
        Storage::U8 | Storage::I8 => 1,
        Storage::U16 | Storage::I16 => 2,
        Storage::Full(Type::I32 | Type::F32) => 4,
        Storage::Full(Type::I64 | Type::F64 | Type::Any | Type::Ref(_)) => 8,
    }
}

/// Places `cells` from `start` on, without gaps. Gives their slots, in the original order, and where they end.
fn arrange(cells: &[Storage], start: u32) -> (Box<[Slot]>, u32) {
    let mut slots: Box<[Slot]> = cells.iter().map(|&storage| Slot { offset: 0, storage }).collect();
    let mut by_rank: Vec<&mut Slot> = slots.iter_mut().collect();
    by_rank.sort_by_key(|slot| Reverse((holds_reference(slot.storage), width(slot.storage))));
    let mut end = start;
    for slot in by_rank {
        slot.offset = end;
        end += width(slot.storage);
    }
    (slots, end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_come_first_and_everything_is_aligned() {
        let class = Class {
            fields: vec![Storage::U8, Storage::Full(Type::F64), Storage::Full(Type::Any)],
            element: Some(vec![Storage::Full(Type::I32), Storage::Full(Type::Any)]),
            ..Class::default()
        };
        let layout = Layout::of(ClassId(0), &class);
        let offsets = |slots: &[Slot]| slots.iter().map(|slot| slot.offset).collect::<Vec<_>>();
        assert_eq!(offsets(&layout.fields), [24, 16, 8]);
        assert_eq!(offsets(&layout.parts), [40, 32]);
        assert_eq!((layout.stride, layout.size(2)), (16, 64));
    }

    #[test]
    fn a_byte_array_has_room_for_a_final_zero() {
        let layout = Layout::of(ClassId(0), &Class { element: Some(vec![Storage::U8]), ..Class::default() });
        assert_eq!((layout.size(7), layout.size(8)), (16, 24));
    }
}
