//! The host's limits on a program's stacks and threads.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::thread::{StackBounds, Stop};
use crate::{Config, ErrorKind};

pub(crate) struct Limits {
    max_stack: usize,
    max_threads: Option<usize>,
    /// The threads that have been started and have not ended. Without a limit nobody pays for counting them.
    threads: AtomicUsize,
}

impl Limits {
    pub fn new(config: &Config) -> Self {
        let (max_stack, max_threads) = (config.max_stack.unwrap_or(usize::MAX), config.max_threads);
        Self { max_stack, max_threads, threads: AtomicUsize::new(0) }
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
