//! Moves values between Rust and the cells of a call. All of the conversions' unsafe code is here.

use svm_bytecode::{Form, SourceType, SourceTypeId};

use super::Object;
use super::convert::{Put, Take};
use super::object::holds_class;
use crate::error::ErrorKind;
use crate::heap::{self, Layout, holds_reference};
use crate::thread::{Stop, Thread, Unwinding};

/// Runs `action` on `count` cells of the thread's stack, where the collector sees them. They start out as anything.
#[inline(always)]
pub(super) fn with_cells<T>(
    thread: &Thread,
    count: usize,
    action: impl FnOnce(*mut u64) -> Result<T, Unwinding>,
) -> Result<T, Unwinding> {
    let first = thread.register_top.get();
    if first.wrapping_add(count) as usize > thread.register_limit {
        return Err(thread.exhaust_stack());
    }
    thread.register_top.set(first.wrapping_add(count));
    let outcome = action(first);
    thread.register_top.set(first);
    outcome
}

/// A cursor in the arguments or the results of a call.
pub(crate) struct Cursor<'a> {
    thread: &'a Thread<'a>,
    pub(super) types: &'a [SourceType],
    next: *mut u64,
    /// The bytes of the arrays that have been taken so far, those within others included.
    taken_bytes: usize,
}

impl<'a> Cursor<'a> {
    /// # Safety
    /// The cells must be on the thread's stack. They must be put, or hold and be taken, as the registers of a list of
    /// `types` in order, each by a Rust type that fits it. `types` must keep the verifier's rules in this module.
    #[inline(always)]
    pub(super) unsafe fn new(thread: &'a Thread<'a>, types: &'a [SourceType], first: *mut u64) -> Self {
        Self { thread, types, next: first, taken_bytes: 0 }
    }

    #[inline(always)]
    pub(super) fn put_bits(&mut self, bits: u64) -> Result<(), Unwinding> {
        // SAFETY: the contract of `new`.
        unsafe { self.next.write(bits) };
        self.next = self.next.wrapping_add(1);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn take_bits(&mut self) -> u64 {
        // SAFETY: the contract of `new`.
        let bits = unsafe { self.next.read() };
        self.next = self.next.wrapping_add(1);
        bits
    }

    /// Passes over the next cell, which is a reference, if it is void.
    pub(super) fn skip_void(&mut self) -> bool {
        let is_void = self.take_bits() == 0;
        self.next = self.next.wrapping_sub(usize::from(!is_void));
        is_void
    }

    #[inline(always)]
    pub(super) fn put_object(&mut self, object: Option<&Object>, ty: SourceTypeId) -> Result<(), Unwinding> {
        let Some(object) = object else { return self.put_bits(0) };
        let (cell, wanted) = (object.0.in_vm_of(self.thread)?.to_cell(), &self.types[ty.index()]);
        if !holds_class(&self.thread.program().module, &wanted.form, object.class()) {
            return Err(self.refuse(format!("an object of class {} is not a {}", object.class_name(), wanted.name)));
        }
        self.put_bits(cell)
    }

    pub(super) fn take_object(&mut self) -> Option<Object> {
        self.take_reference().map(|object| Object(self.thread.runtime.handles.hold(object)))
    }

    fn take_reference(&mut self) -> Option<heap::Object> {
        // SAFETY: the cell holds a reference, and keeps its object alive.
        unsafe { heap::Object::from_cell(self.take_bits()) }
    }

    pub(super) fn put_array<T: Put>(&mut self, items: &[T], ty: SourceTypeId) -> Result<(), Unwinding> {
        let (thread, types, (layout, element)) = (self.thread, self.types, self.array_type(ty));
        let too_long = |_| self.refuse(format!("{} elements are too many for an array", items.len()));
        let array = thread.allocate(layout, i32::try_from(items.len()).map_err(too_long)? as u32)?;
        self.put_bits(array.to_cell())?;
        if T::STORAGE.is_some_and(|storage| layout.is_array_of(storage)) {
            // SAFETY: the array is new, and its elements are `T`s, which are plain numbers.
            unsafe { array.fill(layout, items) };
            return Ok(());
        }
        with_cells(thread, layout.parts.len(), |parts| {
            for (index, item) in items.iter().enumerate() {
                // SAFETY: `T` fits the element, whose registers are the parts. The array is in our cell, so it lives.
                unsafe {
                    item.put(element, &mut Cursor::new(thread, types, parts))?;
                    for (at, part) in layout.parts.iter().enumerate() {
                        let (offset, value) = (part.offset as usize + index * layout.stride as usize, *parts.add(at));
                        if holds_reference(part.storage) {
                            thread.store_reference(array, offset, index as u32, value);
                        } else {
                            array.store(offset, part.storage, value);
                        }
                    }
                }
            }
            Ok(())
        })
    }

    /// Void counts as empty, as it does in Sather.
    pub(super) fn take_array<T: Take>(&mut self, ty: SourceTypeId) -> Result<Vec<T>, Unwinding> {
        let (thread, types, (layout, element)) = (self.thread, self.types, self.array_type(ty));
        let Some(array) = self.take_reference() else { return Ok(Vec::new()) };
        let length = array.length() as usize;
        self.count_taken(layout.size(array.length()))?;
        let mut items = Vec::<T>::new();
        items.try_reserve_exact(length).map_err(|_| self.refuse(format!("no memory for {length} elements")))?;
        if T::STORAGE.is_some_and(|storage| layout.is_array_of(storage)) {
            // SAFETY: the elements are `T`s, which are plain numbers.
            unsafe { thread.access().read_elements(array, layout, &mut items) };
            return Ok(items);
        }
        with_cells(thread, layout.parts.len(), |parts| {
            for index in 0..length {
                // SAFETY: `T` fits the element, whose registers are the parts.
                unsafe {
                    for (at, part) in layout.parts.iter().enumerate() {
                        *parts.add(at) =
                            array.load(part.offset as usize + index * layout.stride as usize, part.storage);
                    }
                    let mut cursor = Cursor { taken_bytes: self.taken_bytes, ..Cursor::new(thread, types, parts) };
                    items.push(T::take(element, &mut cursor)?);
                    self.taken_bytes = cursor.taken_bytes;
                }
            }
            Ok(items)
        })
    }

    /// An array can hold one large array many times over, so that a copy would be far larger than the heap.
    fn count_taken(&mut self, bytes: usize) -> Result<(), Unwinding> {
        // Finding the limit takes a lock.
        const STEP: usize = 1 << 20;
        let steps_before = self.taken_bytes / STEP;
        self.taken_bytes += bytes;
        if self.taken_bytes / STEP > steps_before && self.taken_bytes > self.thread.runtime.heap.max_bytes() {
            return Err(self.refuse("a copy of the value would be larger than the heap's limit".to_owned()));
        }
        Ok(())
    }

    fn array_type(&self, ty: SourceTypeId) -> (&'a Layout, SourceTypeId) {
        let Form::Array { class, element } = self.types[ty.index()].form else { unreachable!("only an array fits") };
        (self.thread.program().layout(class), element)
    }

    /// Fails the call because a value cannot cross.
    #[cold]
    pub(super) fn refuse(&self, message: String) -> Unwinding {
        self.thread.stop(Stop::error(ErrorKind::Conversion, message))
    }
}
