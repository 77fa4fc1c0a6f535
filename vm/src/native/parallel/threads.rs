//! Natives that start threads, and that concern the running one.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

use svm_bytecode::Fault;

use super::clusters::cluster;
use super::{charge_queue, cleared_during, monitor, task};
use crate::heap::Object;
use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::sync::CurrentThread;
use crate::thread::{Stop, Thread};

natives! {
    thread_start: "Runs the thread entry on `b` in a new thread of cluster `c`, attached to gate `a`; *cleared*",
    thread_defer: "Lets other threads run; *cleared*",
    thread_sync: "Waits at the barrier of the running thread's gate, which must be `a` unless that is void; *cleared*",
    thread_is_cleared: "1 if the running thread's gate has been cleared",
    thread_traps_clear: "1 if being cleared interrupts the running thread, as it does at first",
    thread_trap_clear: "Sets whether being cleared interrupts the running thread",
    thread_flag: "A flag that each thread has for its own use; 0 at first",
    thread_set_flag: "Sets that flag",
    thread_worker: "The number of the worker that is running the thread, which may change at any time",
    thread_fence: "Orders the running thread's earlier reads and writes before its later ones",
}

fn thread_start(thread: &Thread, gate: Option<Object>, argument: Option<Object>, place: i32) -> NativeResult<bool> {
    if thread.program().module.thread_entry.is_none() {
        return Err(Stop::fault(Fault::Other, "the module has no thread entry"));
    }
    let (gate, cluster) = (monitor(thread, gate)?, cluster(thread, place)?);
    // For its result.
    charge_queue(thread, 1)?;
    let limits = &thread.runtime.limits;
    limits.admit_thread()?;
    let cleared =
        cleared_during(thread, "a gate that another thread holds", |task| task.spawn(gate, argument, cluster));
    if !matches!(cleared, Ok(false)) {
        limits.release_thread();
    }
    cleared
}

fn thread_worker(thread: &Thread) -> NativeResult<i32> {
    Ok(task(thread).worker_index() as i32)
}

fn thread_defer(thread: &Thread) -> NativeResult<bool> {
    cleared_during(thread, "its turn", CurrentThread::give_way)
}

fn thread_sync(thread: &Thread, gate: Option<Object>) -> NativeResult<bool> {
    if gate.is_some() && task(thread).gate() != Some(monitor(thread, gate)?) {
        return Err(Stop::fault(Fault::Other, "sync on a gate that the thread is not attached to"));
    }
    cleared_during(thread, "the other threads of its gate to reach the barrier", |task| task.synchronize())
}

fn thread_is_cleared(thread: &Thread) -> NativeResult<bool> {
    Ok(task(thread).is_cleared())
}

fn thread_traps_clear(thread: &Thread) -> NativeResult<bool> {
    Ok(task(thread).traps_clear().get())
}

fn thread_trap_clear(thread: &Thread, traps: bool) -> NativeResult<()> {
    task(thread).traps_clear().set(traps);
    Ok(())
}

fn thread_flag(thread: &Thread) -> NativeResult<bool> {
    Ok(thread.flag.get())
}

fn thread_set_flag(thread: &Thread, flag: bool) -> NativeResult<()> {
    thread.flag.set(flag);
    Ok(())
}

fn thread_fence(_: &Thread) -> NativeResult<()> {
    fence(SeqCst);
    Ok(())
}
