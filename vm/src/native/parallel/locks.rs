//! Natives for lock statements: name the locks of each branch, enter, and leave.

use svm_bytecode::Fault;

use super::{monitor, task};
use crate::heap::Object;
use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::sync::{Demand, WaitMode};
use crate::thread::{Stop, Thread};

natives! {
    lock_want: "Adds monitor `a`, with demand `b`, to branch `c` of the next `lock_enter`",
    lock_enter: "Takes all the locks of one wanted branch, waiting only if `a`; its number or -1, and *cleared*",
    lock_leave: "Releases what the latest `lock_enter` that has not been left still holds",
    lock_release: "Releases one hold of that `lock_enter` on monitor `a`, as a reader if `b` is 1; faults if it has none",
}

/// Bounds the memory that a thread can take outside the heap.
const MOST_HOLDS: usize = 1 << 22;

fn demand(number: i32) -> NativeResult<Demand> {
    let demand = usize::try_from(number).ok().and_then(|index| Demand::ALL.get(index).copied());
    demand.filter(|&demand| demand != Demand::Finished).ok_or_else(|| Stop::fault(Fault::Other, "no such kind of lock"))
}

fn lock_want(thread: &Thread, lock: Option<Object>, kind: i32, branch: i32) -> NativeResult<()> {
    let holds = task(thread).want(monitor(thread, lock)?, demand(kind)?, branch);
    if holds > MOST_HOLDS { Err(Stop::fault(Fault::Other, "the thread holds too many locks")) } else { Ok(()) }
}

fn lock_enter(thread: &Thread, waits: bool) -> NativeResult<(i32, bool)> {
    let task = task(thread);
    let entered = task.enter(if waits { WaitMode::Block } else { WaitMode::Try });
    match entered {
        Ok(branch) => Ok((branch.unwrap_or(-1), false)),
        Err(_) if task.is_stopping() => Err(Stop::Cancelled { waiting_for: "a lock" }),
        Err(_) => Ok((-1, true)),
    }
}

fn lock_leave(thread: &Thread) -> NativeResult<()> {
    task(thread).leave();
    Ok(())
}

fn lock_release(thread: &Thread, lock: Option<Object>, kind: i32) -> NativeResult<()> {
    let was_held = task(thread).unlock(monitor(thread, lock)?, demand(kind)?);
    if was_held { Ok(()) } else { Err(Stop::fault(Fault::Other, "unlock of a lock that the statement does not hold")) }
}
