//! The runtime routines that compiled code calls for its slow paths.
//!
//! Each takes the thread and then words, and gives a status or nothing. They are `extern "C"`, so a panic in one aborts
//! and never crosses a compiled frame. All are unsafe for one reason: they trust their operands to be what the
//! translator says, which is what the verifier has checked.

use svm_bytecode::{ClassId, ForeignId, Pc, RoutineId, SelectorId};

use crate::backtrace::Position;
use crate::ffi::Imports;
use crate::heap::Object;
use crate::runtime::leases::Stripe;
use crate::thread::{Thread, Trap, Unwinding};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    Allocate,
    AwaitReading,
    AwaitWriting,
    CallForeign,
    CallMethod,
    /// The entry of a native, at this address.
    CallNative(usize),
    CallRoutine,
    CopyElements,
    EndWrite,
    ExhaustStack,
    Poll,
    Raise,
    Record,
    RecordChain,
    Remember,
    Trap,
}

impl Helper {
    pub fn address(self) -> usize {
        (match self {
            Helper::Allocate => allocate as *const (),
            Helper::AwaitReading => await_reading as *const (),
            Helper::AwaitWriting => await_writing as *const (),
            Helper::CallForeign => call_foreign as *const (),
            Helper::CallMethod => call_method as *const (),
            Helper::CallNative(entry) => return entry,
            Helper::CallRoutine => call_routine as *const (),
            Helper::CopyElements => copy_elements as *const (),
            Helper::EndWrite => end_write as *const (),
            Helper::ExhaustStack => exhaust_stack as *const (),
            Helper::Poll => poll as *const (),
            Helper::Raise => raise as *const (),
            Helper::Record => record as *const (),
            Helper::RecordChain => record_chain as *const (),
            Helper::Remember => remember as *const (),
            Helper::Trap => trap as *const (),
        }) as usize
    }
}

/// Which check has failed, for [`Helper::Trap`]. It comes with an object and a number.
#[derive(Clone, Copy)]
#[repr(u64)]
pub(super) enum Check {
    /// The object is void, or the number is not one of its indices.
    Access,
    /// The object is void, or its class will not do.
    Class,
    /// The number is a negative length.
    Length,
    Overflow,
    ZeroDivide,
    Fail,
}

/// A position as one word.
pub(super) fn pack(position: Position) -> u64 {
    u64::from(position.routine.0) << 32 | u64::from(position.pc.0)
}

fn unpack(word: u64) -> Position {
    Position { routine: RoutineId((word >> 32) as u32), pc: Pc(word as u32) }
}

fn status(outcome: Result<(), Unwinding>) -> u32 {
    outcome.is_err().into()
}

/// Leaves the object in the thread, because the call that preserves all registers cannot return it.
extern "C" fn allocate(thread: &Thread, class: u64, length: u64) {
    let object = thread.allocate(thread.program().layout(ClassId(class as u32)), length as u32);
    thread.helper_result.set(object.map_or(0, Object::to_cell));
}

/// Leaves its status in the thread likewise.
extern "C" fn poll(thread: &Thread) {
    thread.helper_result.set(status(thread.poll()).into());
}

/// The stripe that compiled code has left in the thread for one of the next three.
fn given_stripe(thread: &Thread) -> Stripe {
    Stripe(thread.helper_result.get() as usize)
}

/// Follows a read of a value that has failed. It polls, and leaves the status of that.
extern "C" fn await_reading(thread: &Thread) {
    thread.runtime.leases.make_readable(given_stripe(thread), thread.term.get());
    poll(thread);
}

/// Polls until the thread may write the value, or a poll fails.
extern "C" fn await_writing(thread: &Thread) {
    let (stripe, mut outcome) = (given_stripe(thread), Ok(()));
    while outcome.is_ok() && !thread.runtime.leases.begin_write(stripe, thread.term.get()) {
        outcome = thread.poll();
    }
    thread.helper_result.set(status(outcome).into());
}

extern "C" fn end_write(thread: &Thread) {
    thread.runtime.leases.end_write(given_stripe(thread), thread.term.get());
}

extern "C" fn remember(thread: &Thread, object: Object, index: u64) {
    thread.with_allocator(|allocator| allocator.remember(object, index as u32..index as u32 + 1));
}

unsafe extern "C" fn call_routine(thread: &Thread, routine: u64, cells: *mut u64) -> u32 {
    // SAFETY: see the top of the file.
    status(unsafe { thread.call(RoutineId(routine as u32), cells) })
}

/// Dispatches on the first cell, which is not void.
unsafe extern "C" fn call_method(thread: &Thread, selector: u64, cells: *mut u64) -> u32 {
    let selector = SelectorId(selector as u32);
    // SAFETY: see the top of the file.
    unsafe {
        let class = cells.cast::<Object>().read().class();
        match thread.program().method(selector, class) {
            Some(routine) => status(thread.call(routine, cells)),
            None => status(Err(thread.lack_method(selector, class))),
        }
    }
}

unsafe extern "C" fn call_foreign(thread: &Thread, imports: &Imports, id: u64, cells: *mut u64) -> u32 {
    // SAFETY: see the top of the file.
    status(unsafe { imports.call(thread, ForeignId(id as u32), cells) })
}

unsafe extern "C" fn copy_elements(thread: &Thread, position: u64, cells: *mut u64) -> u32 {
    // SAFETY: see the top of the file. The cells are the operands of the instruction, in order.
    let copied = unsafe {
        let int = |index| cells.add(index).cast::<i32>().read();
        let side = |index| (Object::from_cell(cells.add(index).read()), int(index + 1));
        thread.copy_elements(side(0), side(2), int(4))
    };
    status(copied.map_err(|trap| thread.trap(unpack(position), trap)))
}

extern "C" fn exhaust_stack(thread: &Thread) {
    thread.exhaust_stack();
}

extern "C" fn raise(thread: &Thread, exception: Object) {
    thread.raise(exception);
}

extern "C" fn record(thread: &Thread, position: u64) {
    thread.record(unpack(position));
}

extern "C" fn record_chain(thread: &Thread, routine: u64, chain: Option<Object>) {
    thread.record_chain(RoutineId(routine as u32), chain);
}

/// Reports a failed check, and records the frame.
extern "C" fn trap(thread: &Thread, position: u64, check: Check, object: Option<Object>, number: i64) {
    let position = unpack(position);
    let trap = match (check, object) {
        (Check::Access | Check::Class, None) => Trap::Void,
        (Check::Access, Some(array)) => Trap::Index { index: number as i32, length: array.length() },
        (Check::Class, Some(object)) => Trap::Class(object.class()),
        (Check::Length, _) => Trap::NegativeLength(number as i32),
        (Check::Overflow, _) => Trap::Overflow,
        (Check::ZeroDivide, _) => Trap::ZeroDivide,
        (Check::Fail, _) => Trap::Fail,
    };
    thread.trap(position, trap);
    thread.record(position);
}
