//! Tracing: marks everything that can be reached from the roots, stopping at what is marked already.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::block::Block;
use super::large::Prefix;
use super::object::flag;
use super::{HEADER_SIZE, Object, WORD};
use crate::load::Layout;

/// A long array is scanned this many elements at a time, which keeps the stack of work short.
const ELEMENTS_PER_STEP: u32 = 512;

/// Some elements of a marked object that have yet to be scanned. Its fields go with element 0.
pub(super) struct Work {
    pub object: Object,
    pub elements: Range<u32>,
}

impl Work {
    #[inline(always)]
    pub fn whole(object: Object) -> Self {
        Self { object, elements: 0..object.length() }
    }
}

pub(super) struct Marker<'a> {
    layouts: &'a [Layout],
    pending: Vec<Work>,
    scanned: usize,
}

impl<'a> Marker<'a> {
    pub fn new(layouts: &'a [Layout], pending: Vec<Work>) -> Self {
        Self { layouts, pending, scanned: 0 }
    }

    #[inline(always)]
    pub fn reach(&mut self, object: Object) {
        let is_new = match Prefix::of(&object) {
            Some(prefix) => !prefix.is_marked.swap(true, Relaxed),
            // SAFETY: an object that is not large is in a block.
            None => unsafe { Block::containing(object.address()) }.mark(object.address()),
        };
        if !is_new {
            return;
        }
        let layout = &self.layouts[object.class().index()];
        if layout.reference_fields == 0 && layout.reference_parts == 0 {
            object.set(flag::OLD);
        } else {
            object.set(flag::OLD | flag::WATCHED);
            self.pending.push(Work::whole(object));
        }
    }

    /// Scans until no work is left, and gives the number of steps that took.
    pub fn finish(mut self) -> usize {
        while let Some(work) = self.pending.pop() {
            self.scan(work);
            self.scanned += 1;
        }
        self.scanned
    }

    #[inline(always)]
    fn scan(&mut self, Work { object, mut elements }: Work) {
        let layout = &self.layouts[object.class().index()];
        if elements.start == 0 {
            self.scan_cells(object, HEADER_SIZE, layout.reference_fields);
        }
        if layout.reference_parts == 0 {
            return;
        }
        if elements.len() > ELEMENTS_PER_STEP as usize {
            let middle = elements.start + ELEMENTS_PER_STEP;
            self.pending.push(Work { object, elements: middle..elements.end });
            elements.end = middle;
        }
        for index in elements {
            let offset = layout.elements as usize + index as usize * layout.stride as usize;
            self.scan_cells(object, offset, layout.reference_parts);
        }
    }

    /// Goes backwards, so that the first reference is followed first: that is usually the order of allocation.
    #[inline(always)]
    fn scan_cells(&mut self, object: Object, offset: usize, count: u32) {
        for cell in (0..count as usize).rev() {
            // SAFETY: a layout puts its references first, among the fields and in each element.
            if let Some(target) = unsafe { object.reference_at(offset + cell * WORD) } {
                self.reach(target);
            }
        }
    }
}
