//! Where the time goes, by source routine and tier.
//!
//! Each worker keeps a word that says what it is doing, and a thread of the profiler counts those every millisecond.
//! Compiled code sets the word whenever it passes from one source routine to another, inlined or not, but only in a VM
//! that profiles. The interpreter sets it at each of its own samples, and around calls that leave it. No signal is
//! involved, so a host keeps its own.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use svm_bytecode::Module;

use super::WorkerSignals;
use crate::backtrace::Position;
use crate::stats::Profile;

const INTERVAL: Duration = Duration::from_millis(1);

/// What a worker is doing: nothing, collecting, waiting for the compiler, or running a named routine in one tier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Activity(pub u32);

impl Activity {
    pub const IDLE: Self = Self(0);
    pub const COLLECTING: Self = Self(1);
    pub const COMPILING: Self = Self(3);
    const OWN_NAMES: [&str; 2] = ["(collector)", "(compiler)"];

    /// The names of source routines are numbered first, and then the routines themselves, for code with no position.
    pub fn at(module: &Module, position: Position, is_compiled: bool) -> Self {
        let (debug, routine) = (&module.debug, &module.routines[position.routine.index()]);
        let location = routine.locations.get(position.pc.index()).copied().flatten();
        let name = location
            .map_or(debug.names.len() + position.routine.index(), |at| debug.locations[at.index()].routine.index());
        Self(((Self::OWN_NAMES.len() + name) as u32) << 1 | u32::from(is_compiled))
    }

    fn name(self, module: &Module) -> &str {
        let number = self.0 as usize >> 1;
        let Some(index) = number.checked_sub(Self::OWN_NAMES.len()) else { return Self::OWN_NAMES[number] };
        module.debug.names.get(index).unwrap_or_else(|| &module.routines[index - module.debug.names.len()].name)
    }
}

type Times = Mutex<FxHashMap<Activity, Duration>>;

pub(super) struct Profiler {
    times: Arc<Times>,
    sampler: Option<JoinHandle<()>>,
    is_done: Arc<AtomicBool>,
}

impl Profiler {
    /// If the system refuses a thread, the profile stays empty.
    pub fn start(workers: Arc<[WorkerSignals]>) -> Self {
        let (times, is_done) = (Arc::<Times>::default(), Arc::<AtomicBool>::default());
        let (shared_times, shared_is_done) = (Arc::clone(&times), Arc::clone(&is_done));
        let sample = move || {
            while !shared_is_done.load(Relaxed) {
                let start = Instant::now();
                thread::sleep(INTERVAL);
                let activities = workers.iter().map(|worker| Activity(worker.activity.load(Relaxed)));
                for activity in activities.filter(|&activity| activity != Activity::IDLE) {
                    *shared_times.lock().entry(activity).or_default() += start.elapsed();
                }
            }
        };
        Self { times, sampler: thread::Builder::new().name("svm-profiler".into()).spawn(sample).ok(), is_done }
    }

    pub fn report(&self, module: &Module) -> Profile {
        let mut by_name: BTreeMap<&str, [Duration; 2]> = BTreeMap::new();
        for (activity, &time) in &*self.times.lock() {
            by_name.entry(activity.name(module)).or_default()[activity.0 as usize & 1] += time;
        }
        Profile::new(by_name)
    }
}

impl Drop for Profiler {
    fn drop(&mut self) {
        self.is_done.store(true, Relaxed);
        self.sampler.take().map(JoinHandle::join);
    }
}
