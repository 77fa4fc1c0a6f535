//! Locks and gates.
//!
//! Every mutex, reader-writer lock and gate is a [`Monitor`] with a small lock of its own; no lock is common to them.
//! `state` says when a demand can be met and whom to wake, `acquire` is the protocol by which a thread waits, `claim`
//! keeps that fair, and `gate` adds queues, attached threads and barriers. The code knows threads only through
//! [`CurrentThread`], so `interleavings` can check it under a scheduler that tries the orders in which they may run.

mod acquire;
mod claim;
mod gate;
#[cfg(test)]
mod interleavings;
mod lines;
mod members;
mod queue;
mod state;

#[cfg(not(test))]
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

#[cfg(test)]
use shuttle::sync::{Mutex, MutexGuard};

pub(crate) use self::acquire::{LockRequest, WaitMode, acquire};
pub(crate) use self::gate::Membership;
pub(crate) use self::state::Demand;
use self::state::State;

/// A lock, with the queue and the attached threads of a gate. `H` is how one thread refers to another.
pub(crate) struct Monitor<H>(Mutex<State<H>>);

impl<H> Monitor<H> {
    pub fn new() -> Self {
        Self(Mutex::new(State::new()))
    }

    fn lock(&self) -> MutexGuard<'_, State<H>> {
        self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

/// Tells the live threads apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ThreadId(pub usize);

/// A wait was cut short, and has had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interrupted;

/// The running thread, as far as locks need to know it.
pub(crate) trait CurrentThread {
    type Handle: Clone;

    fn id(&self) -> ThreadId;
    fn handle(&self) -> Self::Handle;
    /// Waits until woken, or not at all if it has been woken since it last waited. It may return for no reason.
    fn park(&self) -> Result<(), Interrupted>;
    /// Lets other threads run.
    fn give_way(&self) -> Result<(), Interrupted>;
    fn wake(&self, other: &Self::Handle);
    /// Tells a thread that it has been detached from its gate by `clear`, and wakes it.
    fn evict(&self, other: &Self::Handle);
    /// The time since some fixed moment.
    fn now(&self) -> Duration;
    /// A random number below `bound`.
    fn choose(&self, bound: usize) -> usize;
}
