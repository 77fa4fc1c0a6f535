//! Stops a call from outside: on request, or at a deadline.

use std::io;
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

use crate::runtime::Runtime;

/// Interrupts a VM from any thread. It comes from [`Vm::interrupt_handle`](crate::Vm::interrupt_handle).
#[derive(Clone, Debug)]
pub struct InterruptHandle(pub(crate) Weak<Runtime>);

impl InterruptHandle {
    /// Makes the running call, or else the next one, fail with [`Interrupted`](crate::ErrorKind::Interrupted).
    /// It does not wait for that.
    pub fn interrupt(&self) {
        if let Some(runtime) = self.0.upgrade() {
            runtime.interrupt();
        }
    }
}

/// The thread that watches a VM's deadline.
pub(crate) struct Timer {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

struct Shared {
    runtime: Arc<Runtime>,
    /// The flag changes only under this lock, so that an old deadline cannot strike after a new one has been set.
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    /// When the thread will next look. A later deadline need not wake it, which makes one for each call cheap.
    alarm: Option<Instant>,
    is_closed: bool,
}

impl Timer {
    pub fn start(runtime: &Arc<Runtime>) -> io::Result<Self> {
        let shared =
            Arc::new(Shared { runtime: Arc::clone(runtime), state: Mutex::default(), changed: Condvar::new() });
        let watched = Arc::clone(&shared);
        let thread = thread::Builder::new().name("svm-deadline".into()).spawn(move || watched.watch())?;
        Ok(Self { shared, thread: Some(thread) })
    }

    pub fn set(&self, deadline: Option<Instant>) {
        let state = &mut *self.shared.state.lock();
        state.deadline = deadline;
        self.shared.update(state);
        if state.deadline.is_some_and(|deadline| state.alarm.is_none_or(|alarm| deadline < alarm)) {
            self.shared.changed.notify_one();
        }
    }
}

impl Shared {
    /// Sets the flag as the time is now, and tells whether the deadline has passed.
    fn update(&self, state: &State) -> bool {
        let is_overdue = state.deadline.is_some_and(|deadline| deadline <= Instant::now());
        self.runtime.set_overdue(is_overdue);
        is_overdue
    }

    fn watch(&self) {
        let mut state = self.state.lock();
        while !state.is_closed {
            state.alarm = if self.update(&state) { None } else { state.deadline };
            match state.alarm {
                Some(alarm) => _ = self.changed.wait_until(&mut state, alarm),
                None => self.changed.wait(&mut state),
            }
        }
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        self.shared.state.lock().is_closed = true;
        self.shared.changed.notify_one();
        if let Some(thread) = self.thread.take() {
            // It has nothing to report.
            let _ = thread.join();
        }
    }
}
