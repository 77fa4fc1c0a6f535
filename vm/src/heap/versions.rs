//! Keeps a value of several cells whole when threads race on it.
//!
//! The compiler brackets each such access with natives that use these sequence locks. A reader writes nothing shared,
//! and tries again if a writer was busy. Neither waits here, so a thread that retries still passes its safepoints.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, fence};

use super::Object;

const STRIPES: usize = 256;

/// Odd while a writer is busy.
#[derive(Default)]
#[repr(align(64))]
struct Stripe(AtomicU32);

pub(crate) struct Versions(Box<[Stripe]>);

/// Names a value: an object, or void for the globals, and a number that tells its values apart.
pub(crate) type ValuePlace = (Option<Object>, i32);

impl Versions {
    pub fn new(is_parallel: bool) -> Self {
        Self((0..if is_parallel { STRIPES } else { 0 }).map(|_| Stripe::default()).collect())
    }

    /// Forgets the writers that a failure has cut short.
    pub fn reset(&self) {
        self.0.iter().for_each(|Stripe(version)| version.store(0, Relaxed));
    }

    /// Neighbouring elements share a stripe, so that a thread that walks an array keeps its cache line.
    fn stripe(&self, (object, index): ValuePlace) -> &AtomicU32 {
        let key = object.map_or(0, Object::to_cell).wrapping_add(u64::from(index as u32 / 256));
        &self.0[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - STRIPES.ilog2())) as usize].0
    }

    pub fn begin_read(&self, place: ValuePlace) -> u32 {
        self.stripe(place).load(Acquire)
    }

    /// Whether what was read since `begin_read` gave `version` is one value.
    pub fn end_read(&self, place: ValuePlace, version: u32) -> bool {
        fence(Acquire);
        version.is_multiple_of(2) && self.stripe(place).load(Relaxed) == version
    }

    /// Whether the caller is now the one writer.
    pub fn begin_write(&self, place: ValuePlace) -> bool {
        let is_first = self.stripe(place).fetch_or(1, Acquire).is_multiple_of(2);
        fence(Release);
        is_first
    }

    pub fn end_write(&self, place: ValuePlace) {
        let stripe = self.stripe(place);
        stripe.store((stripe.load(Relaxed) | 1).wrapping_add(1), Release);
    }
}
