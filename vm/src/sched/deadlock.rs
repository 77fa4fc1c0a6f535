//! The report of a deadlock: where each thread is blocked, and for what.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::backtrace::Backtrace;
use crate::error::{ErrorKind, RunError};

#[derive(Default)]
pub(super) struct Report {
    /// How many threads are blocked at each place.
    places: BTreeMap<(String, &'static str), usize>,
}

impl Report {
    pub fn add(&mut self, waiting_for: &'static str, backtrace: Backtrace) {
        *self.places.entry((backtrace.to_string(), waiting_for)).or_default() += 1;
    }

    /// Gives `None` if no thread was blocked.
    pub fn into_error(self) -> Option<RunError> {
        let mut message = String::from("deadlock: every thread is blocked");
        for ((backtrace, waiting_for), &count) in &self.places {
            let subject = if count == 1 { "a thread waits".into() } else { format!("{count} threads wait") };
            write!(message, "\n{subject} for {waiting_for}{backtrace}").ok()?;
        }
        (!self.places.is_empty()).then(|| RunError::new(ErrorKind::Deadlock, message))
    }
}
