//! Copies elements of several cells, so that no thread sees or leaves half of one.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Thread, Unwinding};
use crate::heap::{Layout, Object, WORD, flag};
use crate::runtime::leases::{STRIPE_WIDTH, Stripe};

/// An array, and an index in it.
#[derive(Clone, Copy)]
struct Side {
    array: Object,
    index: u32,
}

impl Side {
    fn holding((array, index): (Option<Object>, i32), count: u32) -> Option<Self> {
        let side = Self { array: array?, index: index.try_into().ok()? };
        (side.index + count <= side.array.length()).then_some(side)
    }

    fn skip(self, count: u32) -> Self {
        Self { index: self.index + count, ..self }
    }

    fn stripe(self) -> Stripe {
        Stripe::of(self.array.address(), self.index)
    }
}

impl Thread<'_> {
    /// Each side is an array and the index to start at. Gives false, and does nothing, unless both ranges exist and
    /// their elements are of one type. It polls while it waits for another thread.
    pub fn copy_whole_elements(
        &self,
        to: (Option<Object>, i32),
        from: (Option<Object>, i32),
        count: i32,
    ) -> Result<bool, Unwinding> {
        let Ok(count) = u32::try_from(count) else { return Ok(false) };
        let Some((to, from)) = Side::holding(to, count).zip(Side::holding(from, count)) else { return Ok(false) };
        let classes = [to, from].map(|side| side.array.class());
        if self.program().class(classes[0]).element != self.program().class(classes[1]).element {
            return Ok(false);
        }
        let layouts = classes.map(|class| self.program().layout(class));
        let piece_bytes = STRIPE_WIDTH.min(count as usize) * layouts[0].stride as usize;
        let mut buffer = SmallVec::<[u64; 32]>::from_elem(0, piece_bytes.div_ceil(WORD));
        let mut rest = 0..count;
        while !rest.is_empty() {
            let piece = take_piece(&mut rest, to, from);
            let (to, from) = (to.skip(piece.start), from.skip(piece.start));
            // SAFETY: the piece is within both arrays, whose elements are of one type, and the buffer has room for it.
            while !unsafe { self.try_to_copy(to, from, piece.len() as u32, layouts, buffer.as_mut_ptr().cast()) } {
                self.poll()?;
            }
        }
        Ok(true)
    }

    /// Goes through `buffer`, since what it reads may turn out to be torn.
    ///
    /// # Safety
    /// Both sides and the buffer must have room for `count` elements of one type. `layouts` are those of the sides.
    unsafe fn try_to_copy(&self, to: Side, from: Side, count: u32, layouts: [&Layout; 2], buffer: *mut u8) -> bool {
        let (leases, term, [layout, source_layout]) = (&self.runtime.leases, self.term.get(), layouts);
        let (target, source) =
            (to.array.element(layout, to.index as usize), from.array.element(source_layout, from.index as usize));
        let version = leases.begin_read(from.stripe());
        // SAFETY: the caller vouches for the room. No collection can come while references are only in the buffer.
        unsafe { self.access().copy_elements(buffer, source, count as usize, layout) };
        if !leases.end_read(from.stripe(), version, term) || !leases.begin_write(to.stripe(), term) {
            return false;
        }
        // SAFETY: as above, and the barrier follows.
        unsafe { self.access().copy_elements(target, buffer, count as usize, layout) };
        leases.end_write(to.stripe(), term);
        if layout.reference_parts > 0 && to.array.has(flag::WATCHED) {
            self.with_allocator(|allocator| allocator.remember(to.array, to.index..to.index + count));
        }
        true
    }
}

/// Takes from `rest` the offsets that lie in one stripe on each side, at the end that is safe for ranges that overlap.
fn take_piece(rest: &mut Range<u32>, to: Side, from: Side) -> Range<u32> {
    let depths = |offset| [to, from].map(|side| Stripe::depth_of(side.array.address(), side.index + offset));
    if to.array != from.array || to.index <= from.index {
        let [a, b] = depths(rest.start);
        let end = rest.end.min(rest.start + STRIPE_WIDTH as u32 - a.max(b));
        std::mem::replace(&mut rest.start, end)..end
    } else {
        let [a, b] = depths(rest.end - 1);
        let start = rest.start.max((rest.end - 1).saturating_sub(a.min(b)));
        start..std::mem::replace(&mut rest.end, start)
    }
}
