//! What makes a monitor a gate: a queue of values, the threads attached to it, and their barrier.

use super::members::{Key, Members};
use super::queue::Queue;
use super::state::Demand;
use super::{CurrentThread, Interrupted, Monitor};

pub(super) struct Gate<H> {
    queue: Queue,
    members: Members<H>,
    /// The members, and the threads that `clear` has detached, that have yet to end.
    unfinished: usize,
    /// The members waiting at the barrier.
    arrived: usize,
    /// Counts the openings of the barrier.
    phase: u64,
    /// Counts the calls of `clear`.
    generation: u64,
}

/// A thread's attachment to a gate. It lapses when the gate is cleared.
#[derive(Clone, Copy)]
pub(crate) struct Membership {
    key: Key,
    generation: u64,
}

impl<H> Gate<H> {
    pub fn new() -> Self {
        Self { queue: Queue::default(), members: Members::new(), unfinished: 0, arrived: 0, phase: 0, generation: 0 }
    }

    pub fn size(&self) -> usize {
        self.queue.len()
    }

    pub fn has_threads(&self) -> bool {
        self.members.len() > 0
    }

    pub fn has_finished(&self) -> bool {
        self.unfinished == 0
    }

    fn open_barrier_if_full(&mut self, current: &impl CurrentThread<Handle = H>) {
        if self.arrived > 0 && self.arrived == self.members.len() {
            (self.arrived, self.phase) = (0, self.phase + 1);
            self.members.iter().for_each(|member| current.wake(member));
        }
    }
}

impl<H> Monitor<H> {
    pub fn size(&self) -> usize {
        self.lock().gate.size()
    }

    pub fn has_threads(&self) -> bool {
        self.lock().gate.has_threads()
    }

    pub fn queue_bytes(&self) -> usize {
        self.lock().gate.queue.bytes()
    }

    /// The most values that `set` would newly store now.
    pub fn growth_by_set(&self) -> usize {
        self.lock().gate.queue.counted_voids().max(1)
    }

    /// Shows the collector the values in the queue.
    pub fn for_each_value(&self, visit: impl FnMut(u64)) {
        self.lock().gate.queue.cells().for_each(visit);
    }

    /// An exclusive operation: waits until nobody else holds the gate and `demand` is met, and changes it.
    fn change<C: CurrentThread<Handle = H>, T>(
        &self,
        current: &C,
        demand: Demand,
        action: impl FnOnce(&mut Gate<H>) -> T,
    ) -> Result<T, Interrupted> {
        self.when(current, demand, |state| {
            state.note_change();
            action(&mut state.gate)
        })
    }

    pub fn enqueue(&self, current: &impl CurrentThread<Handle = H>, value: u64) -> Result<(), Interrupted> {
        self.change(current, Demand::Exclusive, |gate| gate.queue.push(value))
    }

    /// Replaces the head of the queue, or makes one.
    pub fn set(&self, current: &impl CurrentThread<Handle = H>, value: u64) -> Result<(), Interrupted> {
        self.change(current, Demand::Exclusive, |gate| gate.queue.replace_head(value))
    }

    pub fn get(&self, current: &impl CurrentThread<Handle = H>) -> Result<u64, Interrupted> {
        self.when(current, Demand::NotEmpty, |state| state.gate.queue.head())
    }

    pub fn dequeue(&self, current: &impl CurrentThread<Handle = H>) -> Result<u64, Interrupted> {
        self.change(current, Demand::NotEmpty, |gate| gate.queue.pop())
    }

    /// Attaches a thread that has yet to start.
    pub fn attach(&self, current: &impl CurrentThread<Handle = H>, thread: H) -> Result<Membership, Interrupted> {
        self.change(current, Demand::Exclusive, |gate| {
            gate.unfinished += 1;
            Membership { key: gate.members.insert(thread), generation: gate.generation }
        })
    }

    /// Ends the running thread's attachment and enqueues its result, in one step, whoever holds the gate.
    pub fn finish(&self, current: &impl CurrentThread<Handle = H>, membership: Membership, result: u64) {
        let mut state = self.lock();
        let gate = &mut state.gate;
        gate.unfinished -= 1;
        if membership.generation == gate.generation {
            gate.members.remove(membership.key);
            gate.queue.push(result);
            gate.open_barrier_if_full(current);
        }
        state.note_change();
        state.notify(current);
    }

    /// Waits until every thread that was ever attached has ended.
    pub fn join(&self, current: &impl CurrentThread<Handle = H>) -> Result<(), Interrupted> {
        self.when(current, Demand::Finished, |_| ())
    }

    /// Empties the queue, and detaches every thread.
    pub fn clear(&self, current: &impl CurrentThread<Handle = H>) -> Result<(), Interrupted> {
        self.change(current, Demand::Exclusive, |gate| {
            gate.members.iter().for_each(|member| current.evict(member));
            *gate = Gate { unfinished: gate.unfinished, generation: gate.generation + 1, ..Gate::new() };
        })
    }

    /// Waits until all the attached threads are waiting here. A thread that has been detached does not wait.
    pub fn synchronize(
        &self,
        current: &impl CurrentThread<Handle = H>,
        membership: Membership,
    ) -> Result<(), Interrupted> {
        let mut state = self.lock();
        let phase = state.gate.phase;
        let is_waiting = |gate: &Gate<H>| gate.phase == phase && gate.generation == membership.generation;
        if is_waiting(&state.gate) {
            state.gate.arrived += 1;
            state.gate.open_barrier_if_full(current);
        }
        while is_waiting(&state.gate) {
            drop(state);
            let parked = current.park();
            state = self.lock();
            if parked.is_err() {
                state.gate.arrived -= usize::from(is_waiting(&state.gate));
                return parked;
            }
        }
        Ok(())
    }
}
