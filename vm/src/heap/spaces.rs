//! All the memory of a heap, and its accounts against the limit.

use std::sync::Arc;

use super::block::{BLOCK_SIZE, Block};
use super::chunks::Chunks;
use super::large::LargeObjects;
use super::pacing::Pacer;
use super::space::{Sharing, Space};
use super::{Allocator, HeapSettings, Layout, Object, SizeClass};
use crate::stats::{ClusterStats, Stats};
use crate::topology::{ClusterId, Topology};

/// After this many, the heap counts as exhausted.
const MOST_FRUITLESS_MAJORS: usize = 4;

pub(super) struct Spaces {
    pub layouts: Arc<[Layout]>,
    pub chunks: Chunks,
    /// For each cluster.
    pub small: Box<[Space]>,
    pub large: LargeObjects,
    pub old_payloads: Vec<Object>,
    /// What payloads hold outside the heap: as the last major collection found it, and all that was charged since.
    pub payload_bytes: usize,
    /// How many major collections in a row have left the heap tight and freed next to nothing.
    fruitless_majors: usize,
    pub pacer: Pacer,
    /// Under stress, the collections that may pass before the heap is verified again.
    pub unverified_collections: usize,
    pub stats: Stats,
}

impl Spaces {
    pub fn new(layouts: Arc<[Layout]>, topology: Topology, settings: HeapSettings) -> Self {
        Self {
            layouts,
            chunks: Chunks::new(topology.workers()),
            small: (0..topology.clusters()).map(|index| Space::new(ClusterId::new(index))).collect(),
            large: LargeObjects::default(),
            old_payloads: Vec::new(),
            payload_bytes: 0,
            fruitless_majors: 0,
            pacer: Pacer::new(settings, topology.workers()),
            unverified_collections: 0,
            stats: Stats { clusters: vec![ClusterStats::default(); topology.clusters()], ..Stats::default() },
        }
    }

    pub fn used_bytes(&self) -> usize {
        self.small.iter().map(Space::bytes).sum::<usize>() + self.large.bytes()
    }

    /// Right after a collection, the bytes that survived it.
    pub fn old_bytes(&self) -> usize {
        self.small.iter().map(Space::live_bytes).sum::<usize>() + self.large.bytes()
    }

    /// Whether, after a major collection, the program would do nothing but collect.
    pub fn is_nearly_full(&self) -> bool {
        self.old_bytes() + self.payload_bytes > self.pacer.max_heap() / 16 * 15
            || self.fruitless_majors >= MOST_FRUITLESS_MAJORS
    }

    /// The memory that no allocator can be given, payloads included.
    pub fn occupied_bytes(&self) -> usize {
        self.used_bytes() - self.small.iter().map(Space::reusable_bytes).sum::<usize>() + self.payload_bytes
    }

    /// Notes what a major collection has gained. A heap can be tight long before it is full, since small gaps are of
    /// no use. Only a collection that came for want of memory counts against it.
    pub fn judge_major(&mut self, occupied_before: usize, was_last_resort: bool) {
        let occupied = self.occupied_bytes();
        let freed = occupied_before.saturating_sub(occupied);
        if self.pacer.permits(occupied / 7 * 8) || freed > self.pacer.max_heap() / 64 {
            self.fruitless_majors = 0;
        } else if was_last_resort {
            self.fruitless_majors += 1;
        }
    }

    /// Ends a major collection: gives the system the memory that will not be needed before the next.
    pub fn trim(&mut self) {
        let keep = self.pacer.expected_growth();
        self.chunks.trim(keep);
        self.release_free_pages(keep);
        self.large.trim();
    }

    fn release_free_pages(&mut self, keep: usize) {
        self.small.iter_mut().for_each(|space| space.release_free_pages(keep, &self.chunks, &self.layouts));
    }

    fn permits(&self, more: usize) -> bool {
        self.pacer.permits(self.used_bytes() + self.payload_bytes + more)
    }

    /// Whether the limit has room for `bytes` more, if need be once the free pages of blocks have been given back.
    pub fn make_room(&mut self, bytes: usize) -> bool {
        self.permits(bytes) || {
            self.release_free_pages(0);
            self.permits(bytes)
        }
    }

    fn note_peak(&mut self) {
        self.stats.peak_heap_bytes = self.stats.peak_heap_bytes.max(self.used_bytes() as u64);
    }

    pub fn take_block(&mut self, size_class: SizeClass, allocator: &Allocator) -> Option<Block> {
        let Allocator { worker, cluster, .. } = *allocator;
        let may_grow = self.permits(BLOCK_SIZE);
        let space = &mut self.small[cluster.index()];
        let mut block = space.reuse(size_class, may_grow);
        if block.is_none() && !(may_grow && self.chunks.has_warm_block()) {
            space.share_sparse_blocks(Sharing::WideGaps);
            block = space.reuse(size_class, may_grow);
        }
        if block.is_none() {
            let has_room = self.make_room(BLOCK_SIZE);
            let space = &mut self.small[cluster.index()];
            block = if has_room {
                space.extend(size_class, worker, &mut self.chunks)
            } else {
                space.reuse_any(size_class, &self.layouts)
            };
        }
        self.note_peak();
        block
    }

    pub fn allocate_large(&mut self, layout: &Layout, length: u32, cluster: ClusterId) -> Option<Object> {
        self.make_room(layout.size(length)).then(|| self.pacer.charge(layout.size(length)))?;
        self.large.allocate(layout, length, cluster).inspect(|_| self.note_peak())
    }
}
