//! The natives of parallel programs. A module that imports any of them runs under the scheduler.
//!
//! Those that can wait have a last result, *cleared*, which is 1 if they did nothing because the thread's gate has been
//! cleared. That happens once to a thread, and the source language makes an exception of it.

mod clusters;
mod gates;
mod locks;
mod threads;
mod whole_values;

use svm_bytecode::Fault;

use super::{Native, NativeResult};
use crate::heap::{Object, WORD};
use crate::sched::{CurrentTask, LockObject, monitor_in};
use crate::sync::Interrupted;
use crate::thread::{Stop, Thread};

pub(super) const TABLES: &[&[Native]] =
    &[clusters::NATIVES, gates::NATIVES, locks::NATIVES, threads::NATIVES, whole_values::NATIVES];

fn task<'a>(thread: &'a Thread) -> CurrentTask<'a> {
    thread.task().expect("a module that imports this native runs under the scheduler")
}

fn monitor(thread: &Thread, object: Option<Object>) -> NativeResult<LockObject> {
    let object = object.ok_or_else(|| Stop::fault(Fault::Void, "the lock or gate is void"))?;
    monitor_in(thread.program(), object).ok_or_else(|| Stop::fault(Fault::Cast, "the object is not a lock"))
}

/// Counts values that will join a gate's queue against the heap's limit. A queue grows by doubling.
fn charge_queue(thread: &Thread, values: usize) -> NativeResult<()> {
    thread.charge_payload(values * 2 * WORD)
}

/// Runs an operation that can wait. Gives its result, or the default and *cleared*.
fn waiting_for<'a, T: Default>(
    thread: &'a Thread,
    what: &'static str,
    operation: impl FnOnce(&CurrentTask<'a>) -> Result<T, Interrupted>,
) -> NativeResult<(T, bool)> {
    // What the thread has written is often what another is waiting for.
    thread.end_term();
    let task = task(thread);
    match task.check().and_then(|()| operation(&task)) {
        Ok(result) => Ok((result, false)),
        Err(Interrupted) if task.is_stopping() => Err(Stop::Cancelled { waiting_for: what }),
        Err(Interrupted) => Ok((T::default(), true)),
    }
}

/// The same for an operation with no result.
fn cleared_during<'a>(
    thread: &'a Thread,
    what: &'static str,
    operation: impl FnOnce(&CurrentTask<'a>) -> Result<(), Interrupted>,
) -> NativeResult<bool> {
    waiting_for(thread, what, operation).map(|((), is_cleared)| is_cleared)
}
