//! Natives that make monitors, and use them as gates.

use svm_bytecode::Fault;

use crate::heap::Object;
use crate::native::definition::natives;
use crate::native::{Context, NativeResult};
use crate::sched::LockObject;
use crate::sync::Interrupted;
use crate::thread::Stop;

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

fn monitor_create(context: &Context) -> NativeResult<Option<Object>> {
    if !Object::can_be_of(context.thread.program().monitor_layout().class) {
        return Err(Stop::fault(Fault::Other, "the module has too many classes to use locks"));
    }
    LockObject::create(context.thread).map(|lock| Some(lock.object())).map_err(|_| context.thread.take_stop())
}

fn gate_size(context: &Context, gate: Option<Object>) -> NativeResult<i32> {
    Ok(context.monitor(gate)?.monitor().size().try_into().unwrap_or(i32::MAX))
}

fn gate_has_thread(context: &Context, gate: Option<Object>) -> NativeResult<bool> {
    Ok(context.monitor(gate)?.monitor().has_threads())
}

fn gate_enqueue(context: &Context, gate: Option<Object>, value: Option<Object>) -> NativeResult<bool> {
    let (gate, cell) = (context.monitor(gate)?, value.map_or(0, Object::to_cell));
    context.charge_queue(1)?;
    context.cleared_during(HELD_GATE, |me| gate.monitor().enqueue(me, cell).map(|()| me.note_store(gate, value)))
}

fn gate_set(context: &Context, gate: Option<Object>, value: Option<Object>) -> NativeResult<bool> {
    let (gate, cell) = (context.monitor(gate)?, value.map_or(0, Object::to_cell));
    context.charge_queue(if value.is_some() { gate.monitor().growth_by_set() } else { 0 })?;
    context.cleared_during(HELD_GATE, |me| gate.monitor().set(me, cell).map(|()| me.note_store(gate, value)))
}

fn gate_get(context: &Context, gate: Option<Object>) -> NativeResult<(Option<Object>, bool)> {
    let gate = context.monitor(gate)?;
    // SAFETY: a queue holds references, and has kept this one alive until now.
    context.waiting_for(VALUE, |me| gate.monitor().get(me).map(|cell| unsafe { Object::from_cell(cell) }))
}

fn gate_dequeue(context: &Context, gate: Option<Object>) -> NativeResult<(Option<Object>, bool)> {
    let gate = context.monitor(gate)?;
    // SAFETY: a queue holds references, and has kept this one alive until now.
    context.waiting_for(VALUE, |me| gate.monitor().dequeue(me).map(|cell| unsafe { Object::from_cell(cell) }))
}

fn gate_clear(context: &Context, gate: Option<Object>) -> NativeResult<bool> {
    let gate = context.monitor(gate)?;
    context.cleared_during(HELD_GATE, |me| gate.monitor().clear(me).and_then(|()| me.check()))
}

fn gate_join(context: &Context, gate: Option<Object>) -> NativeResult<()> {
    let joined = context.monitor(gate)?.monitor().join(&context.running().uninterruptible());
    joined.map_err(|Interrupted| Stop::Cancelled { waiting_for: "the threads that it has started to end" })
}
