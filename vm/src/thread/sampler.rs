//! Picks the interpreter's calls and backward branches, its ticks, at which it polls and consults tiering.

use std::cell::Cell;

/// Ticks between samples. It is prime, so that it does not fall into step with a loop.
const INTERVAL: u32 = 251;
/// Enough to get from the end of an inner loop round to its next start.
const CLOSE_SAMPLES: u32 = 8;

#[derive(Clone)]
pub(crate) struct Sampler {
    ticks_left: Cell<u32>,
    /// How many of the next samples come one tick apart.
    close_samples: Cell<u32>,
}

impl Sampler {
    pub fn new() -> Self {
        Self { ticks_left: Cell::new(1), close_samples: Cell::new(0) }
    }

    /// Counts a tick, and tells whether it is a sample. If so, `restart` must follow.
    #[inline(always)]
    pub fn tick(&self) -> bool {
        let left = self.ticks_left.get() - 1;
        self.ticks_left.set(left);
        left == 0
    }

    /// Gives the number of ticks that the sample stands for.
    pub fn restart(&self) -> u32 {
        let close = self.close_samples.replace(self.close_samples.get().saturating_sub(1));
        self.ticks_left.set(if close > 1 { 1 } else { INTERVAL });
        if close > 0 { 1 } else { INTERVAL }
    }

    /// Makes a sample of each of the next few ticks.
    #[inline(always)]
    pub fn watch_closely(&self) {
        self.ticks_left.set(1);
        self.close_samples.set(CLOSE_SAMPLES);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_samples_stand_for_one_tick_each_and_then_the_interval_returns() {
        let sampler = Sampler::new();
        sampler.watch_closely();
        let ticks = 1..=CLOSE_SAMPLES + 2 * INTERVAL;
        let samples: Vec<_> = ticks.filter(|_| sampler.tick()).map(|tick| (tick, sampler.restart())).collect();
        let close = (1..=CLOSE_SAMPLES).map(|tick| (tick, 1));
        let usual = [1, 2].map(|number| (CLOSE_SAMPLES + number * INTERVAL, INTERVAL));
        assert_eq!(samples, close.chain(usual).collect::<Vec<_>>());
    }
}
