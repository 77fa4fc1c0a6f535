//! Where each variable is live, as intervals over the instructions laid end to end.
//!
//! An instruction reads at one position and writes at the next, so its result may share a register with an operand.

use smallvec::SmallVec;
use svm_frontend_ir::{Block, Cfg, Function, Liveness, Op, Var, VarGroup};

use super::operands::Operand;

/// Half-open intervals that do not overlap, in ascending order.
#[derive(Clone, Default)]
pub(super) struct LiveRange(SmallVec<[(u32, u32); 2]>);

impl LiveRange {
    /// The smallest interval that covers it, unless it is empty.
    pub fn hull(&self) -> Option<(u32, u32)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    pub fn interval_count(&self) -> usize {
        self.0.len()
    }

    /// Takes time in proportion to the size of `other`.
    pub fn overlaps(&self, other: &Self) -> bool {
        other.0.iter().any(|&(start, end)| self.0.get(self.first_after(start)).is_some_and(|next| next.0 < end))
    }

    /// Adds a range that does not overlap this one.
    pub fn absorb(&mut self, other: Self) {
        for interval in other.0 {
            self.0.insert(self.first_after(interval.0), interval);
        }
    }

    fn first_after(&self, position: u32) -> usize {
        self.0.partition_point(|interval| interval.1 <= position)
    }

    /// Ranges are built backwards, and reversed when they are complete.
    fn push_earlier(&mut self, start: u32, end: u32) {
        match self.0.last_mut() {
            Some(later) if later.0 <= end => later.0 = start,
            _ => self.0.push((start, end)),
        }
    }
}

/// Gives the range of each variable, and drops the moves and constants that nothing reads.
pub(super) fn compute(function: &mut Function, cfg: &Cfg, operands: &[Operand]) -> Vec<LiveRange> {
    let liveness = Liveness::of_some(function, cfg, |var| operands[var.index()] == Operand::Register);
    let count = function.vars.len();
    let mut sweep = Sweep {
        operands,
        ranges: vec![LiveRange::default(); count],
        live_until: vec![None; count],
        open: VarSet::new(count),
        live_out: VarSet::new(count),
        position: cfg.order.iter().map(|&id| 2 * function[id].insts.len() as u32 + 2).sum(),
    };
    for &id in cfg.order.iter().rev() {
        sweep.block(&mut function[id], &liveness);
    }
    sweep.keep_only_live_out();
    for param in &function.params {
        sweep.ranges[param.index()].push_earlier(0, 1);
    }
    sweep.ranges.iter_mut().for_each(|range| range.0.reverse());
    sweep.ranges
}

/// A walk from the end of the function to its start.
struct Sweep<'a> {
    operands: &'a [Operand],
    ranges: Vec<LiveRange>,
    /// For the variables that are live at `position`, where their present interval ends.
    live_until: Vec<Option<u32>>,
    /// The same variables, so that a new block need only deal with the difference.
    open: VarSet,
    /// Empty between blocks.
    live_out: VarSet,
    position: u32,
}

impl Sweep<'_> {
    fn block(&mut self, block: &mut Block, liveness: &Liveness) {
        for successor in block.successors() {
            liveness.groups_live_in(successor).iter().for_each(|&vars| self.live_out.insert(vars));
        }
        self.keep_only_live_out();
        let handler = block.handler;
        self.open(handler.map(|handler| handler.exception).as_slice());
        let needed_by_handler =
            |var| handler.is_some_and(|handler| handler.exception == var || liveness.is_live_in(handler.target, var));
        self.open(block.terminator.args());
        self.position -= 1;

        block.insts.reverse();
        block.insts.retain(|inst| {
            let written_at = self.position - 1;
            let is_dead =
                matches!(inst.op, Op::Move | Op::Const(_)) && self.live_until[inst.results[0].index()].is_none();
            if !is_dead {
                self.open(&inst.results);
                for &result in inst.results.iter().filter(|&&result| !needed_by_handler(result)) {
                    self.close(result, written_at);
                }
                self.position = written_at;
                self.open(&inst.args);
            }
            self.position = written_at - 1;
            !is_dead
        });
        block.insts.reverse();

        self.position -= 1;
    }

    /// Ends and begins intervals until the open ones are those of `live_out`, which it empties.
    fn keep_only_live_out(&mut self) {
        while let Some(group) = self.open.used.pop() {
            let members = self.open.groups[group] & !self.live_out.groups[group];
            VarGroup { group, members }.vars().for_each(|var| self.close(var, self.position));
        }
        while let Some(group) = self.live_out.used.pop() {
            let members = std::mem::take(&mut self.live_out.groups[group]);
            let new = VarGroup { group, members: members & !std::mem::take(&mut self.open.groups[group]) };
            new.vars().for_each(|var| self.live_until[var.index()] = Some(self.position));
            self.open.insert(VarGroup { group, members });
        }
    }

    fn open(&mut self, vars: &[Var]) {
        for &var in vars {
            if self.operands[var.index()] == Operand::Register && self.live_until[var.index()].is_none() {
                self.live_until[var.index()] = Some(self.position);
                self.open.insert(VarGroup::of(var));
            }
        }
    }

    fn close(&mut self, var: Var, start: u32) {
        if let Some(end) = self.live_until[var.index()].take() {
            self.ranges[var.index()].push_earlier(start, end);
            let VarGroup { group, members } = VarGroup::of(var);
            self.open.groups[group] &= !members;
        }
    }
}

/// A set of variables that can be walked without visiting the groups that it never held.
struct VarSet {
    groups: Vec<u64>,
    /// At least the groups that are not empty, perhaps with repeats.
    used: Vec<usize>,
}

impl VarSet {
    fn new(var_count: usize) -> Self {
        Self { groups: vec![0; var_count.div_ceil(VarGroup::SIZE)], used: Vec::new() }
    }

    fn insert(&mut self, VarGroup { group, members }: VarGroup) {
        if self.groups[group] == 0 {
            self.used.push(group);
        }
        self.groups[group] |= members;
    }
}
