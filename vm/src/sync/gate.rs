//! What makes a monitor a gate: a queue of values, the threads attached to it, and their barrier.

use std::collections::VecDeque;

use slab::Slab;

use super::state::Demand;
use super::{Interrupted, Monitor, Party};

/// The values are cells that this code does not look into, but for zero, which is void.
pub(super) struct Gate<H> {
    /// The front of the queue is this many voids. A gate that only counts has nothing else.
    voids: usize,
    values: VecDeque<u64>,
    members: Slab<H>,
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
    key: usize,
    generation: u64,
}

impl<H> Gate<H> {
    pub fn new() -> Self {
        let (values, members) = (VecDeque::new(), Slab::new());
        Self { voids: 0, values, members, unfinished: 0, arrived: 0, phase: 0, generation: 0 }
    }

    pub fn size(&self) -> usize {
        self.voids + self.values.len()
    }

    pub fn has_threads(&self) -> bool {
        !self.members.is_empty()
    }

    pub fn has_finished(&self) -> bool {
        self.unfinished == 0
    }

    fn push(&mut self, value: u64) {
        if value == 0 && self.values.is_empty() { self.voids += 1 } else { self.values.push_back(value) }
    }

    fn head(&self) -> u64 {
        self.values.front().filter(|_| self.voids == 0).copied().unwrap_or(0)
    }

    fn pop(&mut self) -> u64 {
        let Some(voids) = self.voids.checked_sub(1) else { return self.values.pop_front().unwrap_or(0) };
        self.voids = voids;
        0
    }

    fn replace_head(&mut self, value: u64) {
        self.pop();
        if value == 0 {
            self.voids += 1;
        } else {
            (0..std::mem::take(&mut self.voids)).for_each(|_| self.values.push_front(0));
            self.values.push_front(value);
        }
    }

    fn open_barrier_if_full(&mut self, party: &impl Party<Handle = H>) {
        if self.arrived > 0 && self.arrived == self.members.len() {
            (self.arrived, self.phase) = (0, self.phase + 1);
            self.members.iter().for_each(|(_, member)| party.wake(member));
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

    /// Shows the collector the values in the queue.
    pub fn for_each_value(&self, visit: impl FnMut(u64)) {
        self.lock().gate.values.iter().copied().for_each(visit);
    }

    /// An exclusive operation: waits until nobody else holds the gate and `demand` is met, and changes it.
    fn change<P: Party<Handle = H>, T>(
        &self,
        party: &P,
        demand: Demand,
        action: impl FnOnce(&mut Gate<H>) -> T,
    ) -> Result<T, Interrupted> {
        self.when(party, demand, |state| {
            state.note_change();
            action(&mut state.gate)
        })
    }

    pub fn enqueue(&self, party: &impl Party<Handle = H>, value: u64) -> Result<(), Interrupted> {
        self.change(party, Demand::Exclusive, |gate| gate.push(value))
    }

    /// Replaces the head of the queue, or makes one.
    pub fn set(&self, party: &impl Party<Handle = H>, value: u64) -> Result<(), Interrupted> {
        self.change(party, Demand::Exclusive, |gate| gate.replace_head(value))
    }

    pub fn get(&self, party: &impl Party<Handle = H>) -> Result<u64, Interrupted> {
        self.when(party, Demand::NotEmpty, |state| state.gate.head())
    }

    pub fn dequeue(&self, party: &impl Party<Handle = H>) -> Result<u64, Interrupted> {
        self.change(party, Demand::NotEmpty, Gate::pop)
    }

    /// Attaches a thread that has yet to start.
    pub fn attach(&self, party: &impl Party<Handle = H>, thread: H) -> Result<Membership, Interrupted> {
        self.change(party, Demand::Exclusive, |gate| {
            gate.unfinished += 1;
            Membership { key: gate.members.insert(thread), generation: gate.generation }
        })
    }

    /// Ends the running thread's attachment and enqueues its result, in one step, whoever holds the gate.
    pub fn finish(&self, party: &impl Party<Handle = H>, membership: Membership, result: u64) {
        let mut state = self.lock();
        let gate = &mut state.gate;
        gate.unfinished -= 1;
        if membership.generation == gate.generation {
            gate.members.remove(membership.key);
            gate.push(result);
            gate.open_barrier_if_full(party);
        }
        state.note_change();
        state.notify(party);
    }

    /// Waits until every thread that was ever attached has ended.
    pub fn join(&self, party: &impl Party<Handle = H>) -> Result<(), Interrupted> {
        self.when(party, Demand::Finished, |_| ())
    }

    /// Empties the queue, and detaches every thread.
    pub fn clear(&self, party: &impl Party<Handle = H>) -> Result<(), Interrupted> {
        self.change(party, Demand::Exclusive, |gate| {
            gate.members.drain().for_each(|member| party.evict(&member));
            gate.values.clear();
            (gate.voids, gate.arrived, gate.generation) = (0, 0, gate.generation + 1);
        })
    }

    /// Waits until all the attached threads are waiting here. A thread that has been detached does not wait.
    pub fn synchronize(&self, party: &impl Party<Handle = H>, membership: Membership) -> Result<(), Interrupted> {
        let mut state = self.lock();
        let phase = state.gate.phase;
        let is_waiting = |gate: &Gate<H>| gate.phase == phase && gate.generation == membership.generation;
        if is_waiting(&state.gate) {
            state.gate.arrived += 1;
            state.gate.open_barrier_if_full(party);
        }
        while is_waiting(&state.gate) {
            drop(state);
            let parked = party.park();
            state = self.lock();
            if parked.is_err() {
                state.gate.arrived -= usize::from(is_waiting(&state.gate));
                return parked;
            }
        }
        Ok(())
    }
}
