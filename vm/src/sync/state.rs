//! What a monitor holds, when it can meet a demand, and whom it wakes.
//!
//! Waiters stand in a line for each demand, so a change looks only at the head of each line that can now move, and
//! wakes only that. A woken thread that does not use up what it was woken for passes the news on.

use super::claim::Claim;
use super::gate::Gate;
use super::lines::{Lines, PlaceInLine, Waiter};
use super::{CurrentThread, ThreadId};

/// What a thread wants of a monitor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Demand {
    /// To hold it alone.
    Exclusive,
    /// To hold it along with other readers.
    Shared,
    /// To hold it alone, at a moment when its queue is empty; and likewise for the next three.
    Empty,
    NotEmpty,
    Threads,
    NoThreads,
    /// Only to see that every thread ever attached has ended, whoever holds it.
    Finished,
}

impl Demand {
    pub const ALL: [Demand; 7] = {
        use Demand::*;
        [Exclusive, Shared, Empty, NotEmpty, Threads, NoThreads, Finished]
    };
}

pub(super) struct State<H> {
    holder: Option<ThreadId>,
    /// How many times the holder has acquired it.
    holds: usize,
    readers: usize,
    pub gate: Gate<H>,
    pub claim: Option<Box<Claim>>,
    waiters: Lines<H>,
    turns: u64,
    /// Counts the changes that may let a waiter go on.
    changes: u64,
}

impl<H> State<H> {
    pub fn new() -> Self {
        let (gate, waiters) = (Gate::new(), Lines::Few(None));
        Self { holder: None, holds: 0, readers: 0, gate, claim: None, waiters, turns: 0, changes: 0 }
    }

    /// Whether the queue and the threads are as `demand` wants them.
    pub fn condition_holds(&self, demand: Demand) -> bool {
        match demand {
            Demand::Exclusive | Demand::Shared => true,
            Demand::Empty => self.gate.size() == 0,
            Demand::NotEmpty => self.gate.size() > 0,
            Demand::Threads => self.gate.has_threads(),
            Demand::NoThreads => !self.gate.has_threads(),
            Demand::Finished => self.gate.has_finished(),
        }
    }

    pub fn is_held_by(&self, thread: ThreadId) -> bool {
        self.holder == Some(thread)
    }

    fn is_open_to(&self, demand: Demand) -> bool {
        demand == Demand::Finished || self.holder.is_none() && (self.readers == 0 || demand == Demand::Shared)
    }

    pub fn can_meet(&self, demand: Demand, thread: ThreadId) -> bool {
        (self.is_open_to(demand) || self.is_held_by(thread)) && self.condition_holds(demand)
    }

    pub fn take(&mut self, demand: Demand, current: &impl CurrentThread<Handle = H>) {
        if demand == Demand::Shared {
            self.readers += 1;
            // Overlapping readers would never give a writer cause to wake, and so to stake a claim.
            self.waiters.for_each_head(|line, waiter| {
                if line == Some(Demand::Exclusive) {
                    current.wake(&waiter.thread);
                }
            });
        } else {
            self.holder = Some(current.id());
            self.holds += 1;
        }
    }

    /// Undoes one `take`.
    pub fn release(&mut self, demand: Demand) {
        if demand == Demand::Shared {
            self.readers -= 1;
        } else {
            self.holds -= 1;
            self.holder.take_if(|_| self.holds == 0);
        }
        self.note_change();
    }

    pub fn note_change(&mut self) {
        self.changes += 1;
    }

    /// Puts the running thread at the back of its line.
    pub fn join_line(&mut self, demand: Demand, current: &impl CurrentThread<Handle = H>) -> PlaceInLine {
        self.turns += 1;
        let place = (Some(demand).filter(|_| !self.is_held_by(current.id())), self.turns);
        self.waiters.insert(place, Waiter { thread: current.handle(), seen: self.changes });
        place
    }

    pub fn leave_line(&mut self, place: PlaceInLine) {
        self.waiters.remove(place);
    }

    /// Wakes the head of each line that can move, unless it knows. Every change and every departure ends with this.
    #[inline]
    pub fn notify(&self, current: &impl CurrentThread<Handle = H>) {
        self.waiters.for_each_head(|line, waiter| {
            let can_move = || line.is_none_or(|demand| self.is_open_to(demand) && self.condition_holds(demand));
            if waiter.seen != self.changes && can_move() {
                current.wake(&waiter.thread);
            }
        });
    }
}
