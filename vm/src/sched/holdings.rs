//! Monitors as objects of the heap, and the ones that a task holds.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Task;
use crate::heap::{Object, Payload};
use crate::program::Program;
use crate::sync::{Demand, Monitor};
use crate::thread::{Thread, Unwinding};

type TaskMonitor = Monitor<Arc<Task>>;

/// An object of the VM's own class, whose body is a monitor. A program can only hold it as `Any`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LockObject(Object);

impl LockObject {
    pub const PAYLOAD: Payload = Payload {
        size: size_of::<TaskMonitor>(),
        trace: |object, visit| LockObject(object).monitor().for_each_value(visit),
        outside_bytes: |object| LockObject(object).monitor().queue_bytes(),
        // SAFETY: the collector calls this once, for a dead object that `create` has filled.
        drop: |object| unsafe { object.payload::<TaskMonitor>().drop_in_place() },
    };

    pub fn create(thread: &Thread) -> Result<Self, Unwinding> {
        let object = thread.allocate(thread.program().monitor_layout(), 0)?;
        // SAFETY: the layout has room for the payload, and no collection can come before it is filled.
        unsafe { object.payload::<TaskMonitor>().write(Monitor::new()) };
        thread.with_allocator(|allocator| allocator.add_payload(object));
        Ok(Self(object))
    }

    pub fn object(self) -> Object {
        self.0
    }

    pub fn monitor(&self) -> &TaskMonitor {
        // SAFETY: every object of this class has been filled by `create`, and this one is alive.
        unsafe { &*self.0.payload() }
    }
}

/// The monitor that `object` is, if it is one.
pub(crate) fn monitor_in(program: &Program, object: Object) -> Option<LockObject> {
    (object.class() == program.monitor_layout().class).then_some(LockObject(object))
}

#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub lock: LockObject,
    pub demand: Demand,
}

#[derive(Default)]
pub(super) struct Holdings {
    /// The locks of the statement about to be entered, each with its branch.
    pub wanted: Vec<(Hold, i32)>,
    /// In the order of acquisition. `None` starts the holds of each statement.
    held: Vec<Option<Hold>>,
    /// How many of those are `None`.
    statements: usize,
}

impl Holdings {
    pub fn objects(&self) -> impl Iterator<Item = Object> {
        self.wanted.iter().map(|(hold, _)| hold).chain(self.held.iter().flatten()).map(|hold| hold.lock.object())
    }

    /// The locks that are wanted or held. A statement that has given up its locks still takes room, and counts as one.
    pub fn count(&self) -> usize {
        self.wanted.len() + (self.held.len() - self.statements).max(self.statements)
    }

    /// Records that a statement has been granted `branch` of what was wanted.
    pub fn enter(&mut self, branch: i32) {
        self.held.push(None);
        self.statements += 1;
        self.held.extend(self.wanted.iter().filter(|wanted| wanted.1 == branch).map(|wanted| Some(wanted.0)));
    }

    /// Forgets the innermost statement, and gives what it still held.
    pub fn leave(&mut self) -> SmallVec<[Hold; 2]> {
        self.statements = self.statements.saturating_sub(1);
        std::iter::from_fn(|| self.held.pop()?).collect()
    }

    /// Forgets every statement.
    pub fn leave_all(&mut self) -> Vec<Hold> {
        self.statements = 0;
        self.held.drain(..).flatten().collect()
    }

    /// Forgets one hold of the innermost statement on `lock`: as a reader if `demand` is, and otherwise alone.
    pub fn remove(&mut self, lock: LockObject, demand: Demand) -> Option<Hold> {
        let matches = |hold: &Hold| hold.lock == lock && (hold.demand == Demand::Shared) == (demand == Demand::Shared);
        let from_end = self.held.iter().rev().map_while(Option::as_ref).position(matches)?;
        self.held.remove(self.held.len() - 1 - from_end)
    }
}
