//! Objects and their headers.
//!
//! ```text
//! | flags: 8 bits | tag: 24 bits | number of elements: 32 bits | fields and elements, as `Layout` places them
//! ```
//!
//! The tag is the class id plus one, so that a header of zeros can stand in for void. `access` has the rules by which
//! fields and elements are read and written.

use std::arch::asm;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, fence};

use svm_bytecode::{ClassId, Storage};

use super::{Layout, access};

pub(crate) const WORD: usize = 8;
pub(crate) const HEADER_SIZE: usize = 8;
pub(crate) const TAG_SHIFT: u32 = 8;
pub(crate) const LENGTH_OFFSET: usize = 4;

/// The bits of a header's first byte.
pub(crate) mod flag {
    /// The object has survived a collection.
    pub const OLD: u32 = 1;
    /// Storing a young reference into the object must be reported to the collector.
    pub const WATCHED: u32 = 2;
    /// The object is not in a block.
    pub const LARGE: u32 = 4;
}

/// Tells the collector about a Rust value that lives in an object, and never moves.
#[derive(Debug)]
pub(crate) struct Payload {
    pub size: usize,
    /// Visits the cells in it that hold references. They are written through the barrier like any others.
    pub trace: fn(Object, &mut dyn FnMut(u64)),
    /// The memory that it has taken from the system.
    pub outside_bytes: fn(Object) -> usize,
    /// Called once, when the object is found dead or the heap is dropped.
    pub drop: unsafe fn(Object),
}

/// A reference to a live object.
///
/// Stacks are scanned conservatively, so a local of this type keeps its object alive. One that is stored anywhere else
/// must be among the roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Object(NonNull<u8>);

// SAFETY: objects never move, and what can change in them is accessed atomically.
unsafe impl Send for Object {}
// SAFETY: as for `Send`.
unsafe impl Sync for Object {}

impl Object {
    /// The object in a register or field, or `None` for void.
    ///
    /// # Safety
    /// `cell` must be zero or the address of a live object.
    #[inline(always)]
    pub unsafe fn from_cell(cell: u64) -> Option<Self> {
        NonNull::new(cell as *mut u8).map(Self)
    }

    /// Makes an object by writing its header.
    ///
    /// # Safety
    /// `address` must be the start of zeroed heap memory that is large enough, and not otherwise in use.
    #[inline(always)]
    pub(super) unsafe fn initialize(address: usize, class: ClassId, length: u32) -> Self {
        // SAFETY: the caller gives writable memory, which is never at address zero.
        unsafe {
            (address as *mut u64).write(Self::header(class) | u64::from(length) << (8 * LENGTH_OFFSET));
            // The header must come before compiled code's plain store of the reference. On x86-64 this is free.
            fence(Release);
            Self(NonNull::new_unchecked(address as *mut u8))
        }
    }

    pub const fn tag_of(class: ClassId) -> u32 {
        class.0 + 1
    }

    /// Whether a header has room for the tag. Only the VM's own class, after a full table of others, lacks that.
    pub const fn can_be_of(class: ClassId) -> bool {
        Self::tag_of(class) >> (u32::BITS - TAG_SHIFT) == 0
    }

    /// The header of a new object with no elements.
    pub const fn header(class: ClassId) -> u64 {
        (Self::tag_of(class) << TAG_SHIFT) as u64
    }

    #[inline(always)]
    pub fn to_cell(self) -> u64 {
        self.address() as u64
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.as_ptr() as usize
    }

    #[inline(always)]
    fn tag_and_flags(&self) -> &AtomicU32 {
        // SAFETY: every object starts with an aligned header.
        unsafe { self.0.cast().as_ref() }
    }

    #[inline(always)]
    pub fn tag(self) -> u32 {
        self.tag_and_flags().load(Relaxed) >> TAG_SHIFT
    }

    #[inline(always)]
    pub fn class(self) -> ClassId {
        ClassId(self.tag() - 1)
    }

    #[inline(always)]
    pub fn length(self) -> u32 {
        // SAFETY: the length is in the header, and never changes.
        unsafe { self.0.add(LENGTH_OFFSET).cast().read() }
    }

    #[inline(always)]
    pub fn has(self, flag: u32) -> bool {
        self.tag_and_flags().load(Relaxed) & flag != 0
    }

    /// Starts bringing the header into the cache.
    #[inline(always)]
    pub(super) fn prefetch(self) {
        // SAFETY: a prefetch has no effect that a program can see.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            asm!("prefetcht0 [{}]", in(reg) self.address(), options(readonly, nostack, preserves_flags));
            #[cfg(target_arch = "aarch64")]
            asm!("prfm pstl1keep, [{}]", in(reg) self.address(), options(readonly, nostack, preserves_flags));
        }
    }

    /// Threads that race here set or clear the same bits, so no update is lost without a locked instruction.
    #[inline(always)]
    pub(super) fn set(self, flags: u32) {
        self.tag_and_flags().store(self.tag_and_flags().load(Relaxed) | flags, Relaxed);
    }

    #[inline(always)]
    pub(super) fn clear(self, flags: u32) {
        self.tag_and_flags().store(self.tag_and_flags().load(Relaxed) & !flags, Relaxed);
    }

    /// Reads a cell, extended to a register.
    ///
    /// # Safety
    /// The object must have a cell of that kind at `offset`.
    #[inline(always)]
    pub unsafe fn load(self, offset: usize, storage: Storage) -> u64 {
        // SAFETY: the caller vouches for the cell.
        unsafe { access::load(self.0.add(offset).as_ptr(), storage) }
    }

    /// Reads a cell that holds a reference, for the collector.
    ///
    /// # Safety
    /// The object must have one at `offset`, and the program's threads must have stopped.
    #[inline(always)]
    pub(super) unsafe fn reference_at(self, offset: usize) -> Option<Object> {
        // SAFETY: what a live object refers to is alive, and stopping the threads has ordered their writes.
        unsafe { Object::from_cell(AtomicU64::from_ptr(self.0.add(offset).cast().as_ptr()).load(Relaxed)) }
    }

    /// Writes the low bits of `value` to a cell.
    ///
    /// # Safety
    /// The object must have a cell of that kind at `offset`, and `value` must have its type. A reference must also
    /// pass the write barrier.
    #[inline(always)]
    pub unsafe fn store(self, offset: usize, storage: Storage, value: u64) {
        // SAFETY: the caller vouches for the cell.
        unsafe { access::store(self.0.add(offset).as_ptr(), storage, value) }
    }

    /// The address of an element, if `layout` is the object's.
    #[inline(always)]
    pub fn element(self, layout: &Layout, index: usize) -> *mut u8 {
        self.0.as_ptr().wrapping_add(layout.elements as usize + index * layout.stride as usize)
    }

    /// Where the Rust value lies, in an object whose layout has a payload.
    pub fn payload<T>(self) -> *mut T {
        const { assert!(align_of::<T>() <= WORD) };
        self.0.as_ptr().wrapping_add(HEADER_SIZE).cast()
    }

    /// Sets the elements of a new object.
    ///
    /// # Safety
    /// No other thread may have the object. `layout` must be its own, and it must have `values.len()` elements that are
    /// each one number of type `T`.
    pub unsafe fn fill<T>(self, layout: &Layout, values: &[T]) {
        // SAFETY: the caller vouches for the room.
        unsafe { self.element(layout, 0).cast::<T>().copy_from_nonoverlapping(values.as_ptr(), values.len()) };
        // As for the header, in `initialize`.
        fence(Release);
    }
}
