//! An allocator as the heap keeps it: reached through shared references, and changed by one user at a time.

use std::cell::UnsafeCell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::Allocator;

/// The thread that a worker is running keeps a pointer to this, and the collector reaches it through the heap. Neither
/// way ever makes a `&mut AllocatorCell`, so using one leaves the other valid.
#[repr(C)]
pub(crate) struct AllocatorCell {
    /// First, because compiled code takes the cell's address for the allocator's.
    allocator: UnsafeCell<Allocator>,
    /// Kept only with debug assertions.
    is_borrowed: AtomicBool,
}

// SAFETY: the allocator is reached only through `with`, whose callers take turns.
unsafe impl Sync for AllocatorCell {}

impl AllocatorCell {
    pub(super) fn new(allocator: Allocator) -> Self {
        Self { allocator: UnsafeCell::new(allocator), is_borrowed: AtomicBool::new(false) }
    }

    /// # Safety
    /// Nothing else may use the allocator until `action` returns: no other thread, no collection, and no nested call.
    #[inline(always)]
    pub unsafe fn with<T>(&self, action: impl FnOnce(&mut Allocator) -> T) -> T {
        if cfg!(debug_assertions) {
            assert!(!self.is_borrowed.load(Relaxed), "an allocator has two users at once");
            self.is_borrowed.store(true, Relaxed);
        }
        // SAFETY: the caller vouches that this is the only reference.
        let result = action(unsafe { &mut *self.allocator.get() });
        if cfg!(debug_assertions) {
            self.is_borrowed.store(false, Relaxed);
        }
        result
    }
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use super::*;
    use crate::topology::ClusterId;

    #[test]
    #[should_panic(expected = "two users")]
    fn a_nested_use_is_caught() {
        let cell = AllocatorCell::new(Allocator::new(0, ClusterId::FIRST));
        // SAFETY: the inner call panics before it makes a second reference.
        unsafe { cell.with(|_| cell.with(|_| ())) };
    }
}
