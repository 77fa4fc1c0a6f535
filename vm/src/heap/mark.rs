//! Tracing: marks everything that can be reached from the roots, stopping at what is marked already.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::block::Block;
use super::large::Prefix;
use super::object::flag;
use super::{HEADER_SIZE, Layout, MarkPool, Object, WORD};

/// A long array is scanned this many elements at a time, which keeps the stack of work short.
const ELEMENTS_PER_STEP: u32 = 512;
/// Less work than this is done before another worker could wake up.
const STEPS_ALONE: usize = 4096;
const STEPS_BETWEEN_OFFERS: usize = 256;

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

/// The other workers, which can help to mark.
pub(crate) struct MarkHelpers<'a> {
    pub pool: &'a MarkPool,
    /// Wakes those that sleep.
    pub wake: &'a dyn Fn(),
}

pub(super) struct Marker<'a> {
    layouts: &'a [Layout],
    pending: Vec<Work>,
    scanned: usize,
    /// Whether others are marking too. Until then, a mark needs no locked instruction.
    is_shared: bool,
}

impl<'a> Marker<'a> {
    pub fn new(layouts: &'a [Layout], pending: Vec<Work>) -> Self {
        Self { layouts, pending, scanned: 0, is_shared: false }
    }

    /// Scans what the collector and the other helpers give away, until the collection is over.
    pub fn help(layouts: &'a [Layout], pool: &MarkPool) {
        pool.help(|pending| Self { is_shared: true, ..Self::new(layouts, pending) }.scan_sharing(pool));
    }

    #[inline(always)]
    pub fn reach(&mut self, object: Object) {
        let is_new = match Prefix::of(&object) {
            Some(prefix) => !prefix.is_marked.swap(true, Relaxed),
            // SAFETY: an object that is not large is in a block.
            None => unsafe { Block::containing(object.address()) }.mark(object.address(), self.is_shared),
        };
        if !is_new {
            return;
        }
        let layout = &self.layouts[object.class().index()];
        if layout.reference_fields == 0 && layout.reference_parts == 0 && layout.payload.is_none() {
            object.set(flag::OLD);
        } else {
            object.set(flag::OLD | flag::WATCHED);
            self.pending.push(Work::whole(object));
        }
    }

    /// Scans until no work is left anywhere, and gives the number of steps that this marker took.
    pub fn finish(mut self, helpers: Option<MarkHelpers<'_>>) -> usize {
        let Some(MarkHelpers { pool, wake }) = helpers else {
            self.scan_some(usize::MAX);
            return self.scanned;
        };
        if self.scan_some(STEPS_ALONE) {
            wake();
            self.scan_sharing(pool);
            pool.finish(|packet| {
                self.pending = packet;
                self.scan_sharing(pool);
            });
        }
        self.scanned
    }

    fn scan_sharing(&mut self, pool: &MarkPool) {
        while self.scan_some(STEPS_BETWEEN_OFFERS) {
            if pool.is_hungry() && self.pending.len() > 1 {
                // The oldest entries are nearest the roots, and likely to lead to the most.
                let newer = self.pending.split_off(self.pending.len() / 2);
                self.is_shared = true;
                pool.give(std::mem::replace(&mut self.pending, newer));
            }
        }
    }

    /// Takes up to `steps` steps, and tells whether work is left.
    fn scan_some(&mut self, steps: usize) -> bool {
        for _ in 0..steps {
            let Some(work) = self.pending.pop() else { break };
            self.scan(work);
            self.scanned += 1;
        }
        !self.pending.is_empty()
    }

    #[inline(always)]
    fn scan(&mut self, Work { object, mut elements }: Work) {
        let layout = &self.layouts[object.class().index()];
        if elements.start == 0 {
            self.scan_cells(object, HEADER_SIZE, layout.reference_fields);
        }
        if let Some(payload) = layout.payload {
            (payload.trace)(object, &mut |cell| {
                // SAFETY: a payload shows only cells that hold references, which are alive if it is.
                unsafe { Object::from_cell(cell) }.into_iter().for_each(|it| self.reach(it))
            });
        }
        if layout.reference_parts == 0 {
            return;
        }
        if elements.len() > ELEMENTS_PER_STEP as usize {
            let middle = elements.start + ELEMENTS_PER_STEP;
            self.pending.push(Work { object, elements: middle..elements.end });
            elements.end = middle;
        }
        let offsets = elements.map(|index| layout.elements as usize + index as usize * layout.stride as usize);
        // Marking waits for each header in turn, so they are all sent for first.
        // SAFETY: each element starts with a reference.
        offsets.clone().filter_map(|offset| unsafe { object.reference_at(offset) }).for_each(Object::prefetch);
        offsets.for_each(|offset| self.scan_cells(object, offset, layout.reference_parts));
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
