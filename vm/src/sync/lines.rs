//! The threads that wait for one monitor: a line for each demand.

use std::collections::BTreeMap;

use super::Demand;

/// The holder, who may be waiting for the queue, stands in the line `None`.
pub(super) type Line = Option<Demand>;

/// A waiter's line, and its turn in it.
pub(super) type PlaceInLine = (Line, u64);

pub(super) struct Waiter<H> {
    pub thread: H,
    /// The last change that it has had the chance to use.
    pub seen: u64,
}

/// Most monitors never have two waiters, and so never allocate.
pub(super) enum Lines<H> {
    Few(Option<(PlaceInLine, Waiter<H>)>),
    Many(BTreeMap<PlaceInLine, Waiter<H>>),
}

impl<H> Lines<H> {
    #[inline]
    pub fn insert(&mut self, place: PlaceInLine, waiter: Waiter<H>) {
        match self {
            Lines::Few(only @ None) => *only = Some((place, waiter)),
            Lines::Few(only) => *self = Lines::Many(only.take().into_iter().chain([(place, waiter)]).collect()),
            Lines::Many(waiters) => _ = waiters.insert(place, waiter),
        }
    }

    #[inline]
    pub fn remove(&mut self, place: PlaceInLine) {
        match self {
            Lines::Few(only) => *only = None,
            Lines::Many(waiters) => _ = waiters.remove(&place),
        }
    }

    /// Visits the first waiter of each line that has one.
    #[inline]
    pub fn for_each_head(&self, mut visit: impl FnMut(Line, &Waiter<H>)) {
        match self {
            Lines::Few(only) => only.iter().for_each(|((line, _), waiter)| visit(*line, waiter)),
            Lines::Many(waiters) => {
                let last_line = waiters.last_key_value().map(|(&(line, _), _)| line);
                let mut head = waiters.first_key_value();
                while let Some((&(line, _), waiter)) = head {
                    visit(line, waiter);
                    head = (Some(line) != last_line).then(|| waiters.range((line, u64::MAX)..).next()).flatten();
                }
            }
        }
    }
}
