//! Reads and writes of memory that threads may race on, by the memory model of SPEC.md.
//!
//! A *cell* is a field, a part of an element or a global. The invariant: while other threads exist, Rust touches a cell
//! that they can reach only atomically, and at the cell's own width, since a race between atomics of different widths
//! is undefined too. References are stored with `Release` and loaded with `Acquire`, so a thread that gets one through
//! a race sees the header. A slice or a plain `memmove` needs a [`SoleThread`].

use std::ffi::{CStr, c_char};
use std::marker::PhantomData;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use svm_bytecode::{Storage, Type};

use super::{Layout, Object, holds_reference, width};

#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod wide_copy;

/// Whether other threads may be using the heap, which decides how a range of cells is read or written.
#[derive(Clone, Copy)]
pub(crate) enum Access<'a> {
    Exclusive(SoleThread<'a>),
    Shared,
}

/// Proves that its holder is the only thread of the program.
#[derive(Clone, Copy)]
pub(crate) struct SoleThread<'a>(PhantomData<&'a *const ()>);

impl<'a> SoleThread<'a> {
    /// # Safety
    /// No other thread may use the heap during `'a`.
    pub unsafe fn new() -> Self {
        Self(PhantomData)
    }

    /// The elements of `array`, in place.
    ///
    /// # Safety
    /// `layout` must be the array's, and each element one number of type `T`. The array must stay alive, and this
    /// thread must not write it, while the slice is in use.
    pub unsafe fn borrow<T>(self, array: Object, layout: &Layout) -> &'a [T] {
        // SAFETY: the caller vouches for the element type, the header for the length, and `self` for other threads.
        unsafe { std::slice::from_raw_parts(array.element(layout, 0).cast(), array.length() as usize) }
    }
}

impl Access<'_> {
    /// Copies `count` elements, and tears no cell. The ranges may overlap.
    ///
    /// # Safety
    /// Each address must be that of `count` elements of `layout`. References must then pass the write barrier.
    #[inline]
    pub unsafe fn copy_elements(self, to: *mut u8, from: *const u8, count: usize, layout: &Layout) {
        let bytes = count * layout.stride as usize;
        // SAFETY: the caller vouches for the ranges.
        unsafe {
            match self {
                Access::Exclusive(_) => to.copy_from(from, bytes),
                Access::Shared => copy_shared(to, from, bytes, layout),
            }
        }
    }

    /// Adds the elements of `array` to `items`.
    ///
    /// # Safety
    /// `layout` must be the array's, and each element one number of type `T`.
    #[inline]
    pub unsafe fn read_elements<T>(self, array: Object, layout: &Layout, items: &mut Vec<T>) {
        let count = array.length() as usize;
        items.reserve_exact(count);
        let room = items.spare_capacity_mut().as_mut_ptr();
        // SAFETY: there is room for the elements, and any bits are a number.
        unsafe {
            self.copy_elements(room.cast(), array.element(layout, 0), count, layout);
            items.set_len(items.len() + count);
        }
    }

    /// Copies from or to an address that C or a trusted module has given, which may be in the heap.
    ///
    /// # Safety
    /// Each address must be that of `count` bytes.
    #[inline]
    pub unsafe fn copy_bytes(self, to: *mut u8, from: *const u8, count: usize) {
        // SAFETY: the caller vouches for the ranges.
        unsafe {
            match self {
                Access::Exclusive(_) => to.copy_from(from, count),
                #[cfg(target_arch = "x86_64")]
                Access::Shared => wide_copy::copy(to, from, count),
                #[cfg(not(target_arch = "x86_64"))]
                Access::Shared => copy_column(to, from, count, 1, Storage::U8),
            }
        }
    }

    /// # Safety
    /// `address` must be that of `count` bytes.
    pub unsafe fn read_bytes(self, address: *const u8, count: usize) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(count);
        // SAFETY: the caller vouches for the source, and the copy fills the room that has been made.
        unsafe {
            self.copy_bytes(bytes.as_mut_ptr(), address, count);
            bytes.set_len(count);
        }
        bytes
    }

    /// The number of bytes before the first zero.
    ///
    /// # Safety
    /// `string` must end in a zero.
    pub unsafe fn string_length(self, string: *const c_char) -> usize {
        // SAFETY: nothing after the zero is read.
        unsafe {
            match self {
                Access::Exclusive(_) => CStr::from_ptr(string).count_bytes(),
                Access::Shared => (0..).take_while(|&at| load(string.add(at).cast(), Storage::U8) != 0).count(),
            }
        }
    }
}

/// Reads a cell, extended to a register.
///
/// # Safety
/// There must be a cell of that kind at `cell`.
#[inline(always)]
pub(super) unsafe fn load(cell: *const u8, storage: Storage) -> u64 {
    let at = cell.cast_mut();
    // SAFETY: the caller vouches for the cell, and layouts align cells to their width.
    unsafe {
        match storage {
            Storage::U8 => AtomicU8::from_ptr(at).load(Relaxed).into(),
            Storage::I8 => (AtomicU8::from_ptr(at).load(Relaxed) as i8 as u32).into(),
            Storage::U16 => AtomicU16::from_ptr(at.cast()).load(Relaxed).into(),
            Storage::I16 => (AtomicU16::from_ptr(at.cast()).load(Relaxed) as i16 as u32).into(),
            Storage::Full(Type::I32 | Type::F32) => AtomicU32::from_ptr(at.cast()).load(Relaxed).into(),
            // The interpreter reads references and 64-bit numbers alike.
            Storage::Full(_) => AtomicU64::from_ptr(at.cast()).load(Acquire),
        }
    }
}

/// Writes the low bits of `value` to a cell.
///
/// # Safety
/// There must be a cell of that kind at `cell`, and `value` must have its type.
#[inline(always)]
pub(super) unsafe fn store(cell: *mut u8, storage: Storage, value: u64) {
    // SAFETY: the caller vouches for the cell, and layouts align cells to their width.
    unsafe {
        match width(storage) {
            1 => AtomicU8::from_ptr(cell).store(value as u8, Relaxed),
            2 => AtomicU16::from_ptr(cell.cast()).store(value as u16, Relaxed),
            4 => AtomicU32::from_ptr(cell.cast()).store(value as u32, Relaxed),
            _ if holds_reference(storage) => AtomicU64::from_ptr(cell.cast()).store(value, Release),
            _ => AtomicU64::from_ptr(cell.cast()).store(value, Relaxed),
        }
    }
}

/// `memmove` for a parallel program, whose compiled code calls it directly. The real one may split a cell.
///
/// # Safety
/// Each address must be that of `bytes` bytes, which are whole elements of `layout`.
pub(crate) unsafe extern "C" fn copy_shared(to: *mut u8, from: *const u8, bytes: usize, layout: &Layout) {
    debug_assert!(bytes.is_multiple_of(layout.stride as usize));
    // SAFETY: the caller vouches for the ranges.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        wide_copy::copy(to, from, bytes);
        #[cfg(not(target_arch = "x86_64"))]
        copy_cell_by_cell(to, from, bytes, layout);
    }
}

/// What `copy_shared` means, and what it does on a processor for which there is nothing faster.
///
/// # Safety
/// As for [`copy_shared`].
#[cfg(any(test, not(target_arch = "x86_64")))]
unsafe fn copy_cell_by_cell(to: *mut u8, from: *const u8, bytes: usize, layout: &Layout) {
    let stride = layout.stride as usize;
    for part in &layout.parts {
        let offset = (part.offset - layout.elements) as usize;
        // SAFETY: each element has this part. Ranges overlap by whole elements, so no other part is affected.
        unsafe { copy_column(to.wrapping_add(offset), from.wrapping_add(offset), bytes / stride, stride, part.storage) }
    }
}

/// Copies `count` cells that are `stride` bytes apart.
///
/// # Safety
/// Each address must be that of the first of so many cells of that kind.
#[cfg(any(test, not(target_arch = "x86_64")))]
unsafe fn copy_column(to: *mut u8, from: *const u8, count: usize, stride: usize, storage: Storage) {
    // SAFETY: the caller vouches for the cells.
    let copy =
        |index: usize| unsafe { store(to.add(index * stride), storage, load(from.add(index * stride), storage)) };
    if to.cast_const() <= from { (0..count).for_each(copy) } else { (0..count).rev().for_each(copy) }
}
