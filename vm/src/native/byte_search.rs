//! Natives that search and compare arrays of bytes, many bytes at a step.
//!
//! They take time for the bytes that they pass, not for the whole array, so that splitting a long text stays linear.

use std::ops::Range;

use memchr::{memchr, memmem, memrchr};
use smallvec::SmallVec;
use svm_bytecode::{Fault, Storage};

use super::NativeResult;
use super::definition::natives;
use crate::heap::{Access, Layout, Object};
use crate::thread::{Stop, Thread};

natives! {
    bytes_find_byte: "The first index of the byte `b` in `a` from index `c` on, or -1. All `bytes_` natives take arrays \
        of `u8` or void, and fault on a range outside them",
    bytes_find_last_byte: "The last index of the byte `b` among the first `c` of `a`, or -1",
    bytes_find: "The first index of all of `b` in `a` from index `c` on, or -1",
    bytes_in_common: "How many of the first `c` bytes of `a` and `b` come before their first difference",
}

/// How many bytes are examined at a time. A parallel program copies them first, since other threads may write them.
const WINDOW: usize = 512;

type Buffer = SmallVec<[u8; WINDOW]>;

/// An argument that is void or an array of bytes.
#[derive(Clone, Copy)]
struct ByteArray<'a> {
    array: Option<(Object, &'a Layout)>,
    access: Access<'a>,
}

impl<'a> ByteArray<'a> {
    fn of(thread: &'a Thread, argument: Option<Object>) -> NativeResult<Self> {
        let array = argument.map(|array| (array, thread.program().layout(array.class())));
        if array.is_some_and(|(_, layout)| !layout.is_array_of(Storage::U8)) {
            return Err(Stop::fault(Fault::Cast, "the object is not an array of bytes"));
        }
        Ok(Self { array, access: thread.access() })
    }

    fn len(self) -> usize {
        self.array.map_or(0, |(array, _)| array.length() as usize)
    }

    /// `index` as the start or the end of a range.
    fn boundary(self, index: i32) -> NativeResult<usize> {
        let size = self.len();
        let fault = || Stop::fault(Fault::Bounds, format!("index {index} is out of bounds for size {size}"));
        usize::try_from(index).ok().filter(|&index| index <= size).ok_or_else(fault)
    }

    /// The bytes in `range`: in place if that is safe, and otherwise in `buffer`.
    #[inline(always)]
    fn read<'b>(self, range: Range<usize>, buffer: &'b mut Buffer) -> &'b [u8]
    where
        'a: 'b,
    {
        let Some((array, layout)) = self.array else { return &[] };
        if let Access::Exclusive(sole_thread) = self.access {
            // SAFETY: `of` has checked the layout. The array is an argument of the native, which writes to none.
            return &(unsafe { sole_thread.borrow(array, layout) })[range];
        }
        assert!(range.start <= range.end && range.end <= self.len());
        buffer.clear();
        buffer.reserve(range.len());
        // SAFETY: the range is within the array, and the copy fills the room that has been made.
        unsafe {
            self.access.copy_bytes(buffer.as_mut_ptr(), array.element(layout, 0).add(range.start), range.len());
            buffer.set_len(range.len());
        }
        buffer
    }

    /// The first index from `start` on at which `find` sees a match of `width > 0` bytes, or -1.
    #[inline(always)]
    fn first_match(self, start: usize, width: usize, find: impl Fn(&[u8]) -> Option<usize>) -> i32 {
        // Windows overlap so that no match is cut, and are wide enough that no byte is in more than two.
        let step = match self.access {
            Access::Exclusive(_) => self.len().max(1),
            Access::Shared => width.max(WINDOW.saturating_sub(width)),
        };
        let mut buffer = Buffer::new();
        let search = |at: usize| Some(at + find(self.read(at..self.len().min(at + step + width - 1), &mut buffer))?);
        as_index((start..self.len()).step_by(step).find_map(search))
    }
}

fn as_index(found: Option<usize>) -> i32 {
    found.map_or(-1, |index| index as i32)
}

fn bytes_find_byte(thread: &Thread, text: Option<Object>, byte: i32, start: i32) -> NativeResult<i32> {
    let text = ByteArray::of(thread, text)?;
    Ok(text.first_match(text.boundary(start)?, 1, |window| memchr(byte as u8, window)))
}

fn bytes_find_last_byte(thread: &Thread, text: Option<Object>, byte: i32, count: i32) -> NativeResult<i32> {
    let (text, mut buffer) = (ByteArray::of(thread, text)?, Buffer::new());
    let search = |end: usize| {
        let start = end.saturating_sub(WINDOW);
        Some(start + memrchr(byte as u8, text.read(start..end, &mut buffer))?)
    };
    Ok(as_index((1..text.boundary(count)? + 1).rev().step_by(WINDOW).find_map(search)))
}

fn bytes_find(thread: &Thread, text: Option<Object>, pattern: Option<Object>, start: i32) -> NativeResult<i32> {
    let (text, pattern) = (ByteArray::of(thread, text)?, ByteArray::of(thread, pattern)?);
    let (from, mut buffer) = (text.boundary(start)?, Buffer::new());
    let pattern = pattern.read(0..pattern.len(), &mut buffer);
    if pattern.is_empty() {
        return Ok(start);
    }
    let finder = memmem::Finder::new(pattern);
    Ok(text.first_match(from, pattern.len(), |window| finder.find(window)))
}

fn bytes_in_common(thread: &Thread, a: Option<Object>, b: Option<Object>, count: i32) -> NativeResult<i32> {
    let (a, b) = (ByteArray::of(thread, a)?, ByteArray::of(thread, b)?);
    let end = a.boundary(count).and(b.boundary(count))?;
    let (mut a_buffer, mut b_buffer) = (Buffer::new(), Buffer::new());
    let compare = |at: usize| {
        let range = at..end.min(at + WINDOW);
        let (a, b) = (a.read(range.clone(), &mut a_buffer), b.read(range, &mut b_buffer));
        (a != b).then(|| at + common_prefix(a, b))
    };
    Ok((0..end).step_by(WINDOW).find_map(compare).unwrap_or(end) as i32)
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    const WORD: usize = size_of::<u64>();
    let words = a.as_chunks::<WORD>().0.iter().zip(b.as_chunks::<WORD>().0);
    let skipped = WORD * words.take_while(|(a, b)| a == b).count();
    skipped + a[skipped..].iter().zip(&b[skipped..]).take_while(|(a, b)| a == b).count()
}
