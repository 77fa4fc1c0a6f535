//! Turns state variables into control flow.
//!
//! A state variable is only ever set to constants and only ever read by branches and switches. Each block is copied
//! once for each combination of values that the *live* state variables can have on entry to it, after which every
//! test has a known outcome. Paths merge again as soon as the variables that told them apart are dead or equal, so
//! a loop over plain iterators gains a peeled start and keeps one body.
//!
//! A variable that would cause too much copying is left as it is.

use smallvec::SmallVec;
use svm_frontend_ir::{Block, BlockId, Cfg, Function, Liveness, Op, Terminator, Var};

const MAX_COPIES_OF_BLOCK: usize = 8;
/// How many variables may be threaded through one block.
const MAX_STATE_SIZE: usize = 24;
/// How much code one variable may cause to be copied.
const MAX_COPIED_WEIGHT: usize = 64;

/// The values of the live threaded variables, in the order of the variables.
type State = SmallVec<[(Var, i64); 4]>;

pub(super) fn thread_states(function: &mut Function, state_vars: &[Var]) {
    let mut threaded = vec![false; function.vars.len()];
    state_vars.iter().for_each(|var| threaded[var.index()] = true);
    let liveness = Liveness::of_some(function, &Cfg::new(function), |var| threaded[var.index()]);
    let mut threader = Threader { function, liveness, threaded, states: Vec::new() };
    threader.give_up_on_handled_writes();
    threader.give_up_on_large_states();
    while !(threader.explore() && threader.check_cost()) {}
    function.blocks = threader.copy_blocks();
}

struct Threader<'a> {
    function: &'a Function,
    liveness: Liveness,
    threaded: Vec<bool>,
    /// The states in which each block can be entered.
    states: Vec<SmallVec<[State; 1]>>,
}

impl Threader<'_> {
    /// If a block with a handler sets a variable, the handler could see either value.
    fn give_up_on_handled_writes(&mut self) {
        for block in &self.function.blocks {
            let Some(handler) = block.handler else { continue };
            for &written in block.insts.iter().flat_map(|inst| &inst.results) {
                self.threaded[written.index()] &= !self.liveness.is_live_in(handler.target, written);
            }
        }
    }

    fn give_up_on_large_states(&mut self) {
        for block in self.function.block_ids() {
            let mut size = 0;
            for var in self.liveness.live_in(block) {
                size += usize::from(self.threaded[var.index()]);
                self.threaded[var.index()] &= size <= MAX_STATE_SIZE;
            }
        }
    }

    /// Finds the states of every block. Fails if it had to give up on a variable, which leaves them out of date.
    fn explore(&mut self) -> bool {
        self.states = vec![SmallVec::new(); self.function.blocks.len()];
        let mut complete = true;
        let start = self.liveness.live_in(BlockId::ENTRY).map(|var| (var, 0)).collect();
        let mut pending: Vec<(BlockId, State)> = vec![(BlockId::ENTRY, start)];
        while let Some((id, state)) = pending.pop() {
            let state = self.on_entry(id, &state);
            let known = &mut self.states[id.index()];
            if known.contains(&state) {
                continue;
            }
            known.retain(|other| other.len() == state.len());
            known.push(state.clone());
            if known.len() > MAX_COPIES_OF_BLOCK {
                let worst = (0..state.len()).max_by_key(|&position| distinct_values(known, position));
                worst.into_iter().for_each(|position| self.threaded[state[position].0.index()] = false);
                complete = false;
            }
            let block = &self.function[id];
            let state = self.on_exit(block, state);
            match self.known_target(block, &state) {
                Some(target) => {
                    let handler = block.handler.map(|handler| handler.target);
                    pending.extend(handler.into_iter().chain([target]).map(|next| (next, state.clone())));
                }
                None => pending.extend(block.successors().map(|next| (next, state.clone()))),
            }
        }
        complete
    }

    /// Fails, after giving up on them, if some variables cause too much copying.
    fn check_cost(&mut self) -> bool {
        let mut cost = vec![0; self.threaded.len()];
        let mut affordable = true;
        for (block, states) in self.function.blocks.iter().zip(&self.states).filter(|(_, states)| states.len() > 1) {
            let is_known_test = block.terminator.args().first().is_some_and(|var| self.threaded[var.index()]);
            let weight = block.weight().saturating_sub(is_known_test.into());
            for (position, (var, _)) in states[0].iter().enumerate() {
                cost[var.index()] += weight * (distinct_values(states, position) - 1);
                if cost[var.index()] > MAX_COPIED_WEIGHT {
                    self.threaded[var.index()] = false;
                    affordable = false;
                }
            }
        }
        affordable
    }

    fn on_entry(&self, block: BlockId, state: &State) -> State {
        let matters = |var: Var| self.threaded[var.index()] && self.liveness.is_live_in(block, var);
        state.iter().copied().filter(|(var, _)| matters(*var)).collect()
    }

    fn on_exit(&self, block: &Block, mut state: State) -> State {
        for inst in &block.insts {
            if let (Op::Const(value), &[var]) = (inst.op, &inst.results[..])
                && self.threaded[var.index()]
            {
                match state.binary_search_by_key(&var, |entry| entry.0) {
                    Ok(position) => state[position].1 = value,
                    Err(position) => state.insert(position, (var, value)),
                }
            }
        }
        state
    }

    fn known_target(&self, block: &Block, state: &State) -> Option<BlockId> {
        let position = state.binary_search_by_key(block.terminator.args().first()?, |entry| entry.0).ok()?;
        block.terminator.target_for(state[position].1)
    }

    fn copy_blocks(&self) -> Vec<Block> {
        let mut first_copy = Vec::with_capacity(self.states.len());
        let mut count = 0;
        for states in &self.states {
            first_copy.push(count);
            count += states.len();
        }
        let mut copies = Vec::with_capacity(count);
        for (block, states) in self.function.blocks.iter().zip(&self.states) {
            for state in states {
                let state = self.on_exit(block, state.clone());
                let mut copy = block.clone();
                copy.insts.retain(|inst| !inst.results.first().is_some_and(|var| self.threaded[var.index()]));
                if let Some(target) = self.known_target(block, &state) {
                    copy.terminator = Terminator::Jump(target);
                }
                copy.for_each_successor_mut(|target| {
                    let arriving = self.on_entry(*target, &state);
                    let position = self.states[target.index()].iter().position(|known| *known == arriving);
                    *target = BlockId((first_copy[target.index()] + position.expect("every edge was explored")) as u32);
                });
                copies.push(copy);
            }
        }
        copies
    }
}

fn distinct_values(states: &[State], position: usize) -> usize {
    let is_first = |index: usize| states[..index].iter().all(|earlier| earlier[position] != states[index][position]);
    (0..states.len()).filter(|&index| is_first(index)).count()
}
