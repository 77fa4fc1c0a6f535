//! Natives that start threads, and that concern the running one.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::fence;

use svm_bytecode::Fault;

use super::clusters::cluster;
use crate::heap::Object;
use crate::native::definition::natives;
use crate::native::{Context, NativeResult};
use crate::sync::Party;
use crate::thread::Stop;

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

fn thread_start(context: &Context, gate: Option<Object>, job: Option<Object>, place: i32) -> NativeResult<bool> {
    if context.thread.program().module.thread_entry.is_none() {
        return Err(Stop::fault(Fault::Other, "the module has no thread entry"));
    }
    let (gate, cluster) = (context.monitor(gate)?, cluster(context, place)?);
    // For its result.
    context.charge_queue(1)?;
    let limits = &context.thread.runtime.limits;
    limits.admit_thread()?;
    let cleared =
        context.cleared_during("a gate that another thread holds", |running| running.spawn(gate, job, cluster));
    if !matches!(cleared, Ok(false)) {
        limits.release_thread();
    }
    cleared
}

fn thread_worker(context: &Context) -> NativeResult<i32> {
    Ok(context.running().seat.worker_index() as i32)
}

fn thread_defer(context: &Context) -> NativeResult<bool> {
    context.cleared_during("its turn", Party::give_way)
}

fn thread_sync(context: &Context, gate: Option<Object>) -> NativeResult<bool> {
    if gate.is_some() && context.running().gate() != Some(context.monitor(gate)?) {
        return Err(Stop::fault(Fault::Other, "sync on a gate that the thread is not attached to"));
    }
    context.cleared_during("the other threads of its gate to reach the barrier", |running| running.synchronize())
}

fn thread_is_cleared(context: &Context) -> NativeResult<bool> {
    Ok(context.running().seat.is_cleared())
}

fn thread_traps_clear(context: &Context) -> NativeResult<bool> {
    Ok(context.running().seat.traps_clear.get())
}

fn thread_trap_clear(context: &Context, traps: bool) -> NativeResult<()> {
    context.running().seat.traps_clear.set(traps);
    Ok(())
}

fn thread_flag(context: &Context) -> NativeResult<bool> {
    Ok(context.running().seat.flag.get())
}

fn thread_set_flag(context: &Context, flag: bool) -> NativeResult<()> {
    context.running().seat.flag.set(flag);
    Ok(())
}

fn thread_fence(_: &Context) -> NativeResult<()> {
    fence(SeqCst);
    Ok(())
}
