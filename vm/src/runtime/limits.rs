//! The limits on a program's stacks, threads and results.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::ErrorKind;
use crate::thread::{StackBounds, Stop};

pub(crate) struct Limits {
    /// The bytes that stay free below a stack's limit.
    pub stack_reserve: usize,
    /// The bytes of the largest result of a native that the heap could take.
    pub largest_result: usize,
    max_stack: usize,
    max_threads: Option<usize>,
    /// The threads that have been started and have not ended. Without a limit nobody pays for counting them.
    threads: AtomicUsize,
}

impl Limits {
    pub fn new(
        stack_reserve: usize,
        largest_result: usize,
        max_stack: Option<usize>,
        max_threads: Option<usize>,
    ) -> Self {
        let max_stack = max_stack.unwrap_or(usize::MAX);
        Self { stack_reserve, largest_result, max_stack, max_threads, threads: AtomicUsize::new(0) }
    }

    /// The part of a stack that a thread may use.
    #[inline]
    pub fn confine(&self, StackBounds { lowest, middle, highest }: StackBounds) -> StackBounds {
        let half = self.max_stack / 2;
        let (lowest, highest) = (lowest.max(middle.saturating_sub(half)), highest.min(middle.saturating_add(half)));
        StackBounds { lowest, middle, highest }
    }

    /// For the start of a run: the threads of one that failed may never have ended.
    pub fn forget_threads(&self) {
        self.threads.store(0, Relaxed);
    }

    pub fn admit_thread(&self) -> Result<(), Stop> {
        match self.max_threads {
            Some(most) if self.threads.fetch_add(1, Relaxed) >= most => {
                self.release_thread();
                Err(Stop::error(ErrorKind::TooManyThreads, format!("too many threads: the limit is {most}")))
            }
            _ => Ok(()),
        }
    }

    pub fn release_thread(&self) {
        if self.max_threads.is_some() {
            self.threads.fetch_sub(1, Relaxed);
        }
    }
}
