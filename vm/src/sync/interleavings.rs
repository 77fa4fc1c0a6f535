//! Runs the protocol under `shuttle`, which controls the order of the threads and reports a deadlock as a failure.
//!
//! Each scenario runs under thousands of seeded schedules. The smallest ones run under all there are.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::sync::{Condvar, Mutex};
use shuttle::{Runner, thread};

use super::Demand::{self, Empty, Exclusive, NoThreads, NotEmpty, Shared};
use super::{CurrentThread, Interrupted, LockRequest, Membership, Monitor, ThreadId, WaitMode, acquire};

const SCHEDULES: usize = 2_000;

#[derive(Default)]
struct Signals {
    is_woken: Mutex<bool>,
    woken: Condvar,
    is_evicted: AtomicBool,
}

/// Three monitors, and what the scenarios observe.
struct World {
    monitors: [Monitor<Arc<Signals>>; 3],
    inside: [AtomicUsize; 3],
    is_done: AtomicBool,
    clock: AtomicU64,
    actors: AtomicUsize,
}

struct Actor {
    id: ThreadId,
    signals: Arc<Signals>,
    world: Arc<World>,
    membership: OnceLock<Membership>,
}

impl CurrentThread for Actor {
    type Handle = Arc<Signals>;

    fn id(&self) -> ThreadId {
        self.id
    }

    fn handle(&self) -> Arc<Signals> {
        Arc::clone(&self.signals)
    }

    fn park(&self) -> Result<(), Interrupted> {
        *self.signals.woken.wait_while(self.signals.is_woken.lock().unwrap(), |is_woken| !*is_woken).unwrap() = false;
        if self.signals.is_evicted.swap(false, Relaxed) { Err(Interrupted) } else { Ok(()) }
    }

    fn give_way(&self) -> Result<(), Interrupted> {
        thread::yield_now();
        Ok(())
    }

    fn wake(&self, other: &Arc<Signals>) {
        *other.is_woken.lock().unwrap() = true;
        other.woken.notify_one();
    }

    fn evict(&self, other: &Arc<Signals>) {
        other.is_evicted.store(true, Relaxed);
        self.wake(other);
    }

    fn now(&self) -> Duration {
        Duration::from_micros(self.world.clock.fetch_add(20, Relaxed))
    }

    fn choose(&self, bound: usize) -> usize {
        self.world.clock.fetch_add(1, Relaxed) as usize % bound
    }
}

impl Actor {
    fn first() -> Self {
        Self::new(Arc::new(World {
            monitors: std::array::from_fn(|_| Monitor::new()),
            inside: Default::default(),
            is_done: AtomicBool::new(false),
            clock: AtomicU64::new(0),
            actors: AtomicUsize::new(0),
        }))
    }

    fn new(world: Arc<World>) -> Self {
        let id = ThreadId(world.actors.fetch_add(1, Relaxed));
        Self { id, signals: Arc::default(), world, membership: OnceLock::new() }
    }

    fn gate(&self, index: usize) -> &Monitor<Arc<Signals>> {
        &self.world.monitors[index]
    }

    /// `shuttle` waits for the thread at the end of the scenario.
    fn fork(&self, body: impl FnOnce(&Actor) + Send + 'static) {
        let child = Actor::new(Arc::clone(&self.world));
        thread::spawn(move || body(&child));
    }

    fn attach(&self, gate: usize, body: impl FnOnce(&Actor) -> u64 + Send + 'static) {
        let child = Actor::new(Arc::clone(&self.world));
        let membership = *child.membership.get_or_init(|| self.gate(gate).attach(self, child.handle()).unwrap());
        thread::spawn(move || child.gate(gate).finish(&child, membership, body(&child)));
    }

    /// A `lock` statement. It checks that nobody else is inside what it holds alone.
    fn lock(&self, branches: &[&[(usize, Demand)]], mode: WaitMode, body: impl FnOnce(i32)) -> bool {
        let request = |branch, &(gate, demand)| LockRequest { monitor: self.gate(gate), demand, branch };
        let requests: Vec<_> = (0..)
            .zip(branches)
            .flat_map(|(branch, locks)| locks.iter().map(move |lock| request(branch, lock)))
            .collect();
        let Some(branch) = acquire(self, &requests, mode).unwrap() else { return false };
        let weight = |demand| if demand == Shared { 1 } else { 100 };
        for &(gate, demand) in branches[branch as usize] {
            assert!(self.world.inside[gate].fetch_add(weight(demand), Relaxed) <= 100 - weight(demand));
        }
        body(branch);
        for &(gate, demand) in branches[branch as usize] {
            self.world.inside[gate].fetch_sub(weight(demand), Relaxed);
            self.gate(gate).release(self, demand);
        }
        true
    }

    fn hold(&self, locks: &[(usize, Demand)], body: impl FnOnce()) {
        self.lock(&[locks], WaitMode::Block, |_| body());
    }

    fn keep_retaking(&self, lock: (usize, Demand)) {
        self.fork(move |me| {
            while !me.world.is_done.load(Relaxed) {
                me.hold(&[lock], || (0..3).for_each(|_| thread::yield_now()));
            }
        });
    }
}

fn explore(scenario: fn(&Actor)) {
    let run = move || scenario(&Actor::first());
    Runner::new(RandomScheduler::new_from_seed(1, SCHEDULES), Default::default()).run(run);
    Runner::new(PctScheduler::new_from_seed(2, 3, SCHEDULES), Default::default()).run(run);
}

#[test]
fn no_order_of_two_threads_loses_a_wake_up() {
    let scenario = || {
        let me = Actor::first();
        me.attach(0, |_| 7);
        assert_eq!(me.gate(0).dequeue(&me), Ok(7));
    };
    shuttle::check_dfs(scenario, None);
    let scenario = || {
        let me = Actor::first();
        me.fork(|me| me.hold(&[(1, Exclusive), (0, Exclusive)], || ()));
        me.hold(&[(0, Exclusive)], || ());
    };
    shuttle::check_dfs(scenario, None);
}

#[test]
fn philosophers_exclude_their_neighbours() {
    explore(|me| {
        for seat in 0..3 {
            me.fork(move |me| {
                (0..2).for_each(|_| me.hold(&[(seat, Exclusive), ((seat + 1) % 3, Exclusive)], thread::yield_now));
            });
        }
    });
}

#[test]
fn readers_share_and_writers_do_not() {
    explore(|me| {
        for demand in [Shared, Exclusive, Shared, Exclusive] {
            me.fork(move |me| me.hold(&[(0, demand)], thread::yield_now));
        }
    });
}

#[test]
fn a_waiter_that_cannot_use_a_lock_passes_it_on() {
    explore(|me| {
        me.fork(|me| me.hold(&[(0, Exclusive), (1, NotEmpty)], || ()));
        me.fork(|me| me.hold(&[(0, Exclusive)], || me.gate(1).enqueue(me, 1).unwrap()));
        me.hold(&[(0, Exclusive)], thread::yield_now);
    });
}

#[test]
fn each_value_goes_to_one_consumer() {
    explore(|me| {
        for value in [1, 2, 4] {
            me.fork(move |me| {
                me.hold(&[(value as usize % 2, Empty)], || me.gate(value as usize % 2).enqueue(me, value).unwrap())
            });
            me.attach(2, |me| {
                let mut taken = 0;
                let either: [&[_]; 2] = [&[(0, NotEmpty)], &[(1, NotEmpty)]];
                me.lock(&either, WaitMode::Block, |branch| taken = me.gate(branch as usize).dequeue(me).unwrap());
                taken
            });
        }
        me.hold(&[(2, NoThreads)], || assert_eq!((0..3).map(|_| me.gate(2).dequeue(me).unwrap()).sum::<u64>(), 7));
    });
}

#[test]
fn a_thread_ends_into_a_gate_whose_holder_waits_for_it() {
    explore(|me| {
        me.hold(&[(0, Exclusive)], || {
            me.fork(|me| assert_eq!(me.gate(0).get(me), Ok(5)));
            me.attach(0, |_| 5);
            assert_eq!(me.gate(0).get(me), Ok(5));
        });
    });
}

#[test]
fn trying_takes_all_or_nothing() {
    explore(|me| {
        me.hold(&[(1, Exclusive)], || {
            me.fork(|me| me.hold(&[(0, Exclusive), (1, Exclusive)], || ()));
            me.attach(2, |me| me.lock(&[&[(0, Exclusive), (1, Exclusive)]], WaitMode::Try, |_| ()).into());
            assert_eq!(me.gate(2).get(me), Ok(0));
            assert!(me.lock(&[&[(0, Exclusive)]], WaitMode::Try, |_| ()));
        });
    });
}

#[test]
fn nobody_passes_the_barrier_early() {
    explore(|me| {
        me.hold(&[(0, Exclusive)], || {
            for rounds in [2, 2, 1] {
                me.attach(0, move |me| {
                    me.hold(&[(0, Shared)], || ());
                    for round in 1..=rounds {
                        me.world.inside[round].fetch_add(1, Relaxed);
                        me.gate(0).synchronize(me, *me.membership.get().unwrap()).unwrap();
                        assert_eq!(me.world.inside[round].load(Relaxed), 4 - round);
                    }
                    0
                });
            }
        });
    });
}

#[test]
fn clearing_interrupts_waits_and_drops_results() {
    explore(|me| {
        me.attach(0, |me| me.gate(1).dequeue(me).map_or(9, |_| panic!("the queue is empty")));
        me.attach(0, |me| me.gate(0).synchronize(me, *me.membership.get().unwrap()).is_err().into());
        me.attach(0, |_| 3);
        me.gate(0).clear(me).unwrap();
        me.gate(0).join(me).unwrap();
        assert_eq!((me.gate(0).size(), me.gate(0).has_threads()), (0, false));
    });
}

/// Here the others never stop of their own accord, so starvation runs into `shuttle`'s limit on steps.
#[test]
fn nobody_starves() {
    let scenarios: [fn(&Actor); 2] = [
        |me| {
            (0..4).for_each(|index| me.keep_retaking((index % 2, Exclusive)));
            (0..20).for_each(|_| thread::yield_now());
            me.hold(&[(0, Exclusive), (1, Exclusive)], || me.world.is_done.store(true, Relaxed));
        },
        |me| {
            (0..6).for_each(|_| me.keep_retaking((0, Shared)));
            (0..20).for_each(|_| thread::yield_now());
            me.hold(&[(0, Exclusive)], || me.world.is_done.store(true, Relaxed));
        },
    ];
    for scenario in scenarios {
        let mut config = shuttle::Config::default();
        config.max_steps = shuttle::MaxSteps::FailAfter(20_000);
        Runner::new(RandomScheduler::new_from_seed(3, SCHEDULES / 4), config).run(move || scenario(&Actor::first()));
    }
}

#[test]
fn a_claim_does_not_cause_a_deadlock() {
    explore(|me| {
        me.hold(&[(0, Exclusive)], || {
            me.fork(|me| me.hold(&[(0, Exclusive), (1, Exclusive)], || ()));
            me.attach(2, |me| (0..8).map(|_| me.hold(&[(1, Exclusive)], thread::yield_now)).count() as u64);
            assert_eq!(me.gate(2).get(me), Ok(8));
        });
    });
}
