//! How a thread waits for one of several sets of monitors.
//!
//! It locks all their states, in order of address, and so decides at one moment: it takes a whole branch, or takes
//! nothing and joins every line. Nothing is ever handed to a sleeping thread. It is woken, and decides again.

use smallvec::SmallVec;

use super::claim::Grievance;
use super::lines::Place;
use super::state::{Demand, State};
use super::{Interrupted, Monitor, MutexGuard, Party};

/// One lock of a branch.
pub(crate) struct Request<'a, H> {
    pub monitor: &'a Monitor<H>,
    pub demand: Demand,
    /// The requests of one branch are next to each other.
    pub branch: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Patience {
    Wait,
    /// Give up if no branch can be granted.
    Try,
}

/// Takes all the locks of one branch, and gives its number.
pub(crate) fn acquire<P: Party>(
    party: &P,
    requests: &[Request<'_, P::Handle>],
    patience: Patience,
) -> Result<Option<i32>, Interrupted> {
    wait_for(party, requests, Locked::all(requests), patience, |branch, locked| {
        branch.iter().for_each(|request| locked.state(request).take(request.demand, party));
        branch[0].branch
    })
}

impl<H> Monitor<H> {
    /// Undoes one acquisition.
    pub fn release(&self, party: &impl Party<Handle = H>, demand: Demand) {
        let mut state = self.lock();
        state.release(demand);
        state.notify(party);
    }

    /// Waits until `demand` can be met, and at that moment runs `action` instead of taking the monitor.
    pub(super) fn when<P: Party<Handle = H>, T>(
        &self,
        party: &P,
        demand: Demand,
        action: impl FnOnce(&mut State<H>) -> T,
    ) -> Result<T, Interrupted> {
        let mut state = self.lock();
        if state.claim.is_none() && state.can_meet(demand, party.id()) {
            let result = action(&mut state);
            state.notify(party);
            return Ok(result);
        }
        let (request, locked) = ([Request { monitor: self, demand, branch: 0 }], Locked::One(state));
        let result = wait_for(party, &request, locked, Patience::Wait, |_, locked| action(locked.state(&request[0])))?;
        Ok(result.expect("a patient wait does not give up"))
    }
}

/// `locked` has the states of `requests`.
#[inline(always)]
fn wait_for<'a, P: Party, T>(
    party: &P,
    requests: &[Request<'a, P::Handle>],
    mut locked: Locked<'a, P::Handle>,
    patience: Patience,
    on_grant: impl FnOnce(&[Request<'a, P::Handle>], &mut Locked<'a, P::Handle>) -> T,
) -> Result<Option<T>, Interrupted> {
    let mut wait = Wait { party, requests, places: SmallVec::new(), grievance: Grievance::default() };
    let mut paused = Ok(());
    loop {
        let verdict = paused.map(|()| wait.decide(&mut locked));
        let stands_back = match verdict {
            Ok(Verdict::StandBack) => true,
            Ok(Verdict::Blocked) if patience == Patience::Wait => false,
            _ => {
                wait.leave(&mut locked);
                let result = verdict.map(|verdict| verdict.granted().map(|branch| on_grant(branch, &mut locked)));
                locked.notify(party);
                return result;
            }
        };
        wait.stay(&mut locked, stands_back);
        drop(locked);
        paused = if stands_back { party.give_way() } else { party.park() };
        locked = Locked::all(requests);
    }
}

enum Verdict<B> {
    Granted(B),
    /// A branch could be granted, but for another thread's claim.
    StandBack,
    Blocked,
}

impl<B> Verdict<B> {
    fn granted(self) -> Option<B> {
        if let Verdict::Granted(branch) = self { Some(branch) } else { None }
    }
}

struct Wait<'r, 'a, P: Party> {
    party: &'r P,
    requests: &'r [Request<'a, P::Handle>],
    /// For each request, once the thread has joined the lines.
    places: SmallVec<[Place; 2]>,
    grievance: Grievance,
}

impl<'r, 'a, P: Party> Wait<'r, 'a, P> {
    /// Picks among the ready branches at random, so that none starves.
    #[inline(always)]
    fn decide(&self, locked: &mut Locked<'a, P::Handle>) -> Verdict<&'r [Request<'a, P::Handle>]> {
        let me = self.party.id();
        let (mut verdict, mut ready) = (Verdict::Blocked, 0);
        for branch in self.requests.chunk_by(|a, b| a.branch == b.branch) {
            if !branch.iter().all(|request| locked.state(request).can_meet(request.demand, me)) {
                continue;
            }
            let is_claimed = branch.iter().any(|request| {
                let state = locked.state(request);
                !state.is_held_by(me) && state.is_claimed_against(&self.grievance, || self.party.now())
            });
            ready += usize::from(!is_claimed);
            if ready == 0 {
                verdict = Verdict::StandBack;
            } else if !is_claimed && (ready == 1 || self.party.choose(ready) == 0) {
                verdict = Verdict::Granted(branch);
            }
        }
        verdict
    }

    #[inline(always)]
    fn stay(&mut self, locked: &mut Locked<'a, P::Handle>, stands_back: bool) {
        let (party, me) = (self.party, self.party.id());
        if self.places.is_empty() {
            for request in self.requests {
                self.places.push(locked.state(request).join_line(request.demand, party));
            }
            return;
        }
        let now = party.now();
        let claim = self.grievance.grow(me, now);
        for (request, place) in self.requests.iter().zip(&mut self.places) {
            let state = locked.state(request);
            if let Some(until) = claim {
                state.stake(request.demand, &self.grievance, now, until);
            }
            // It is of no use to this thread without the rest of its branch, so the next in line may have it.
            if !stands_back && state.can_meet(request.demand, me) {
                state.leave_line(*place);
                *place = state.join_line(request.demand, party);
            }
        }
        if !stands_back {
            locked.notify(party);
        }
    }

    #[inline(always)]
    fn leave(&self, locked: &mut Locked<'a, P::Handle>) {
        for (request, &place) in self.requests.iter().zip(&self.places) {
            let state = locked.state(request);
            state.leave_line(place);
            state.withdraw_claim(&self.grievance);
        }
    }
}

/// The states of some monitors.
enum Locked<'a, H> {
    One(MutexGuard<'a, State<H>>),
    /// By ascending address.
    Many(SmallVec<[Guard<'a, H>; 2]>),
}

type Guard<'a, H> = (*const Monitor<H>, MutexGuard<'a, State<H>>);

impl<'a, H> Locked<'a, H> {
    #[inline(always)]
    fn all(requests: &[Request<'a, H>]) -> Self {
        match requests {
            [only] => Locked::One(only.monitor.lock()),
            _ => Self::many(requests),
        }
    }

    fn many(requests: &[Request<'a, H>]) -> Self {
        let mut monitors: SmallVec<[&Monitor<H>; 4]> = requests.iter().map(|request| request.monitor).collect();
        monitors.sort_unstable_by_key(|&monitor| std::ptr::from_ref(monitor));
        monitors.dedup_by_key(|&mut monitor| std::ptr::from_ref(monitor));
        Locked::Many(monitors.into_iter().map(|monitor| (std::ptr::from_ref(monitor), monitor.lock())).collect())
    }

    #[inline(always)]
    fn state(&mut self, request: &Request<'a, H>) -> &mut State<H> {
        match self {
            Locked::One(state) => state,
            Locked::Many(guards) => {
                let index = guards.partition_point(|guard| guard.0 < std::ptr::from_ref(request.monitor));
                &mut guards[index].1
            }
        }
    }

    #[inline(always)]
    fn notify(&self, party: &impl Party<Handle = H>) {
        match self {
            Locked::One(state) => state.notify(party),
            Locked::Many(guards) => guards.iter().for_each(|(_, state)| state.notify(party)),
        }
    }
}
