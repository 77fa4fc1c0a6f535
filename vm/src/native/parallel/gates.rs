//! Natives that make monitors, and use them as gates.

use svm_bytecode::Fault;

use super::{charge_queue, cleared_during, monitor, task, waiting_for};
use crate::heap::Object;
use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::sched::LockObject;
use crate::sync::Interrupted;
use crate::thread::{Stop, Thread};

natives! {
    monitor_create: "A new monitor: a lock, which is also a gate with an empty queue and no threads",
    gate_size: "The length of gate `a`'s queue",
    gate_has_thread: "1 if a thread is attached to gate `a`",
    gate_enqueue: "Puts `b` at the end of gate `a`'s queue; *cleared*",
    gate_set: "Makes `b` the head of gate `a`'s queue, in place of any other; *cleared*",
    gate_get: "Waits until gate `a`'s queue has a head; that, and *cleared*",
    gate_dequeue: "As `gate_get`, but removes the head",
    gate_clear: "Empties gate `a`'s queue, and detaches and clears its threads; *cleared*, even by this call",
    gate_join: "Waits until every thread that was ever attached to gate `a` has ended, whoever holds it",
}

const HELD_GATE: &str = "a gate that another thread holds";
const VALUE: &str = "a value in a gate";

fn monitor_create(thread: &Thread) -> NativeResult<Option<Object>> {
    if !Object::can_be_of(thread.program().monitor_layout().class) {
        return Err(Stop::fault(Fault::Other, "the module has too many classes to use locks"));
    }
    LockObject::create(thread).map(|lock| Some(lock.object())).map_err(|_| thread.take_stop())
}

fn gate_size(thread: &Thread, gate: Option<Object>) -> NativeResult<i32> {
    Ok(monitor(thread, gate)?.monitor().size().try_into().unwrap_or(i32::MAX))
}

fn gate_has_thread(thread: &Thread, gate: Option<Object>) -> NativeResult<bool> {
    Ok(monitor(thread, gate)?.monitor().has_threads())
}

fn gate_enqueue(thread: &Thread, gate: Option<Object>, value: Option<Object>) -> NativeResult<bool> {
    let (gate, cell) = (monitor(thread, gate)?, value.map_or(0, Object::to_cell));
    charge_queue(thread, 1)?;
    cleared_during(thread, HELD_GATE, |task| gate.monitor().enqueue(task, cell).map(|()| task.note_store(gate, value)))
}

fn gate_set(thread: &Thread, gate: Option<Object>, value: Option<Object>) -> NativeResult<bool> {
    let (gate, cell) = (monitor(thread, gate)?, value.map_or(0, Object::to_cell));
    charge_queue(thread, if value.is_some() { gate.monitor().growth_by_set() } else { 0 })?;
    cleared_during(thread, HELD_GATE, |task| gate.monitor().set(task, cell).map(|()| task.note_store(gate, value)))
}

fn gate_get(thread: &Thread, gate: Option<Object>) -> NativeResult<(Option<Object>, bool)> {
    let gate = monitor(thread, gate)?;
    // SAFETY: a queue holds references, and has kept this one alive until now.
    waiting_for(thread, VALUE, |task| gate.monitor().get(task).map(|cell| unsafe { Object::from_cell(cell) }))
}

fn gate_dequeue(thread: &Thread, gate: Option<Object>) -> NativeResult<(Option<Object>, bool)> {
    let gate = monitor(thread, gate)?;
    // SAFETY: a queue holds references, and has kept this one alive until now.
    waiting_for(thread, VALUE, |task| gate.monitor().dequeue(task).map(|cell| unsafe { Object::from_cell(cell) }))
}

fn gate_clear(thread: &Thread, gate: Option<Object>) -> NativeResult<bool> {
    let gate = monitor(thread, gate)?;
    cleared_during(thread, HELD_GATE, |task| gate.monitor().clear(task).and_then(|()| task.check()))
}

fn gate_join(thread: &Thread, gate: Option<Object>) -> NativeResult<()> {
    let joined = monitor(thread, gate)?.monitor().join(&task(thread).uninterruptible());
    joined.map_err(|Interrupted| Stop::Cancelled { waiting_for: "the threads that it has started to end" })
}
