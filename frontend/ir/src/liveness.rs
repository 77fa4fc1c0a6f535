//! Which variables may still be read at the start of each block.
//!
//! Variables are followed backwards from their reads, 64 at a time, and only through the blocks where some are live.

use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::{BlockId, Cfg, Function, Terminator, Var};

/// Some of the 64 consecutive variables of one group.
#[derive(Clone, Copy)]
pub struct VarGroup {
    pub group: usize,
    pub members: u64,
}

impl VarGroup {
    pub const SIZE: usize = u64::BITS as usize;

    pub fn of(var: Var) -> Self {
        Self { group: var.index() / Self::SIZE, members: 1 << (var.index() % Self::SIZE) }
    }

    /// In ascending order.
    pub fn vars(self) -> impl Iterator<Item = Var> + Clone {
        let non_empty = |members: u64| (members != 0).then_some(members);
        std::iter::successors(non_empty(self.members), move |rest| non_empty(rest & (rest - 1)))
            .map(move |rest| Var((self.group * Self::SIZE) as u32 + rest.trailing_zeros()))
    }

    fn without(self, vars: &[Var]) -> Self {
        let same_group = vars.iter().map(|&var| Self::of(var)).filter(|other| other.group == self.group);
        Self { members: same_group.fold(self.members, |members, other| members & !other.members), ..self }
    }
}

pub struct Liveness {
    /// By block, in ascending order.
    live_in: Vec<SmallVec<[VarGroup; 2]>>,
}

const NONE: u32 = u32::MAX;

impl Liveness {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        Self::of_some(function, cfg, |_| true)
    }

    /// Follows only the variables that are `wanted`.
    pub fn of_some(function: &Function, cfg: &Cfg, wanted: impl Fn(Var) -> bool) -> Self {
        let (mut reads, mut writes) = reads_and_writes(function, cfg, wanted);
        reads.sort_unstable();
        writes.sort_unstable();
        let mut writes = writes.into_iter().peekable();
        let mut liveness = Self { live_in: vec![SmallVec::new(); function.blocks.len()] };
        let mut written = vec![VarGroup { group: 0, members: 0 }; function.blocks.len()];
        // Ranks: taking the last block first lets a block gather from all its successors before it passes anything on.
        let mut pending = BinaryHeap::new();
        for reads in reads.chunk_by(|a, b| VarGroup::of(a.0).group == VarGroup::of(b.0).group) {
            let group = VarGroup::of(reads[0].0).group;
            while let Some((var, block)) = writes.next_if(|write| VarGroup::of(write.0).group <= group) {
                let (all, one) = (&mut written[block.index()], VarGroup::of(var));
                *all = VarGroup { members: one.members | if all.group == one.group { all.members } else { 0 }, ..one };
            }
            for &(var, reader) in reads {
                if liveness.add(reader, VarGroup::of(var)) {
                    pending.push(cfg.rank(reader));
                }
            }
            while let Some(rank) = pending.pop() {
                if pending.peek() == Some(&rank) {
                    continue;
                }
                let block = cfg.order[rank];
                let Some(&live) = liveness.groups_live_in(block).last() else { continue };
                for &from in cfg.predecessors(block) {
                    let written = written[from.index()];
                    let kept = if written.group == group { !written.members } else { u64::MAX };
                    let members = reaching_handler(function, from, block, live)
                        | (kept & passing_terminator(function, from, block, live));
                    if members != 0 && liveness.add(from, VarGroup { group, members }) {
                        pending.push(cfg.rank(from));
                    }
                }
            }
        }
        liveness
    }

    /// Gives whether any were new. Groups must be added in ascending order.
    fn add(&mut self, block: BlockId, vars: VarGroup) -> bool {
        let groups = &mut self.live_in[block.index()];
        match groups.last_mut() {
            Some(last) if last.group == vars.group => {
                let is_news = vars.members & !last.members != 0;
                last.members |= vars.members;
                is_news
            }
            _ => {
                groups.push(vars);
                true
            }
        }
    }

    pub fn groups_live_in(&self, block: BlockId) -> &[VarGroup] {
        &self.live_in[block.index()]
    }

    /// In ascending order.
    pub fn live_in(&self, block: BlockId) -> impl Iterator<Item = Var> + Clone {
        self.groups_live_in(block).iter().flat_map(|group| group.vars())
    }

    pub fn is_live_in(&self, block: BlockId, var: Var) -> bool {
        let (groups, wanted) = (self.groups_live_in(block), VarGroup::of(var));
        groups
            .binary_search_by_key(&wanted.group, |it| it.group)
            .is_ok_and(|at| groups[at].members & wanted.members != 0)
    }
}

type Occurrences = Vec<(Var, BlockId)>;

/// The reads that no write precedes in their block, and the writes of the variables that have such a read.
fn reads_and_writes(function: &Function, cfg: &Cfg, wanted: impl Fn(Var) -> bool) -> (Occurrences, Occurrences) {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    let mut written_in = vec![NONE; function.vars.len()];
    let mut crosses_blocks = vec![false; function.vars.len()];
    for &id in &cfg.order {
        let block = &function[id];
        let steps = block.insts.iter().map(|inst| (&inst.args[..], &inst.results[..]));
        for (args, results) in steps.chain([(block.terminator.args(), &[][..])]) {
            for &arg in args.iter().filter(|&&arg| written_in[arg.index()] != id.0 && wanted(arg)) {
                crosses_blocks[arg.index()] = true;
                reads.push((arg, id));
            }
            for &result in results {
                written_in[result.index()] = id.0;
                writes.push((result, id));
            }
        }
    }
    writes.retain(|(var, _)| crosses_blocks[var.index()]);
    (reads, writes)
}

/// An exception may leave a block before any of its writes.
fn reaching_handler(function: &Function, from: BlockId, to: BlockId, live: VarGroup) -> u64 {
    let handler = function[from].handler.filter(|handler| handler.target == to);
    handler.map_or(0, |handler| live.without(&[handler.exception]).members)
}

fn passing_terminator(function: &Function, from: BlockId, to: BlockId, live: VarGroup) -> u64 {
    let block = &function[from];
    if block.handler.is_some_and(|handler| handler.target == to) && block.terminator.targets().all(|it| it != to) {
        return 0;
    }
    match &block.terminator {
        Terminator::Resume { results, quit, .. } if to != *quit => live.without(results).members,
        Terminator::Yield { .. } => live.without(function.hot_params.as_deref().unwrap_or_default()).members,
        _ => live.members,
    }
}
