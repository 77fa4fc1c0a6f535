//! A `memmove` for x86-64 that tears no cell.
//!
//! Rust has no wide atomic moves, so these are assembly. To Rust, each stands for atomic accesses to the cells that it
//! covers, and ordinary moves on x86-64 acquire and release. No cell is torn, for two reasons:
//!
//! - A move starts at a multiple of its width from an end of the range, or at a target address that is such a multiple.
//!   Cells are aligned, and no move is narrower than the widest cell of the range, so each covers whole cells.
//! - A processor may split a move that is wide or not aligned, but only between aligned words, and so between cells.

use std::arch::asm;
use std::arch::x86_64::{__m128i, __m256i};

/// What one step of a copy moves. It need not be aligned.
trait Piece: Copy {
    unsafe fn load(at: *const u8) -> Self;
    unsafe fn store(self, at: *mut u8);
}

macro_rules! pieces {
    ($($(#[$feature:meta])? $piece:ty: $class:ident, $load:literal, $store:literal;)*) => {$(
        impl Piece for $piece {
            #[inline]
            $(#[$feature])?
            unsafe fn load(at: *const u8) -> Self {
                let piece;
                // SAFETY: the caller vouches for the memory.
                unsafe { asm!($load, at = in(reg) at, piece = out($class) piece, options(nostack, preserves_flags)) };
                piece
            }

            #[inline]
            $(#[$feature])?
            unsafe fn store(self, at: *mut u8) {
                // SAFETY: the caller vouches for the memory.
                unsafe { asm!($store, at = in(reg) at, piece = in($class) self, options(nostack, preserves_flags)) };
            }
        }
    )*};
}

pieces! {
    u8: reg_byte, "mov {piece}, [{at}]", "mov [{at}], {piece}";
    u16: reg, "mov {piece:x}, [{at}]", "mov [{at}], {piece:x}";
    u32: reg, "mov {piece:e}, [{at}]", "mov [{at}], {piece:e}";
    u64: reg, "mov {piece}, [{at}]", "mov [{at}], {piece}";
    __m128i: xmm_reg, "movups {piece}, [{at}]", "movups [{at}], {piece}";
    #[target_feature(enable = "avx")]
    __m256i: ymm_reg, "vmovups {piece}, [{at}]", "vmovups [{at}], {piece}";
}

/// Unrolls the loop of a long copy.
impl<P: Piece> Piece for (P, P) {
    #[inline(always)]
    unsafe fn load(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the memory.
        unsafe { (P::load(at), P::load(at.add(size_of::<P>()))) }
    }

    #[inline(always)]
    unsafe fn store(self, at: *mut u8) {
        // SAFETY: the caller vouches for the memory.
        unsafe {
            self.0.store(at);
            self.1.store(at.add(size_of::<P>()));
        }
    }
}

/// # Safety
/// Each address must be that of `bytes` bytes. Both, and `bytes`, must be multiples of the width of the widest cell.
#[inline]
pub(super) unsafe fn copy(to: *mut u8, from: *const u8, bytes: usize) {
    // SAFETY: the caller vouches for the ranges, and each holds at least one piece.
    unsafe {
        match bytes {
            32.. if is_x86_feature_detected!("avx") => copy_with_avx(to, from, bytes),
            16.. => copy_by::<__m128i>(to, from, bytes),
            8.. => copy_by::<u64>(to, from, bytes),
            4.. => copy_by::<u32>(to, from, bytes),
            2.. => copy_by::<u16>(to, from, bytes),
            1 => copy_by::<u8>(to, from, bytes),
            0 => {}
        }
    }
}

#[target_feature(enable = "avx")]
unsafe fn copy_with_avx(to: *mut u8, from: *const u8, bytes: usize) {
    // SAFETY: as in `copy`.
    unsafe {
        match bytes {
            128.. => copy_by::<((__m256i, __m256i), (__m256i, __m256i))>(to, from, bytes),
            64.. => copy_by::<(__m256i, __m256i)>(to, from, bytes),
            _ => copy_by::<__m256i>(to, from, bytes),
        }
    }
}

/// The first and the last piece lie where they must, and those between are aligned in the target.
#[inline(always)]
unsafe fn copy_by<P: Piece>(to: *mut u8, from: *const u8, bytes: usize) {
    let width = size_of::<P>();
    let last = bytes - width;
    // SAFETY: no offset is beyond `last`. The ends are read first and written last, since the ranges may overlap.
    unsafe {
        let (head, tail) = (P::load(from), P::load(from.add(last)));
        if last > width {
            let first = width - to.addr() % width;
            let offsets = (0..(last - first).div_ceil(width)).map(|index| first + index * width);
            if to.addr().wrapping_sub(from.addr()) >= bytes {
                for at in offsets {
                    P::load(from.add(at)).store(to.add(at));
                }
            } else {
                for at in offsets.rev() {
                    P::load(from.add(at)).store(to.add(at));
                }
            }
        }
        head.store(to);
        tail.store(to.add(last));
    }
}
