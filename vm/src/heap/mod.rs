//! The heap: generational, and non-moving, because programs can see an object's identity and address.
//!
//! Start with `block`, which states the rule that makes sweeping unnecessary and conservative roots exact enough, then
//! `allocator` and `collect`. The heap never decides to collect by itself: it refuses an allocation, and its caller
//! gathers the roots.

mod allocator;
mod barrier;
mod block;
mod chunks;
mod collect;
mod large;
mod mark;
mod object;
mod pacing;
mod size_class;
mod space;

use std::sync::Arc;

use parking_lot::Mutex;

pub(crate) use self::allocator::{Allocator, Run};
use self::block::{BLOCK_SIZE, Block};
use self::chunks::Chunks;
pub(crate) use self::collect::Roots;
use self::large::{LargeObjects, Prefix};
pub(crate) use self::object::{HEADER_SIZE, LENGTH_OFFSET, Object, TAG_SHIFT, WORD, flag};
pub(crate) use self::pacing::Depth;
use self::pacing::Pacer;
pub(crate) use self::size_class::{CLASS_BY_WORDS, LARGEST_CELL, SizeClass};
use self::space::Space;
use crate::load::Layout;
use crate::{Config, Stats};

pub(crate) struct Heap {
    layouts: Arc<[Layout]>,
    is_stressed: bool,
    spaces: Mutex<Spaces>,
}

struct Spaces {
    chunks: Chunks,
    small: Space,
    large: LargeObjects,
    pacer: Pacer,
    stats: Stats,
}

impl Heap {
    pub fn new(layouts: Arc<[Layout]>, config: &Config) -> Self {
        let spaces = Spaces {
            chunks: Chunks::default(),
            small: Space::new(),
            large: LargeObjects::default(),
            pacer: Pacer::new(config),
            stats: Stats::default(),
        };
        Self { layouts, is_stressed: config.gc_stress, spaces: Mutex::new(spaces) }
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
            let object = lock()?.allocate_large(layout, length)?;
            allocator.taken_bytes += size as u64;
            return Some(object);
        };
        if self.is_stressed {
            lock()?.pacer.charge(size);
        }
        while !allocator.advance(size_class, self.is_stressed) {
            let mut spaces = if self.is_stressed { self.spaces.lock() } else { lock()? };
            let block = spaces.take_block(size_class)?;
            if !self.is_stressed {
                spaces.pacer.charge(block.free_bytes());
            }
            allocator.adopt(block);
        }
        allocator.bump(layout, length)
    }

    /// Whether so little is free after a major collection that the program would do nothing but collect.
    pub fn is_nearly_full(&self) -> bool {
        let spaces = self.spaces.lock();
        spaces.old_bytes() > spaces.pacer.max_heap() / 16 * 15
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

    /// Fills in the heap's part of `stats`.
    pub fn report(&self, allocator: &Allocator, stats: &mut Stats) {
        *stats = Stats { allocated_bytes: allocator.allocated_bytes(), ..self.spaces.lock().stats.clone() };
    }
}

impl Spaces {
    fn used_bytes(&self) -> usize {
        self.small.bytes() + self.large.bytes()
    }

    /// Right after a collection, the bytes that survived it.
    fn old_bytes(&self) -> usize {
        self.small.live_bytes() + self.large.bytes()
    }

    fn make_room(&mut self, bytes: usize) -> Option<()> {
        let total = Some(self.used_bytes() + bytes).filter(|&total| self.pacer.permits(total))?;
        self.stats.peak_heap_bytes = self.stats.peak_heap_bytes.max(total as u64);
        Some(())
    }

    fn take_block(&mut self, size_class: SizeClass) -> Option<Block> {
        self.small.reuse(size_class).or_else(|| {
            self.make_room(BLOCK_SIZE)?;
            self.small.extend(size_class, &mut self.chunks)
        })
    }

    fn allocate_large(&mut self, layout: &Layout, length: u32) -> Option<Object> {
        self.make_room(layout.size(length))?;
        self.pacer.charge(layout.size(length));
        self.large.allocate(layout, length)
    }
}
