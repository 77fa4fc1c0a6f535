//! A collection, from stopped threads to sorted blocks.

use std::ops::Range;
use std::time::Instant;

use super::mark::Marker;
use super::pacing::{Depth, Survey};
use super::{Allocator, Heap, Object, Spaces, WORD};
use crate::load::Program;

/// Where tracing starts.
pub(crate) struct Roots<'a> {
    /// Holds the globals and the literals.
    pub program: &'a Program,
    /// Memory in which any word may point at or into an object.
    pub stacks: &'a [Range<usize>],
}

impl Heap {
    /// Frees what `roots` cannot reach. With no `depth`, it goes as deep as is due.
    ///
    /// # Safety
    /// Nothing else may use the heap meanwhile. `allocators` must be all that it has, the stacks must be readable, and
    /// every object that will be used again must be reachable.
    pub unsafe fn collect(&self, depth: Option<Depth>, allocators: &mut [&mut Allocator], roots: &Roots<'_>) {
        let start = Instant::now();
        let spaces = &mut *self.spaces.lock();
        let depth = depth.unwrap_or_else(|| spaces.pacer.next_depth());
        let mut remembered = Vec::new();
        for allocator in allocators {
            allocator.retire();
            allocator.remembered.drain(&mut remembered);
        }
        // SAFETY: the caller vouches for the stacks.
        let on_stacks = unsafe { spaces.objects_on(roots.stacks) };
        if depth == Depth::Major {
            remembered.clear();
            spaces.small.clear_marks();
            spaces.large.clear_marks();
        }

        let mut marker = Marker::new(&self.layouts, remembered);
        on_stacks.into_iter().for_each(|object| marker.reach(object));
        for global in roots.program.reference_globals() {
            // SAFETY: the global has a reference type, and has been a root of every collection.
            if let Some(object) = unsafe { Object::from_cell(global.load(std::sync::atomic::Ordering::Relaxed)) } {
                marker.reach(object);
            }
        }
        if depth == Depth::Major {
            roots.program.literals.iter().for_each(|literal| marker.reach(literal));
        }
        let scanned_objects = marker.finish();

        if self.is_stressed {
            spaces.small.poison_dead();
        }
        spaces.small.sweep(&mut spaces.chunks);
        spaces.large.sweep();
        let root_bytes = roots.stacks.iter().map(Range::len).sum();
        spaces.pacer.plan(&Survey { depth, old_bytes: spaces.old_bytes(), root_bytes, scanned_objects });
        if depth == Depth::Major {
            spaces.chunks.trim(spaces.pacer.expected_growth());
        }
        spaces.count_collection(depth, start);
    }
}

impl Spaces {
    /// # Safety
    /// The ranges must be readable and aligned.
    unsafe fn objects_on(&self, stacks: &[Range<usize>]) -> Vec<Object> {
        let words = stacks.iter().flat_map(|stack| stack.clone().step_by(WORD));
        words
            .filter_map(|at| {
                // SAFETY: the caller vouches for the address. The read is volatile because padding is read too.
                let word = unsafe { (at as *const usize).read_volatile() };
                match self.chunks.block_around(word) {
                    Some(block) => block.object_around(word),
                    None => self.large.object_around(word),
                }
            })
            .collect()
    }

    fn count_collection(&mut self, depth: Depth, start: Instant) {
        let (pause, stats) = (start.elapsed(), &mut self.stats);
        let (count, longest) = match depth {
            Depth::Minor => (&mut stats.minor_collections, &mut stats.longest_minor_pause),
            Depth::Major => (&mut stats.major_collections, &mut stats.longest_major_pause),
        };
        *count += 1;
        *longest = pause.max(*longest);
        stats.total_pause += pause;
    }
}
