//! A thread's use of the heap: allocating, collecting when it must, and storing references.

use svm_bytecode::{Storage, Type};

use super::{Stop, Thread, Trap, Unwinding, machine};
use crate::heap::{Access, Allocator, Depth, Layout, Object, SoleThread, flag};
use crate::runtime::{Activity, ThreadRoots};
use crate::topology::ClusterId;

impl Thread<'_> {
    /// How this thread may read and write a range of cells.
    #[inline(always)]
    pub fn access(&self) -> Access<'_> {
        match self.task() {
            Some(_) => Access::Shared,
            // SAFETY: a thread that does not run under the scheduler is the only one of a serial program.
            None => Access::Exclusive(unsafe { SoleThread::new() }),
        }
    }

    /// `action` must not call back into the thread. `Send` sees to that, since no reference to a thread can be sent.
    #[inline(always)]
    pub fn with_allocator<T>(&self, action: impl FnOnce(&mut Allocator) -> T + Send) -> T {
        // SAFETY: the allocator is the runtime's, which outlives the thread. The thread has its worker to itself while
        // it runs, and the action can neither suspend it nor come here again.
        unsafe { self.allocator.get().as_ref().with(action) }
    }

    /// A new object. Any other object that is not reachable from the stack may be freed.
    #[inline(always)]
    pub fn allocate(&self, layout: &Layout, length: u32) -> Result<Object, Unwinding> {
        match self.with_allocator(|allocator| allocator.bump(layout, length)) {
            Some(object) => Ok(object),
            None => {
                machine::clear_dead_stack();
                self.allocate_slowly(layout, length)
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn allocate_slowly(&self, layout: &Layout, length: u32) -> Result<Object, Unwinding> {
        let heap = &self.runtime.heap;
        let after_collecting = |depth: Option<Depth>| {
            self.collect(depth);
            let is_hopeless = depth.is_some() && heap.is_nearly_full();
            if is_hopeless { None } else { self.with_allocator(|allocator| heap.allocate(allocator, layout, length)) }
        };
        // Other workers may take all that a collection has freed before this one gets any.
        let last_resorts = 2 * self.runtime.topology.workers() - 1;
        self.with_allocator(|allocator| heap.allocate_if_not_due(allocator, layout, length))
            .or_else(|| after_collecting(None))
            .or_else(|| (0..last_resorts).find_map(|_| after_collecting(Some(Depth::Major))))
            .ok_or_else(|| self.stop(Stop::heap_exhausted(heap.max_bytes())))
    }

    /// Counts `bytes` that a payload is about to take from the system against the heap's limit. It may collect.
    #[inline]
    pub fn charge_payload(&self, bytes: usize) -> Result<(), Stop> {
        let heap = &self.runtime.heap;
        let Some(due) = self.with_allocator(|allocator| allocator.owe(bytes)) else { return Ok(()) };
        if heap.charge_payloads(due) {
            return Ok(());
        }
        self.collect(Some(Depth::Major));
        if !heap.is_nearly_full() && heap.charge_payloads(due) {
            Ok(())
        } else {
            Err(Stop::heap_exhausted(heap.max_bytes()))
        }
    }

    /// With no `depth`, goes as deep as is due.
    fn collect(&self, depth: Option<Depth>) {
        if let Some(task) = self.task() {
            return task.collect(depth);
        }
        let before = self.begin(Activity::COLLECTING);
        machine::with_registers_saved(|stack_pointer| {
            let (runtime, stack) = (self.runtime, stack_pointer..self.register_top.get() as usize);
            let roots = ThreadRoots { stacks: std::slice::from_ref(&stack), objects: &[] };
            // SAFETY: this is the only thread, its two stacks meet in the middle, and its registers are on them.
            unsafe {
                runtime.collect(depth.unwrap_or_else(|| runtime.heap.due_depth()), ClusterId::FIRST, roots, None)
            };
        });
        self.begin(before);
    }

    /// Stores a reference into a field, or into the element of that `index`.
    ///
    /// # Safety
    /// `object` must have a cell at `offset` whose type `value` fits.
    #[inline(always)]
    pub unsafe fn store_reference(&self, object: Object, offset: usize, index: u32, value: u64) {
        // SAFETY: the caller vouches for the cell and the value, and the barrier follows.
        let value = unsafe {
            object.store(offset, Storage::Full(Type::Any), value);
            Object::from_cell(value)
        };
        self.with_allocator(|allocator| allocator.note_store(object, index, value));
    }

    /// The `copy_elements` instruction. Each side is an array and the index to start at.
    ///
    /// # Safety
    /// The two arrays must have the same element type.
    pub unsafe fn copy_elements(
        &self,
        to: (Option<Object>, i32),
        from: (Option<Object>, i32),
        count: i32,
    ) -> Result<(), Trap> {
        if count == 0 {
            return Ok(());
        }
        let locate = |(array, start): (Option<Object>, i32)| {
            let array = array.ok_or(Trap::Void)?;
            if start < 0 || count < 0 || start as u32 + count as u32 > array.length() {
                return Err(Trap::Range { start, count, length: array.length() });
            }
            let layout = self.program().layout(array.class());
            Ok((array, layout, array.element(layout, start as usize)))
        };
        let ((target, layout, target_start), (_, _, source_start)) = (locate(to)?, locate(from)?);
        // SAFETY: both ranges have been checked, they hold the same types, and the barrier follows.
        unsafe { self.access().copy_elements(target_start, source_start, count as usize, layout) };
        if layout.reference_parts > 0 && target.has(flag::WATCHED) {
            self.with_allocator(|allocator| allocator.remember(target, to.1 as u32..to.1 as u32 + count as u32));
        }
        Ok(())
    }
}
