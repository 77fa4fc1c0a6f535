//! A condition variable for waits that are usually shorter than falling asleep and being woken.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, MutexGuard};

/// Longer than most minor collections. An idle core is slow to wake, above all in a virtual machine.
const TIME_AWAKE: Duration = Duration::from_millis(2);

#[derive(Default)]
pub(crate) struct EagerCondvar {
    asleep: Condvar,
    /// Only a hint to those awake. The condition is always tested under the lock.
    notices: AtomicU32,
}

impl EagerCondvar {
    pub fn notify_all(&self) {
        self.notices.fetch_add(1, Relaxed);
        self.asleep.notify_all();
    }

    pub fn wait_while<T>(&self, guard: &mut MutexGuard<'_, T>, mut condition: impl FnMut(&mut T) -> bool) {
        let bedtime = Instant::now() + TIME_AWAKE;
        while condition(guard) {
            if Instant::now() >= bedtime {
                self.asleep.wait(guard);
                continue;
            }
            let seen = self.notices.load(Relaxed);
            MutexGuard::unlocked(guard, || {
                while self.notices.load(Relaxed) == seen && Instant::now() < bedtime {
                    std::thread::yield_now();
                }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use parking_lot::Mutex;

    use super::*;

    #[test]
    fn no_notice_is_lost_awake_asleep_or_in_between() {
        let (turn, changed) = (Mutex::new(0), EagerCondvar::default());
        let play = |parity: u32| {
            for own in (parity..80).step_by(2) {
                changed.wait_while(&mut turn.lock(), |turn| *turn != own);
                std::thread::sleep(TIME_AWAKE * own / 40);
                *turn.lock() += 1;
                changed.notify_all();
            }
        };
        std::thread::scope(|scope| {
            scope.spawn(|| play(0));
            play(1);
        });
        assert_eq!(*turn.lock(), 80);
    }
}
