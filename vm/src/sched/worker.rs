//! A worker: what a carrier needs to run tasks. Its allocators and its call for attention are the runtime's.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread::JoinHandle;

use crossbeam_deque::{Stealer, Worker as Deque};
use parking_lot::Mutex;
use slab::Slab;

use super::Task;
use crate::thread::Stack;
use crate::topology::ClusterId;

/// Each worker has cache lines of its own.
#[repr(align(128))]
pub(super) struct Worker {
    pub index: usize,
    pub cluster: ClusterId,
    pub stealer: Stealer<Arc<Task>>,
    /// Counts the times that it has resumed a task.
    pub dispatches: AtomicU64,
    /// While its task is in a slow native, the number of that call. Whoever resets it to zero has the worker.
    pub native_call: AtomicU64,
    /// It has run the newest tasks for long enough, and owes the oldest a turn.
    pub is_slice_over: AtomicBool,
    pub is_asleep: AtomicBool,
    pub carrier: Mutex<Option<JoinHandle<()>>>,
    /// The unfinished tasks that were made here.
    tasks: Mutex<Slab<Arc<Task>>>,
    pub local: WorkerLocal,
}

/// What only the worker's carrier, and the task that it is running, use.
pub(super) struct WorkerLocal {
    /// The newest task runs first, which keeps a recursive computation as small as it would be serially.
    pub deque: Deque<Arc<Task>>,
    pub spare_stacks: RefCell<Vec<Stack>>,
    pub native_calls: Cell<u64>,
    /// Tasks resumed since one was last started.
    pub resumptions: Cell<u32>,
    pub random: RefCell<fastrand::Rng>,
}

// SAFETY: a worker has one carrier at a time, and passes to the next through `native_call` and a thread's start.
unsafe impl Sync for WorkerLocal {}

impl Worker {
    pub fn new(index: usize, cluster: ClusterId) -> Self {
        let deque = Deque::new_lifo();
        Self {
            index,
            cluster,
            stealer: deque.stealer(),
            dispatches: AtomicU64::new(0),
            native_call: AtomicU64::new(0),
            is_slice_over: AtomicBool::new(false),
            is_asleep: AtomicBool::new(false),
            carrier: Mutex::new(None),
            tasks: Mutex::default(),
            local: WorkerLocal {
                deque,
                spare_stacks: RefCell::default(),
                native_calls: Cell::new(0),
                resumptions: Cell::new(0),
                random: RefCell::new(fastrand::Rng::with_seed(index as u64)),
            },
        }
    }

    pub fn has_tasks(&self) -> bool {
        !self.stealer.is_empty()
    }

    pub fn register(&self, task: &Arc<Task>) {
        task.local.registration.set((self.index, self.tasks.lock().insert(Arc::clone(task))));
    }

    pub fn unregister(&self, key: usize) {
        self.tasks.lock().remove(key);
    }

    pub fn registered(&self) -> Vec<Arc<Task>> {
        self.tasks.lock().iter().map(|(_, task)| Arc::clone(task)).collect()
    }

    pub fn for_each_registered(&self, mut visit: impl FnMut(&Task)) {
        self.tasks.lock().iter().for_each(|(_, task)| visit(task));
    }

    pub fn has_registered(&self) -> bool {
        !self.tasks.lock().is_empty()
    }
}
