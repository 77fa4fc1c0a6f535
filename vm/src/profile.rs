//! Where the time goes, by source routine and tier.
//!
//! Each worker keeps a word that says what it is doing, and a thread of the profiler counts those every millisecond.
//! Compiled code sets the word whenever it passes from one source routine to another, inlined or not, but only in a VM
//! that profiles. The interpreter sets it at each of its own samples, and around calls that leave it. No signal is
//! involved, so a host keeps its own.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use svm_bytecode::Module;

use crate::thread::Position;

const INTERVAL: Duration = Duration::from_millis(1);
/// The rows that a profile displays.
const SHOWN: usize = 30;

/// What a worker is doing: nothing, collecting, waiting for the compiler, or running a named routine in one tier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Activity(pub u32);

impl Activity {
    pub const IDLE: Self = Self(0);
    pub const COLLECTING: Self = Self(1);
    #[cfg(feature = "jit")]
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

/// What other threads may see of a worker. Compiled code has a pointer to it.
#[derive(Default)]
#[repr(C, align(128))]
pub(crate) struct WorkerSignals {
    /// Set when the thread that the worker is running should stop at its next loop or call, and ask why.
    pub attention: AtomicBool,
    pub activity: AtomicU32,
}

type Times = Mutex<FxHashMap<Activity, Duration>>;

pub(crate) struct Profiler {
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
        let row = |(name, [interpreted, compiled]): (&str, [Duration; 2])| Row {
            name: name.to_owned(),
            interpreted,
            compiled,
        };
        let mut rows: Vec<Row> = by_name.into_iter().map(row).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.interpreted + row.compiled));
        Profile { rows }
    }
}

impl Drop for Profiler {
    fn drop(&mut self) {
        self.is_done.store(true, Relaxed);
        self.sampler.take().map(JoinHandle::join);
    }
}

/// The time that the workers have spent in each routine, apart from those that it called. It displays as a table.
#[derive(Clone, Debug)]
pub struct Profile {
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    name: String,
    interpreted: Duration,
    compiled: Duration,
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total: Duration = self.rows.iter().map(|row| row.interpreted + row.compiled).sum();
        write!(f, " share  compiled ms  interpreted ms  routine")?;
        for Row { name, interpreted, compiled } in self.rows.iter().take(SHOWN) {
            let share = 100.0 * (*interpreted + *compiled).div_duration_f64(total);
            write!(f, "\n{share:5.1}%  {:11}  {:14}  {name}", compiled.as_millis(), interpreted.as_millis())?;
        }
        match self.rows.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, "\n... and {more} more"),
        }
    }
}
