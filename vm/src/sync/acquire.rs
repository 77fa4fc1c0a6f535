//! How a thread waits for one of several sets of monitors.
//!
//! It locks all their states, in order of address, and so decides at one moment: it takes a whole branch, or takes
//! nothing and joins every line. Nothing is ever handed to a sleeping thread. It is woken, and decides again.

use smallvec::SmallVec;

use super::claim::Setbacks;
use super::lines::PlaceInLine;
use super::state::{Demand, State};
use super::{CurrentThread, Interrupted, Monitor, MutexGuard};

/// One lock of a branch.
pub(crate) struct LockRequest<'a, H> {
    pub monitor: &'a Monitor<H>,
    pub demand: Demand,
    /// The requests of one branch are next to each other.
    pub branch: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WaitMode {
    Block,
    /// Give up if no branch can be granted.
    Try,
}

/// Takes all the locks of one branch, and gives its number.
pub(crate) fn acquire<C: CurrentThread>(
    current: &C,
    requests: &[LockRequest<'_, C::Handle>],
    mode: WaitMode,
) -> Result<Option<i32>, Interrupted> {
    wait_for(current, requests, Locked::all(requests), mode, |branch, locked| {
        branch.iter().for_each(|request| locked.state(request).take(request.demand, current));
        branch[0].branch
    })
}

impl<H> Monitor<H> {
    /// Undoes one acquisition.
    pub fn release(&self, current: &impl CurrentThread<Handle = H>, demand: Demand) {
        let mut state = self.lock();
        state.release(demand);
        state.notify(current);
    }

    /// Waits until `demand` can be met, and at that moment runs `action` instead of taking the monitor.
    pub(super) fn when<C: CurrentThread<Handle = H>, T>(
        &self,
        current: &C,
        demand: Demand,
        action: impl FnOnce(&mut State<H>) -> T,
    ) -> Result<T, Interrupted> {
        let mut state = self.lock();
        if state.claim.is_none() && state.can_meet(demand, current.id()) {
            let result = action(&mut state);
            state.notify(current);
            return Ok(result);
        }
        let (request, locked) = ([LockRequest { monitor: self, demand, branch: 0 }], Locked::One(state));
        let result =
            wait_for(current, &request, locked, WaitMode::Block, |_, locked| action(locked.state(&request[0])))?;
        Ok(result.expect("a blocking wait does not give up"))
    }
}

/// `locked` has the states of `requests`.
#[inline(always)]
fn wait_for<'a, C: CurrentThread, T>(
    current: &C,
    requests: &[LockRequest<'a, C::Handle>],
    mut locked: Locked<'a, C::Handle>,
    mode: WaitMode,
    on_grant: impl FnOnce(&[LockRequest<'a, C::Handle>], &mut Locked<'a, C::Handle>) -> T,
) -> Result<Option<T>, Interrupted> {
    let mut wait = Wait { current, requests, places: SmallVec::new(), setbacks: Setbacks::default() };
    let mut paused = Ok(());
    loop {
        let verdict = paused.map(|()| wait.decide(&mut locked));
        let stands_back = match verdict {
            Ok(Verdict::StandBack) => true,
            Ok(Verdict::Blocked) if mode == WaitMode::Block => false,
            _ => {
                wait.leave(&mut locked);
                let result = verdict.map(|verdict| verdict.granted().map(|branch| on_grant(branch, &mut locked)));
                locked.notify(current);
                return result;
            }
        };
        wait.stay(&mut locked, stands_back);
        drop(locked);
        paused = if stands_back { current.give_way() } else { current.park() };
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

struct Wait<'r, 'a, C: CurrentThread> {
    current: &'r C,
    requests: &'r [LockRequest<'a, C::Handle>],
    /// For each request, once the thread has joined the lines.
    places: SmallVec<[PlaceInLine; 2]>,
    setbacks: Setbacks,
}

impl<'r, 'a, C: CurrentThread> Wait<'r, 'a, C> {
    /// Picks among the ready branches at random, so that none starves.
    #[inline(always)]
    fn decide(&self, locked: &mut Locked<'a, C::Handle>) -> Verdict<&'r [LockRequest<'a, C::Handle>]> {
        let id = self.current.id();
        let (mut verdict, mut ready) = (Verdict::Blocked, 0);
        for branch in self.requests.chunk_by(|a, b| a.branch == b.branch) {
            if !branch.iter().all(|request| locked.state(request).can_meet(request.demand, id)) {
                continue;
            }
            let is_claimed = branch.iter().any(|request| {
                let state = locked.state(request);
                !state.is_held_by(id) && {
                    state.drop_lapsed_claim(|| self.current.now());
                    state.is_claimed_against(&self.setbacks)
                }
            });
            ready += usize::from(!is_claimed);
            if ready == 0 {
                verdict = Verdict::StandBack;
            } else if !is_claimed && (ready == 1 || self.current.choose(ready) == 0) {
                verdict = Verdict::Granted(branch);
            }
        }
        verdict
    }

    #[inline(always)]
    fn stay(&mut self, locked: &mut Locked<'a, C::Handle>, stands_back: bool) {
        let (current, id) = (self.current, self.current.id());
        if self.places.is_empty() {
            for request in self.requests {
                self.places.push(locked.state(request).join_line(request.demand, current));
            }
            return;
        }
        let now = current.now();
        let claim = self.setbacks.record(id, now);
        for (request, place) in self.requests.iter().zip(&mut self.places) {
            let state = locked.state(request);
            if let Some(until) = claim {
                state.stake(request.demand, &self.setbacks, now, until);
            }
            // It is of no use to this thread without the rest of its branch, so the next in line may have it.
            if !stands_back && state.can_meet(request.demand, id) {
                state.leave_line(*place);
                *place = state.join_line(request.demand, current);
            }
        }
        if !stands_back {
            locked.notify(current);
        }
    }

    #[inline(always)]
    fn leave(&self, locked: &mut Locked<'a, C::Handle>) {
        for (request, &place) in self.requests.iter().zip(&self.places) {
            let state = locked.state(request);
            state.leave_line(place);
            state.withdraw_claim(&self.setbacks);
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
    fn all(requests: &[LockRequest<'a, H>]) -> Self {
        match requests {
            [only] => Locked::One(only.monitor.lock()),
            _ => Self::many(requests),
        }
    }

    fn many(requests: &[LockRequest<'a, H>]) -> Self {
        let mut monitors: SmallVec<[&Monitor<H>; 4]> = requests.iter().map(|request| request.monitor).collect();
        monitors.sort_unstable_by_key(|&monitor| std::ptr::from_ref(monitor));
        monitors.dedup_by_key(|&mut monitor| std::ptr::from_ref(monitor));
        Locked::Many(monitors.into_iter().map(|monitor| (std::ptr::from_ref(monitor), monitor.lock())).collect())
    }

    #[inline(always)]
    fn state(&mut self, request: &LockRequest<'a, H>) -> &mut State<H> {
        match self {
            Locked::One(state) => state,
            Locked::Many(guards) => {
                let index = guards.partition_point(|guard| guard.0 < std::ptr::from_ref(request.monitor));
                &mut guards[index].1
            }
        }
    }

    #[inline(always)]
    fn notify(&self, current: &impl CurrentThread<Handle = H>) {
        match self {
            Locked::One(state) => state.notify(current),
            Locked::Many(guards) => guards.iter().for_each(|(_, state)| state.notify(current)),
        }
    }
}
