//! Register allocation: variables joined by a move share a register where they can, then a linear scan reuses the
//! registers of each type.
//!
//! A variable that is read before it is written is live from position 0, so it gets a register that is still zero.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use svm_bytecode::{Reg, Type};
use svm_frontend_ir::{Cfg, Function, Loops, Op, Var};

use super::MAX_SLOTS;
use super::live_ranges::{self, LiveRange};
use super::operands::Operand;

pub(super) struct Registers {
    /// Meaningful for the variables that are [`Operand::Register`] and are still mentioned.
    pub of_var: Vec<Reg>,
    /// The parameters' come first.
    pub types: Vec<Type>,
}

/// Also removes the moves that have become needless. Fails if there are not enough registers.
pub(super) fn allocate(function: &mut Function, operands: &[Operand]) -> Option<Registers> {
    let (cfg, loops) = Loops::of(function);
    let ranges = live_ranges::compute(function, &cfg, operands);
    let mut groups = Groups { leader: (0..ranges.len()).collect(), ranges };
    coalesce(function, &cfg, &loops, &mut groups);
    let registers = scan(function, &mut groups)?;
    let register = |var: Var| registers.of_var[var.index()];
    for block in &mut function.blocks {
        block.insts.retain(|inst| inst.op != Op::Move || register(inst.args[0]) != register(inst.results[0]));
    }
    Some(registers)
}

/// Sets of variables that will share a register. A set's leader holds its range.
struct Groups {
    leader: Vec<usize>,
    ranges: Vec<LiveRange>,
}

impl Groups {
    fn find(&mut self, mut member: usize) -> usize {
        while self.leader[member] != member {
            self.leader[member] = self.leader[self.leader[member]];
            member = self.leader[member];
        }
        member
    }

    fn join_if_disjoint(&mut self, first: Var, second: Var) {
        let (mut large, mut small) = (self.find(first.index()), self.find(second.index()));
        if self.ranges[large].interval_count() < self.ranges[small].interval_count() {
            (large, small) = (small, large);
        }
        if large != small && !self.ranges[large].overlaps(&self.ranges[small]) {
            let range = std::mem::take(&mut self.ranges[small]);
            self.ranges[large].absorb(range);
            self.leader[small] = large;
        }
    }
}

/// The moves in the deepest loops have the first chance to vanish.
fn coalesce(function: &Function, cfg: &Cfg, loops: &Loops, groups: &mut Groups) {
    let mut blocks = cfg.order.clone();
    blocks.sort_by_key(|&block| Reverse(loops.depth(block)));
    for inst in blocks.iter().flat_map(|&block| &function[block].insts) {
        if inst.op == Op::Move && function.type_of(inst.args[0]) == function.type_of(inst.results[0]) {
            groups.join_if_disjoint(inst.args[0], inst.results[0]);
        }
    }
}

fn scan(function: &Function, groups: &mut Groups) -> Option<Registers> {
    let mut types = function.types_of(&function.params);
    let mut assigned = vec![None; function.vars.len()];
    for (register, param) in function.params.iter().enumerate() {
        assigned[groups.find(param.index())] = Some(register);
    }
    let mut hulls: Vec<_> =
        groups.ranges.iter().enumerate().filter_map(|(group, range)| Some((range.hull()?, group))).collect();
    hulls.sort_unstable();

    // For each type, its registers by the position at which they fall free.
    let mut pools: FxHashMap<Type, BinaryHeap<Reverse<(u32, usize)>>> = FxHashMap::default();
    for ((start, end), group) in hulls {
        let ty = function.vars[group];
        let pool = pools.entry(ty).or_default();
        let register = *assigned[group].get_or_insert_with(|| match pool.peek() {
            Some(&Reverse((free_at, register))) if free_at <= start => {
                pool.pop();
                register
            }
            _ => {
                types.push(ty);
                types.len() - 1
            }
        });
        pool.push(Reverse((end, register)));
    }
    (types.len() <= MAX_SLOTS).then(|| {
        let of_var = (0..assigned.len()).map(|var| Reg(assigned[groups.find(var)].unwrap_or(0) as u16)).collect();
        Registers { of_var, types }
    })
}
