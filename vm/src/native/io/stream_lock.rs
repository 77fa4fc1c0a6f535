//! The lock of one stream, which is held either for a few instructions or for as long as a system call takes.
//!
//! The invariant: in a parallel program, only the thread that has set `is_taken` uses the contents. A brief user takes
//! just that flag, for one atomic exchange where a mutex costs two, and gives up if it is taken. A user that can wait
//! first queues at the mutex, so it never spins for longer than a brief use. A brief use in a serial program takes
//! nothing.

use std::cell::UnsafeCell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};

use crate::heap::Access;

#[derive(Default)]
pub(super) struct StreamLock<T> {
    queue: Mutex<()>,
    is_taken: AtomicBool,
    contents: UnsafeCell<T>,
}

// SAFETY: the contents have one user at a time.
unsafe impl<T: Send> Sync for StreamLock<T> {}

/// Clears the flag when it is dropped.
struct Taken<'a>(&'a AtomicBool);

impl Drop for Taken<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.store(false, Release);
    }
}

impl<T> StreamLock<T> {
    /// Runs `action`, which may take long, once the contents are free.
    pub fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        self.at_head_of_queue(self.queue.lock(), action)
    }

    /// The same, but gives up after `patience`.
    pub fn with_patience<R>(&self, patience: Duration, action: impl FnOnce(&mut T) -> R) -> Option<R> {
        Some(self.at_head_of_queue(self.queue.try_lock_for(patience)?, action))
    }

    fn at_head_of_queue<R>(&self, _turn: MutexGuard<'_, ()>, action: impl FnOnce(&mut T) -> R) -> R {
        let _taken = loop {
            match self.try_take() {
                Some(taken) => break taken,
                None => std::thread::yield_now(),
            }
        };
        // SAFETY: this thread has set the flag.
        action(unsafe { &mut *self.contents.get() })
    }

    #[inline(always)]
    fn try_take(&self) -> Option<Taken<'_>> {
        if self.is_taken.swap(true, Acquire) { None } else { Some(Taken(&self.is_taken)) }
    }

    /// Runs `action`, which must not wait, if the contents are free.
    ///
    /// # Safety
    /// If `access` is exclusive, nothing else may be using this lock, nor start to before `action` returns.
    #[inline(always)]
    pub unsafe fn try_briefly<R>(&self, access: Access<'_>, action: impl FnOnce(&mut T) -> Option<R>) -> Option<R> {
        let _taken = match access {
            Access::Exclusive(_) => None,
            Access::Shared => Some(self.try_take()?),
        };
        // SAFETY: this thread has set the flag, or the caller vouches that there is no other user.
        action(unsafe { &mut *self.contents.get() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brief_and_waiting_users_exclude_one_another() {
        let lock = StreamLock::<u64>::default();
        let add = |count: &mut u64| *count = std::hint::black_box(*count) + 1;
        let add_briefly = |count: &mut u64| {
            add(count);
            Some(())
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| {
                    for turn in 0..50_000 {
                        // SAFETY: the access is shared.
                        if turn % 8 == 0 || unsafe { lock.try_briefly(Access::Shared, add_briefly) }.is_none() {
                            lock.with(add);
                        }
                    }
                });
            }
        });
        assert_eq!(lock.with(|count| *count), 200_000);
    }
}
