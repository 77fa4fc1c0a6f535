//! Checks the heap before collections under stress, so that a fault in a tier or a native shows where it happens.
//!
//! Unlike marking, it trusts no reference until it has found the object in the heap's own records.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;
use svm_bytecode::{Storage, Type};

use super::block::Block;
use super::large::{ELEMENTS_PER_CARD, Prefix};
use super::object::flag;
use super::{HEADER_SIZE, Layout, Object, Spaces, WORD};

/// A heap of more objects than this is checked only at some collections, which keeps stress affordable.
pub(super) const OBJECTS_PER_COLLECTION: usize = 128;

/// Follows every reference from `roots`, and gives the number of objects found, or what is wrong.
///
/// Allocators must have been retired, and their remembered sets not yet drained.
pub(super) fn verify(spaces: &Spaces, roots: &[u64]) -> Result<usize, String> {
    let layouts = &*spaces.layouts;
    let mut walk = Walk { spaces, layouts, seen: FxHashSet::default(), pending: Vec::new() };
    roots.iter().try_for_each(|&cell| walk.reach(cell).map(drop))?;
    while let Some(object) = walk.pending.pop() {
        for (element, cell) in references(object, &layouts[object.class().index()]) {
            let place = || format!("element {element} or a field of an object of class {}", object.class().0);
            let target = walk.reach(cell).map_err(|fault| format!("{fault}, in {}", place()))?;
            if target.is_some_and(|target| !is_old(target)) && is_old(object) && !is_remembered(object, element) {
                return Err(format!("the write barrier missed a store into {}", place()));
            }
        }
    }
    Ok(walk.seen.len())
}

struct Walk<'a> {
    spaces: &'a Spaces,
    layouts: &'a [Layout],
    seen: FxHashSet<Object>,
    pending: Vec<Object>,
}

impl Walk<'_> {
    fn reach(&mut self, cell: u64) -> Result<Option<Object>, String> {
        if cell == 0 {
            return Ok(None);
        }
        let found = self.spaces.object_around(cell as usize).filter(|object| object.to_cell() == cell);
        let object = found.ok_or_else(|| format!("{cell:#x} is not the address of an object"))?;
        if self.seen.insert(object) {
            let layout = self.layouts.get(object.tag().wrapping_sub(1) as usize);
            let size = layout.ok_or_else(|| format!("the object at {cell:#x} has no class"))?.size(object.length());
            let block = self.spaces.chunks.block_around(object.address());
            let fits = block.is_none_or(|block| block.is_mixed() || size <= block.size_class().cell_size());
            if !fits || object.has(flag::LARGE) != block.is_none() || object.has(flag::OLD) != is_old(object) {
                return Err(format!("the header at {cell:#x} does not suit its place"));
            }
            self.pending.push(object);
        }
        Ok(Some(object))
    }
}

/// The cells of `object` that hold references, each with its element. Fields go with element 0.
fn references(object: Object, layout: &Layout) -> Vec<(u32, u64)> {
    let cells = |element: u32, start: usize, count: u32| {
        // SAFETY: a layout puts its references first, among the fields and in each element.
        (0..count as usize)
            .map(move |at| (element, unsafe { object.load(start + at * WORD, Storage::Full(Type::Any)) }))
    };
    let mut found: Vec<_> = cells(0, HEADER_SIZE, layout.reference_fields).collect();
    if let Some(payload) = layout.payload {
        (payload.trace)(object, &mut |cell| found.push((0, cell)));
    }
    for element in 0..if layout.reference_parts == 0 { 0 } else { object.length() } {
        let start = layout.elements as usize + element as usize * layout.stride as usize;
        found.extend(cells(element, start, layout.reference_parts));
    }
    found
}

fn is_old(object: Object) -> bool {
    match Prefix::of(&object) {
        Some(prefix) => prefix.is_marked.load(Relaxed),
        // SAFETY: an object that is not large is in a block.
        None => unsafe { Block::containing(object.address()) }.is_marked(object.address()),
    }
}

fn is_remembered(object: Object, element: u32) -> bool {
    match Prefix::of(&object).and_then(|prefix| prefix.dirty_cards.get((element / ELEMENTS_PER_CARD) as usize)) {
        Some(is_dirty) => is_dirty.load(Relaxed),
        None => !object.has(flag::WATCHED),
    }
}
