//! A thread of the program, as the scheduler keeps it.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU8};

use corosensei::Coroutine;

use super::Main;
use super::holdings::{Holdings, LockObject};
use crate::heap::{Depth, Object};
use crate::sync::Membership;
use crate::thread::Stack;
use crate::topology::ClusterId;

/// Resumed with the number of the worker that runs it.
pub(super) type TaskCoroutine = Coroutine<usize, Suspension, (), Stack>;

/// Why a task has switched back to its carrier.
#[derive(Clone, Copy)]
pub(super) enum Suspension {
    /// It waits to be woken.
    Park,
    /// It goes to the back of its cluster's queue.
    GiveWay,
    /// Its worker has been called for attention.
    Attend,
    /// It needs a collection.
    Collect(Option<Depth>),
    /// It is back from a native, and its worker has another carrier now.
    Stranded,
}

/// Where a task starts.
pub(super) enum TaskEntry {
    Main(Main),
    /// The argument for the module's thread entry.
    Spawned(Option<Object>),
}

const AWAKE: u8 = 0;
/// Awake or queued, and its next `park` returns at once.
const WOKEN: u8 = 1;
const PARKED: u8 = 2;

pub(crate) struct Task {
    state: AtomicU8,
    /// Its gate has been cleared.
    pub(super) is_cleared: AtomicBool,
    pub(super) local: TaskLocal,
}

/// What only the task itself and its carrier use, and the collector while the task is not running.
pub(super) struct TaskLocal {
    pub entry: Cell<Option<TaskEntry>>,
    pub coroutine: Cell<Option<TaskCoroutine>>,
    pub cluster: Cell<ClusterId>,
    pub attachment: Cell<Option<(LockObject, Membership)>>,
    pub holdings: RefCell<Holdings>,
    /// The part of its stack that was in use when it last stopped running.
    pub live_stack: Cell<(usize, usize)>,
    /// If not, all that it refers to is old.
    pub has_run_since_collection: Cell<bool>,
    /// The worker that lists it, and its key there.
    pub registration: Cell<(usize, usize)>,
}

// SAFETY: a task is in one queue or on one carrier at a time, and is handed on with release and acquire. Others touch
// only its atomics, but for the collector, which has stopped it. Its coroutine uses no thread-local state across a
// suspension.
unsafe impl Send for Task {}
// SAFETY: as for `Send`.
unsafe impl Sync for Task {}

impl Task {
    pub(super) fn new(entry: TaskEntry, cluster: ClusterId) -> Self {
        let local = TaskLocal {
            entry: Cell::new(Some(entry)),
            coroutine: Cell::new(None),
            cluster: Cell::new(cluster),
            attachment: Cell::new(None),
            holdings: RefCell::default(),
            live_stack: Cell::new((0, 0)),
            has_run_since_collection: Cell::new(true),
            registration: Cell::new((0, 0)),
        };
        Self { state: AtomicU8::new(AWAKE), is_cleared: AtomicBool::new(false), local }
    }

    pub(super) fn cluster(&self) -> ClusterId {
        self.local.cluster.get()
    }

    /// True if the task was parked: the caller must then queue it.
    pub(super) fn wake(&self) -> bool {
        self.state.swap(WOKEN, AcqRel) == PARKED
    }

    /// Whether the task has been woken since this was last asked.
    pub(super) fn take_wake(&self) -> bool {
        self.state.load(Relaxed) == WOKEN && self.state.swap(AWAKE, AcqRel) == WOKEN
    }

    /// For the carrier, once the task is off its stack. False if it has been woken meanwhile, and must run again.
    pub(super) fn settle_parked(&self) -> bool {
        self.state.compare_exchange(AWAKE, PARKED, AcqRel, Acquire).is_ok()
    }

    /// Adds what the task refers to. It must not be running.
    pub(super) fn add_roots(&self, depth: Depth, stacks: &mut Vec<Range<usize>>, objects: &mut Vec<Object>) {
        let local = &self.local;
        if !local.has_run_since_collection.replace(false) && depth == Depth::Minor {
            return;
        }
        let (start, end) = local.live_stack.get();
        stacks.push(start..end);
        let entry = local.entry.take();
        if let Some(TaskEntry::Spawned(argument)) = &entry {
            objects.extend(*argument);
        }
        local.entry.set(entry);
        objects.extend(local.attachment.get().map(|(gate, _)| gate.object()));
        objects.extend(local.holdings.borrow().objects());
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        if let Some(mut coroutine) = self.local.coroutine.take() {
            // SAFETY: only a task that was stranded when the program ended is dropped unfinished. What its frames own
            // is leaked, and nothing refers into them.
            unsafe { coroutine.force_reset() };
        }
    }
}
