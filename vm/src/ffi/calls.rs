//! Runs a C function for a thread.
//!
//! C runs on the thread's own stack if there is room and it cannot call back. Otherwise it is a coroutine on another,
//! and a callback is a yield: the routine runs on the thread's stack, with a worker, like any other call. No frame of
//! C's then lies between the module's, so neither the collector nor a failure ever meets one.

use std::ffi::c_char;
use std::mem::ManuallyDrop;

use corosensei::{Coroutine, CoroutineResult};
use svm_bytecode::{ClassId, Fault, ForeignId, ForeignType};

use super::callbacks::{self, CallFromC};
use super::glue::Trampoline;
use super::linking::Linked;
use crate::thread::{Stop, Thread, Unwinding, stack_pointer};

/// The bytes of stack that C can count on, which is what a process's first thread usually has.
pub(crate) const C_STACK: usize = 8 << 20;

impl Linked {
    /// # Safety
    /// As for [`Imports::call`](super::Imports::call). The import must be one of those that were linked.
    pub unsafe fn call(&self, thread: &Thread, id: ForeignId, cells: *mut u64) -> Result<(), Unwinding> {
        let target = self.target(id).expect("the import is bound to C");
        let function = thread.program().module.foreign.imports[id.index()].function.as_ref();
        // SAFETY: the caller vouches for the cells, which also keep the arrays among them alive. The trampoline was
        // made for this prototype, and the host trusts C to agree with it. C is not given the thread.
        unsafe {
            let Some((trampoline, prototype)) = target.trampoline.zip(function) else {
                cells.write(target.address as u64);
                return Ok(());
            };
            if self.callbacks.is_empty() && stack_pointer() >= thread.stack_limit.get() + C_STACK {
                thread.blocking_unchecked(|| trampoline(cells));
            } else {
                self.call_apart(thread, trampoline, cells)?;
            }
            if let Some(ForeignType::Array(class)) = prototype.result {
                cells.write(copy_string(thread, class, cells.cast::<*const c_char>().read())?);
            }
        }
        Ok(())
    }

    /// Runs C on a stack of its own. Once a callback has failed no more run, so the thread keeps that failure.
    unsafe fn call_apart(&self, thread: &Thread, trampoline: Trampoline, cells: *mut u64) -> Result<(), Unwinding> {
        let stack = self.stacks.take().ok_or_else(|| thread.exhaust_stack())?;
        // A panic must leak the coroutine: dropping it would unwind C.
        let mut c = ManuallyDrop::new(Coroutine::with_stack(stack, move |way_back, _| {
            // SAFETY: see `call`.
            callbacks::with_way_back(way_back, || unsafe { trampoline(cells) });
        }));
        let mut outcome = Ok(());
        // SAFETY: C has no thread, and yields to have one run a callback.
        while let CoroutineResult::Yield(call) = unsafe { thread.blocking_unchecked(|| c.resume(outcome.is_ok())) } {
            outcome = outcome.and_then(|()| self.answer(thread, call));
        }
        self.stacks.give_back(ManuallyDrop::into_inner(c).into_stack());
        outcome
    }

    fn answer(&self, thread: &Thread, CallFromC { entry, cells }: CallFromC) -> Result<(), Unwinding> {
        let Some(&routine) = self.callbacks.get(&entry) else {
            let message = format!("C called `{}`, which belongs to another module", callbacks::symbol(entry));
            return Err(thread.stop(Stop::fault(Fault::Other, message)));
        };
        // SAFETY: the entry was made for the routine's prototype. That has no references, so the collector need not see
        // the cells.
        unsafe { thread.call(routine, cells) }
    }
}

/// The cell for a new object of `class` that holds `string`, or for void.
///
/// # Safety
/// `string` must be null or end in a zero, and the elements of `class` must be bytes.
unsafe fn copy_string(thread: &Thread, class: ClassId, string: *const c_char) -> Result<u64, Unwinding> {
    if string.is_null() {
        return Ok(0);
    }
    // SAFETY: the caller vouches for the string. If it is part of an argument, its cell keeps that alive.
    let (length, layout) = (unsafe { thread.access().string_length(string) }, thread.program().layout(class));
    let too_long = |_| thread.stop(Stop::fault(Fault::Bounds, "the result is too long for an array"));
    let copy = thread.allocate(layout, i32::try_from(length).map_err(too_long)? as u32)?;
    // SAFETY: the object is new, and has that many bytes.
    unsafe { thread.access().copy_bytes(copy.element(layout, 0), string.cast(), length) };
    Ok(copy.to_cell())
}
