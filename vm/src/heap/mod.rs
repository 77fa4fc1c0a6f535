//! The heap: generational, and non-moving, because programs can see an object's identity and address.
//!
//! Start with `block`, which states the rule that makes sweeping unnecessary and conservative roots exact enough, then
//! `allocator` and `collect`. The heap never decides to collect by itself: it refuses an allocation, and its caller
//! gathers the roots.

mod access;
mod allocator;
mod allocator_cell;
mod barrier;
mod block;
mod chunks;
mod collect;
mod large;
mod layout;
mod mark;
mod mark_pool;
mod object;
mod pacing;
mod size_class;
mod space;
mod spaces;
mod sparse;
mod verify;

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

pub(crate) use self::access::{Access, SoleThread, copy_shared};
pub(crate) use self::allocator::{Allocator, Run};
pub(crate) use self::allocator_cell::AllocatorCell;
use self::block::Block;
pub(crate) use self::collect::Roots;
use self::large::Prefix;
pub(crate) use self::layout::{Layout, Slot, holds_reference, width};
pub(crate) use self::mark::MarkHelpers;
pub(crate) use self::mark_pool::MarkPool;
pub(crate) use self::object::{HEADER_SIZE, LENGTH_OFFSET, Object, Payload, TAG_SHIFT, WORD, flag};
pub(crate) use self::pacing::Depth;
use self::pacing::Pacer;
pub(crate) use self::size_class::{CLASS_BY_WORDS, LARGEST_CELL, SizeClass};
use self::spaces::Spaces;
use crate::stats::Stats;
use crate::topology::{ClusterId, Topology};

/// Under stress, what dead objects are overwritten with. It makes neither a valid header nor an address.
const POISON: u8 = 0xdb;

#[derive(Clone, Copy)]
pub(crate) struct HeapSettings {
    /// By default, half of the machine's memory.
    pub max_bytes: Option<usize>,
    /// Whether to collect at nearly every allocation, and to check the heap each time.
    pub is_stressed: bool,
}

pub(crate) struct Heap {
    layouts: Arc<[Layout]>,
    is_stressed: bool,
    /// Locked once for each large object, and at most once for each block.
    spaces: Mutex<Spaces>,
    topology: Topology,
    /// One for each worker and cluster, made when the worker first runs a thread of that cluster.
    allocators: Box<[OnceLock<Box<AllocatorCell>>]>,
}

impl Heap {
    pub fn new(layouts: Arc<[Layout]>, topology: Topology, settings: HeapSettings) -> Self {
        let spaces = Spaces::new(Arc::clone(&layouts), topology, settings);
        let allocators = (0..topology.workers() * topology.clusters()).map(|_| OnceLock::new()).collect();
        Self { layouts, is_stressed: settings.is_stressed, spaces: Mutex::new(spaces), topology, allocators }
    }

    /// The allocator with which `worker` makes objects in `cluster`.
    #[inline]
    pub fn allocator(&self, worker: usize, cluster: ClusterId) -> &AllocatorCell {
        let slot = &self.allocators[worker * self.topology.clusters() + cluster.index()];
        slot.get_or_init(|| Box::new(AllocatorCell::new(Allocator::new(worker, cluster))))
    }

    /// # Safety
    /// No worker may run meanwhile.
    unsafe fn for_each_allocator(&self, mut action: impl FnMut(&mut Allocator)) {
        for allocator in self.allocators.iter().filter_map(OnceLock::get) {
            // SAFETY: the caller vouches that nobody else uses it.
            unsafe { allocator.with(&mut action) };
        }
    }

    /// # Safety
    /// Nothing may use the payload again.
    unsafe fn drop_payload(&self, object: Object) {
        if let Some(payload) = self.layouts[object.class().index()].payload {
            // SAFETY: the caller vouches that this is its last use.
            unsafe { (payload.drop)(object) };
        }
    }

    /// A new object, unless a collection is due or the heap is full.
    pub fn allocate_if_not_due(&self, allocator: &mut Allocator, layout: &Layout, length: u32) -> Option<Object> {
        self.allocate_unless(Pacer::is_due, allocator, layout, length)
    }

    /// A new object, unless the heap is full.
    pub fn allocate(&self, allocator: &mut Allocator, layout: &Layout, length: u32) -> Option<Object> {
        allocator.bump(layout, length).or_else(|| self.allocate_unless(|_| false, allocator, layout, length))
    }

    fn allocate_unless(
        &self,
        refuses: impl Fn(&Pacer) -> bool,
        allocator: &mut Allocator,
        layout: &Layout,
        length: u32,
    ) -> Option<Object> {
        let lock = || Some(self.spaces.lock()).filter(|spaces| !refuses(&spaces.pacer));
        let size = layout.size(length);
        let Some(size_class) = SizeClass::of(size) else {
            let object = lock()?.allocate_large(layout, length, allocator.cluster)?;
            allocator.taken_bytes += size as u64;
            return Some(object);
        };
        if self.is_stressed {
            lock()?.pacer.charge(size);
        }
        while !allocator.advance(size_class, self.is_stressed, &self.layouts) {
            if allocator.adopt(size_class) {
                continue;
            }
            let mut spaces = if self.is_stressed { self.spaces.lock() } else { lock()? };
            let extra = if self.topology.workers() > 1 { allocator.blocks_to_reserve(size_class) } else { 0 };
            let mut reserve_one = || {
                let block = spaces.take_block(size_class, allocator)?;
                if !self.is_stressed {
                    spaces.pacer.charge(block.free_bytes());
                }
                allocator.reserve(block);
                Some(())
            };
            reserve_one()?;
            // If the heap has no room for these, it has still had room for the object.
            (0..extra).try_for_each(|_| reserve_one());
        }
        allocator.bump(layout, length)
    }

    /// Whether so little is free after a major collection that the program would do nothing but collect.
    pub fn is_nearly_full(&self) -> bool {
        self.spaces.lock().is_nearly_full()
    }

    /// Counts memory that payloads take from the system, if the limit has room for it.
    pub fn charge_payloads(&self, bytes: usize) -> bool {
        let mut spaces = self.spaces.lock();
        let has_room = spaces.make_room(bytes);
        spaces.payload_bytes += if has_room { bytes } else { 0 };
        has_room
    }

    pub fn max_bytes(&self) -> usize {
        self.spaces.lock().pacer.max_heap()
    }

    /// The memory that objects take now, dead ones included.
    pub fn used_bytes(&self) -> usize {
        self.spaces.lock().used_bytes()
    }

    /// A number that no other live object has, while the blocks take less than 16 GB.
    pub fn identity(&self, object: Object) -> i32 {
        match Prefix::of(&object) {
            Some(prefix) => !(prefix.number as i32),
            // SAFETY: an object that is not large is in a block.
            None => unsafe { Block::containing(object.address()) }.cell_number(object) as i32,
        }
    }

    /// The cluster in whose heap `object` was made.
    pub fn cluster_of(&self, object: Object) -> ClusterId {
        match Prefix::of(&object) {
            Some(prefix) => prefix.cluster,
            // SAFETY: an object that is not large is in a block.
            None => unsafe { Block::containing(object.address()) }.cluster(),
        }
    }

    /// The heap's part of the statistics.
    ///
    /// # Safety
    /// No worker may run meanwhile.
    pub unsafe fn stats(&self) -> Stats {
        // The lock also keeps two callers from having the allocators at once.
        let spaces = self.spaces.lock();
        let mut stats = spaces.stats.clone();
        let add = |allocator: &mut Allocator| {
            stats.allocated_bytes += allocator.allocated_bytes();
            stats.clusters[allocator.cluster.index()].allocated_bytes += allocator.allocated_bytes();
        };
        // SAFETY: the caller vouches for the workers.
        unsafe { self.for_each_allocator(add) };
        stats
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        let mut payloads = std::mem::take(&mut self.spaces.get_mut().old_payloads);
        // SAFETY: nothing can use the heap any more, and each object is on one list.
        unsafe {
            self.for_each_allocator(|allocator| payloads.append(&mut allocator.payloads));
            payloads.into_iter().for_each(|object| self.drop_payload(object));
        }
    }
}
