//! How the workers share the marking of one collection.
//!
//! The worker that collects starts alone. Whoever has plenty to scan gives half of it away when another is waiting.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::mark::Work;
use crate::eager_condvar::EagerCondvar;

#[derive(Default)]
pub(crate) struct MarkPool {
    state: Mutex<State>,
    changed: EagerCondvar,
    is_hungry: AtomicBool,
}

#[derive(Default)]
struct State {
    is_open: bool,
    packets: Vec<Vec<Work>>,
    /// The helpers that have taken a packet and not finished it.
    busy: usize,
}

impl MarkPool {
    pub fn open(&self) {
        self.state.lock().is_open = true;
    }

    /// Sends the helpers away.
    pub fn close(&self) {
        self.state.lock().is_open = false;
        self.is_hungry.store(false, Relaxed);
        self.changed.notify_all();
    }

    pub(super) fn is_hungry(&self) -> bool {
        self.is_hungry.load(Relaxed)
    }

    pub(super) fn give(&self, packet: Vec<Work>) {
        let mut state = self.state.lock();
        state.packets.push(packet);
        // Every waiter wakes, so those that get nothing will ask again.
        self.is_hungry.store(false, Relaxed);
        self.changed.notify_all();
    }

    /// For a helper: passes packets to `scan` until the pool is closed.
    pub(super) fn help(&self, scan: impl FnMut(Vec<Work>)) {
        self.work_until(|state| !state.is_open, scan);
    }

    /// For the collector, once it has run out: passes packets to `scan` until nobody has any work.
    pub(super) fn finish(&self, scan: impl FnMut(Vec<Work>)) {
        self.work_until(|state| state.busy == 0, scan);
    }

    fn work_until(&self, is_over: impl Fn(&State) -> bool, mut scan: impl FnMut(Vec<Work>)) {
        let mut state = self.state.lock();
        loop {
            self.changed.wait_while(&mut state, |state| {
                let is_hungry = state.packets.is_empty() && !is_over(state);
                self.is_hungry.fetch_or(is_hungry, Relaxed);
                is_hungry
            });
            let Some(packet) = state.packets.pop() else { return };
            state.busy += 1;
            parking_lot::MutexGuard::unlocked(&mut state, || scan(packet));
            state.busy -= 1;
            if state.busy == 0 {
                self.changed.notify_all();
            }
        }
    }
}
