use std::sync::atomic::AtomicBool;

use super::word::LEASE_INTERVAL;
use super::*;

const STRIPE: Stripe = Stripe(7);

fn leases(workers: usize) -> Leases {
    Leases::new(true, (0..workers).map(WorkerSignals::new).collect())
}

impl Leases {
    fn term(&self, worker: usize) -> Term {
        self.workers[worker].term()
    }

    fn try_write(&self, worker: usize, write: impl FnOnce()) -> bool {
        let own = self.term(worker);
        self.begin_write(STRIPE, own).then(write).inspect(|()| self.end_write(STRIPE, own)).is_some()
    }

    fn try_read<T>(&self, worker: usize, read: impl FnOnce() -> T) -> Option<T> {
        let version = self.begin_read(STRIPE);
        Some(read()).filter(|_| self.end_read(STRIPE, version, self.term(worker)))
    }

    fn word(&self) -> Word {
        Word(self.cell(STRIPE).load(Relaxed))
    }
}

#[test]
fn a_holder_reads_and_writes_without_changing_the_stripe() {
    let leases = leases(2);
    assert!(leases.try_write(0, || ()));
    let leased = leases.word().0;
    assert!(leases.try_write(0, || ()) && leases.try_read(0, || ()).is_some());
    assert_eq!(leases.word().0, leased);
}

#[test]
fn a_lease_whose_term_is_over_passes_on_without_a_call_for_attention() {
    let leases = leases(2);
    assert!(leases.try_write(0, || ()));
    leases.end_term(&leases.workers[0]);
    assert!(leases.try_write(1, || ()) && leases.word().is_leased_for(leases.term(1)));
    assert!(!leases.workers[0].attention.load(Relaxed));
}

#[test]
fn an_old_lease_does_not_come_back_when_the_terms_repeat() {
    let leases = leases(2);
    assert!(leases.try_write(0, || ()));
    let first = leases.term(0);
    while leases.end_term(&leases.workers[0]) != first {}
    assert!(leases.try_write(1, || ()));
}

#[test]
fn a_wanted_stripe_is_locked_for_each_write_and_later_leased_again() {
    let leases = leases(2);
    assert!(leases.try_write(0, || ()));
    assert!(leases.try_read(1, || ()).is_none() && !leases.try_write(1, || ()));
    assert!(leases.workers[0].attention.load(Relaxed));
    let locked = (0..1000).take_while(|_| leases.try_write(0, || ()) && leases.word().is_free()).count();
    assert_eq!(locked, LEASE_INTERVAL as usize - 1);
    assert!(leases.word().is_leased_for(leases.term(0)));
}

#[test]
fn a_read_fails_if_a_whole_lease_has_come_between() {
    let leases = leases(3);
    let overlapped = leases.try_read(1, || {
        assert!(leases.try_write(0, || ()));
        leases.end_term(&leases.workers[0]);
        assert!(leases.try_read(2, || ()).is_none() && leases.word().is_free());
    });
    assert!(overlapped.is_none());
}

#[test]
fn racing_threads_see_only_whole_values() {
    const WORKERS: usize = 3;
    let (leases, cells, is_torn) = (leases(WORKERS), [const { AtomicU64::new(0) }; 4], AtomicBool::new(false));
    let race = |worker: usize| {
        let (signals, mut random) = (&leases.workers[worker], fastrand::Rng::with_seed(worker as u64));
        for _ in 0..100_000 {
            if signals.attention.swap(false, SeqCst) || random.u8(..) == 0 {
                leases.end_term(signals);
            }
            let new = random.u64(..);
            if random.bool() {
                leases.try_write(worker, || cells.iter().for_each(|cell| cell.store(new, Relaxed)));
            } else if let Some(value) = leases.try_read(worker, || cells.each_ref().map(|cell| cell.load(Relaxed))) {
                is_torn.fetch_or(value != [value[0]; 4], Relaxed);
            }
        }
        leases.end_term(signals);
    };
    std::thread::scope(|scope| (0..WORKERS).for_each(|worker| _ = scope.spawn(move || race(worker))));
    assert!(!is_torn.load(Relaxed));
}
