//! A collection, from stopped threads to sorted blocks.

use std::ops::Range;
use std::time::Instant;

use super::block::Block;
use super::mark::{MarkHelpers, Marker};
use super::pacing::{Depth, Survey};
use super::space::Space;
use super::{Allocator, Heap, MarkPool, Object, Spaces, WORD, verify};
use crate::topology::ClusterId;

type Visitor<'a> = &'a mut dyn FnMut(Object);

/// Where tracing starts.
pub(crate) struct Roots<'a> {
    /// Memory in which any word may point at or into an object.
    pub stacks: &'a [Range<usize>],
    /// Visits every other root. An object that can never change or die is needed only in a major collection.
    pub for_each_object: &'a dyn Fn(Visitor<'_>),
}

impl Heap {
    pub fn due_depth(&self) -> Depth {
        self.spaces.lock().pacer.next_depth()
    }

    /// Frees what `roots` cannot reach, on behalf of `cluster`.
    ///
    /// # Safety
    /// Nothing else may use the heap meanwhile. The stacks must be readable, and every object that will be used again
    /// must be reachable.
    pub unsafe fn collect(
        &self,
        depth: Depth,
        cluster: ClusterId,
        roots: &Roots<'_>,
        helpers: Option<MarkHelpers<'_>>,
    ) {
        let start = Instant::now();
        let spaces = &mut *self.spaces.lock();
        // SAFETY: the caller has stopped the workers, and vouches for the stacks.
        let on_stacks = unsafe {
            self.for_each_allocator(Allocator::retire);
            spaces.objects_on(roots.stacks)
        };
        if self.is_stressed {
            spaces.verify_if_due(&on_stacks, roots);
        }
        let occupied_before = if depth == Depth::Major { spaces.occupied_bytes() } else { 0 };
        let is_last_resort = spaces.pacer.would_be_last_resort();
        let (mut remembered, mut payloads) = (Vec::new(), Vec::new());
        let drain = |allocator: &mut Allocator| {
            allocator.remembered.drain(&mut remembered);
            payloads.append(&mut allocator.payloads);
        };
        // SAFETY: the caller has stopped the workers.
        unsafe { self.for_each_allocator(drain) };
        if depth == Depth::Major {
            remembered.clear();
            payloads.append(&mut spaces.old_payloads);
            spaces.small.iter_mut().for_each(Space::clear_marks);
            spaces.large.clear_marks();
        }

        let mut marker = Marker::new(&self.layouts, remembered);
        on_stacks.iter().for_each(|&object| marker.reach(object));
        (roots.for_each_object)(&mut |object| marker.reach(object));
        let scanned_objects = marker.finish(helpers);

        for object in payloads {
            // SAFETY: a payload is small, so it is in a block. Each is on one list, and a dead one is put on none.
            unsafe {
                if Block::containing(object.address()).is_marked(object.address()) {
                    spaces.old_payloads.push(object);
                } else {
                    self.drop_payload(object);
                }
            }
        }
        spaces.sweep(self.is_stressed);
        let root_bytes = roots.stacks.iter().map(Range::len).sum();
        spaces.pacer.plan(&Survey { depth, old_bytes: spaces.old_bytes(), root_bytes, scanned_objects });
        if depth == Depth::Major {
            let outside =
                |&object: &Object| Some((self.layouts[object.class().index()].payload?.outside_bytes)(object));
            spaces.payload_bytes = spaces.old_payloads.iter().filter_map(outside).sum();
            spaces.trim();
            spaces.judge_major(occupied_before, is_last_resort);
        }
        spaces.count_collection(depth, cluster, start);
    }

    /// For a worker that a collection has stopped: marks until it is over.
    pub fn help_to_mark(&self, pool: &MarkPool) {
        Marker::help(&self.layouts, pool);
    }
}

impl Spaces {
    /// # Safety
    /// The ranges must be readable and aligned.
    unsafe fn objects_on(&self, stacks: &[Range<usize>]) -> Vec<Object> {
        let words = stacks.iter().flat_map(|stack| stack.clone().step_by(WORD));
        // SAFETY: the caller vouches for the address. The read is volatile because padding is read too.
        words.filter_map(|at| self.object_around(unsafe { (at as *const usize).read_volatile() })).collect()
    }

    /// The object that `address`, which may be any number, points at or into.
    pub(super) fn object_around(&self, address: usize) -> Option<Object> {
        match self.chunks.block_around(address) {
            Some(block) => block.object_around(address, &self.layouts),
            None => self.large.object_around(address),
        }
    }

    fn verify_if_due(&mut self, on_stacks: &[Object], roots: &Roots<'_>) {
        if let Some(fewer) = self.unverified_collections.checked_sub(1) {
            self.unverified_collections = fewer;
            return;
        }
        let mut cells: Vec<_> = on_stacks.iter().map(|object| object.to_cell()).collect();
        (roots.for_each_object)(&mut |object| cells.push(object.to_cell()));
        let found = verify::verify(self, &cells).unwrap_or_else(|fault| panic!("the heap is broken: {fault}"));
        self.unverified_collections = found / verify::OBJECTS_PER_COLLECTION;
    }

    fn sweep(&mut self, poisons: bool) {
        for space in &mut self.small {
            if poisons {
                space.poison_dead(&self.layouts);
            }
            space.sweep(&mut self.chunks, &self.layouts);
        }
        self.large.sweep(poisons);
    }

    fn count_collection(&mut self, depth: Depth, cluster: ClusterId, start: Instant) {
        self.stats.clusters[cluster.index()].collections += 1;
        let (pause, old_bytes) = (start.elapsed(), self.old_bytes());
        tracing::debug!(target: "svm::gc", ?depth, ?pause, old_bytes, cluster = cluster.index(), "collected");
        let stats = &mut self.stats;
        let (count, longest) = match depth {
            Depth::Minor => (&mut stats.minor_collections, &mut stats.longest_minor_pause),
            Depth::Major => (&mut stats.major_collections, &mut stats.longest_major_pause),
        };
        *count += 1;
        *longest = pause.max(*longest);
        stats.total_pause += pause;
    }
}
