//! Objects too big for a block. Each is an allocation of the system's, with a prefix for its mark and its cards.
//!
//! They bypass the host's global allocator, which may hold on to large freed pieces.

use std::alloc::{GlobalAlloc, Layout as SystemLayout, System};
use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::object::flag;
use super::{ClusterId, Layout, Object, POISON, WORD};

/// The write barrier remembers stores into a large array by groups of this many elements.
pub(super) const ELEMENTS_PER_CARD: u32 = 128;

/// Less than this may well be wanted again soon, and taking pages back is slow.
const WORTH_TRIMMING: usize = 64 << 20;

#[repr(C)]
pub(super) struct Prefix {
    size: usize,
    /// No other live large object has this number.
    pub number: usize,
    pub cluster: ClusterId,
    pub is_marked: AtomicBool,
    /// Whether each card is in a remembered set. Empty unless the elements hold references.
    pub dirty_cards: Box<[AtomicBool]>,
}

impl Prefix {
    /// The prefix of `object`, if it is large.
    #[inline(always)]
    pub fn of(object: &Object) -> Option<&Prefix> {
        // SAFETY: only `LargeObjects::allocate` sets the flag, and it puts a prefix before the object.
        object.has(flag::LARGE).then(|| unsafe { &*((object.address() - size_of::<Prefix>()) as *const Prefix) })
    }
}

/// Owns a large object.
struct Allocation(*mut Prefix);

// SAFETY: the allocation is owned, and the prefix is made of plain numbers and atomics.
unsafe impl Send for Allocation {}

impl Allocation {
    fn system_layout(size: usize) -> Option<SystemLayout> {
        SystemLayout::from_size_align(size_of::<Prefix>() + size, WORD).ok()
    }

    fn prefix(&self) -> &Prefix {
        // SAFETY: the prefix was written when the allocation was made.
        unsafe { &*self.0 }
    }

    fn object_address(&self) -> usize {
        self.0 as usize + size_of::<Prefix>()
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        let Some(layout) = Self::system_layout(self.prefix().size) else { return };
        // SAFETY: the memory came from `alloc_zeroed` with this layout, and the object is dead or its heap is.
        unsafe {
            self.0.drop_in_place();
            System.dealloc(self.0.cast(), layout);
        }
    }
}

#[derive(Default)]
pub(super) struct LargeObjects {
    young: Vec<Allocation>,
    old: Vec<Allocation>,
    addresses: BTreeSet<usize>,
    spare_numbers: Vec<usize>,
    bytes: usize,
    /// The most that `bytes` has been since the last trim.
    peak_bytes: usize,
}

impl LargeObjects {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Gives `None` if the system has no more memory.
    pub fn allocate(&mut self, layout: &Layout, length: u32, cluster: ClusterId) -> Option<Object> {
        let size = layout.size(length);
        let system_layout = Allocation::system_layout(size)?;
        // SAFETY: the size is not zero.
        let memory = unsafe { System.alloc_zeroed(system_layout) }.cast::<Prefix>();
        if memory.is_null() {
            return None;
        }
        let cards = if layout.reference_parts == 0 { 0 } else { length.div_ceil(ELEMENTS_PER_CARD) };
        let dirty_cards = (0..cards).map(|_| AtomicBool::new(false)).collect();
        let number = self.spare_numbers.pop().unwrap_or(self.addresses.len());
        let allocation = Allocation(memory);
        // SAFETY: the memory is new and zeroed, with room for the prefix and then the object.
        let object = unsafe {
            memory.write(Prefix { size, number, cluster, is_marked: AtomicBool::new(false), dirty_cards });
            Object::initialize(allocation.object_address(), layout.class, length)
        };
        object.set(flag::LARGE);
        self.addresses.insert(object.address());
        self.young.push(allocation);
        self.bytes += size;
        self.peak_bytes = self.peak_bytes.max(self.bytes);
        Some(object)
    }

    /// The object that `address`, which may be any number, points at or into.
    pub fn object_around(&self, address: usize) -> Option<Object> {
        let &start = self.addresses.range(..=address).next_back()?;
        // SAFETY: the set holds the addresses of the objects that have not been freed.
        let object = unsafe { Object::from_cell(start as u64)? };
        (address < start + Prefix::of(&object)?.size).then_some(object)
    }

    /// Makes every object young again, for a major collection.
    pub fn clear_marks(&mut self) {
        self.old.iter().for_each(|allocation| allocation.prefix().is_marked.store(false, Relaxed));
        self.young.append(&mut self.old);
    }

    /// After much has died, has the system's allocator return its free memory. glibc would keep all but the top of it.
    pub fn trim(&mut self) {
        if self.peak_bytes > 4 * self.bytes + WORTH_TRIMMING {
            self.peak_bytes = self.bytes;
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            // SAFETY: it touches only memory that is free.
            unsafe {
                libc::malloc_trim(0)
            };
        }
    }

    /// Frees the young objects that marking has not reached.
    pub fn sweep(&mut self, poisons: bool) {
        for allocation in self.young.drain(..) {
            let prefix = allocation.prefix();
            if prefix.is_marked.load(Relaxed) {
                self.old.push(allocation);
            } else {
                self.addresses.remove(&allocation.object_address());
                self.spare_numbers.push(prefix.number);
                self.bytes -= prefix.size;
                if poisons {
                    // SAFETY: the object is dead, and has that size.
                    unsafe { (allocation.object_address() as *mut u8).write_bytes(POISON, prefix.size) };
                }
            }
        }
    }
}
