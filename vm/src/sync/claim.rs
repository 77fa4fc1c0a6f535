//! Fairness: how a thread that keeps losing makes the others wait.
//!
//! Locks normally go to whoever asks while they are free, which avoids a thread switch for each use. A waiter that is
//! woken and beaten stakes a claim on all that it wants, and younger requests stand back. The claim must lapse, since
//! what the waiter lacks may depend on a thread that is standing back. So each claim lasts twice as long as the one
//! before, until one outlasts the holders; and the gaps grow faster still, so a waiter that cannot succeed costs the
//! others an ever smaller share of their time.

use std::time::Duration;

use super::ThreadId;
use super::state::{Demand, State};

const FIRST_CLAIM: Duration = Duration::from_micros(200);
/// The failed attempts that a waiter puts up with.
const TOLERATED_FAILURES: u32 = 2;

/// When a waiter was first beaten. The lesser is the older.
type Seniority = (Duration, ThreadId);

pub(super) struct Claim {
    seniority: Seniority,
    until: Duration,
    demands: Vec<Demand>,
}

/// What one wait has put up with.
#[derive(Default)]
pub(super) struct Setbacks {
    seniority: Option<Seniority>,
    failures: u32,
    claims: u32,
    next_claim: Duration,
}

impl Setbacks {
    /// Counts a failed attempt, and gives the end of the claim to stake, if one is due.
    pub fn record(&mut self, thread: ThreadId, now: Duration) -> Option<Duration> {
        self.seniority.get_or_insert((now, thread));
        self.failures = self.failures.saturating_add(1);
        (self.failures > TOLERATED_FAILURES && now >= self.next_claim).then(|| {
            let length = FIRST_CLAIM * (1 << self.claims.min(24));
            self.claims += 1;
            self.next_claim = now + length * (4 + 4 * self.claims);
            now + length
        })
    }

    fn is_junior_to(&self, claim: &Claim) -> bool {
        self.seniority.is_none_or(|seniority| claim.seniority < seniority)
    }
}

impl<H> State<H> {
    #[inline]
    pub fn drop_lapsed_claim(&mut self, now: impl FnOnce() -> Duration) {
        self.claim.take_if(|claim| claim.until <= now());
    }

    /// Whether a request must stand back. A claim on a condition that is false stops nobody from making it true.
    #[inline]
    pub fn is_claimed_against(&self, setbacks: &Setbacks) -> bool {
        self.claim.as_ref().is_some_and(|claim| {
            setbacks.is_junior_to(claim) && claim.demands.iter().any(|&demand| self.condition_holds(demand))
        })
    }

    /// Claims the monitor for `demand`, unless an older waiter has.
    pub fn stake(&mut self, demand: Demand, setbacks: &Setbacks, now: Duration, until: Duration) {
        let Some(seniority) = setbacks.seniority else { return };
        match &mut self.claim {
            Some(claim) if claim.until > now && claim.seniority < seniority => {}
            Some(claim) if claim.until == until && claim.seniority == seniority => claim.demands.push(demand),
            claim => *claim = Some(Box::new(Claim { seniority, until, demands: vec![demand] })),
        }
    }

    pub fn withdraw_claim(&mut self, setbacks: &Setbacks) {
        self.claim.take_if(|claim| Some(claim.seniority) == setbacks.seniority);
    }
}
