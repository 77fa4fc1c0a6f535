//! Range analysis of 32-bit integers, which removes overflow checks and comparisons, and cheapens division.
//!
//! A walk down the dominator tree gives each value an interval, narrows it under the branches that test it, and
//! remembers which values those branches have put in order. A loop's counter is supposed to stay below the value that
//! it is tested against, until an edge into the loop shows otherwise. Walks repeat until the block parameters of the
//! loops settle. A last one rewrites the code.

use std::mem::take;

use rustc_hash::FxHashMap;
use svm_bytecode::{BinaryOp, Condition, Storage, Type, UnaryOp};
use svm_frontend_ir::{BlockId, Inst, Op, Terminator, Var};

use super::interval::{Interval, MAX, MIN};
use super::scopes::{ScopedMap, ScopedTable};
use super::{Comparison, Context, Ssa, loop_params};

/// For so many walks, a parameter that is not a counter grows only as far as it must, which finds masked values.
const PATIENT_WALKS: usize = 2;
/// After so many, nothing is assumed of a loop's parameters.
const MAX_WALKS: usize = 8;

/// Gives, for each variable, whether it is never negative.
pub(super) fn apply_ranges(ssa: &mut Ssa, context: Context) -> Vec<bool> {
    let limits = loop_params::limits(ssa).into_iter().map(|(counter, limit)| (counter, (limit, 1))).collect();
    let count = ssa.values.len();
    let mut analysis = Ranges {
        context,
        intervals: ScopedTable::new(vec![Interval::ANY; count]),
        below: ScopedMap::new(),
        offsets: vec![None; count],
        limits,
        passed: vec![None; count],
        non_negative: vec![false; count],
        walks: 0,
        unsettled: ssa.cfg.has_cycle(),
        folded_branch: false,
        ssa,
    };
    while take(&mut analysis.unsettled) {
        analysis.walk(false);
    }
    analysis.walk(true);
    let Ranges { non_negative, folded_branch, .. } = analysis;
    if folded_branch {
        ssa.refresh_graph();
    }
    non_negative
}

struct Ranges<'a> {
    ssa: &'a mut Ssa,
    context: Context<'a>,
    intervals: ScopedTable<Interval>,
    /// `(a, b)` maps to the largest known `gap` with `a + gap <= b`. Neither has an entry in `offsets`.
    below: ScopedMap<(Var, Var), i64>,
    /// For a value that is another plus a constant, without overflow, those two.
    offsets: Vec<Option<(Var, i64)>>,
    /// A counter maps to `(limit, gap)` while every edge seen so far gives it `counter + gap <= limit`.
    limits: FxHashMap<Var, (Var, i64)>,
    /// For each block parameter, all that any walk has seen passed to it.
    passed: Vec<Option<Interval>>,
    non_negative: Vec<bool>,
    walks: usize,
    unsettled: bool,
    folded_branch: bool,
}

impl Ranges<'_> {
    fn is_tracked(&self, var: Var) -> bool {
        self.ssa.code.type_of(var) == Type::I32
    }

    fn interval(&self, var: Var) -> Interval {
        self.ssa.bits(var).map_or_else(|| self.intervals.get(var.index()), Interval::only)
    }

    fn define(&mut self, var: Var, interval: Interval) {
        self.intervals.set(var.index(), interval);
        self.non_negative[var.index()] = interval.low >= 0;
    }

    fn narrow(&mut self, var: Var, limits: Interval) {
        if self.ssa.bits(var).is_none() {
            self.intervals.set(var.index(), self.interval(var).within(limits));
        }
    }

    fn walk(&mut self, rewrite: bool) {
        self.intervals.clear();
        self.below.clear();
        for position in 0..self.ssa.dominators.preorder.len() {
            let block = self.ssa.dominators.preorder[position];
            self.enter(block);
            let mut insts = take(&mut self.ssa.code[block].insts);
            for inst in &mut insts {
                self.visit(inst, rewrite);
            }
            self.ssa.code[block].insts = insts;
            match self.ssa.code[block].terminator {
                Terminator::Jump(target) => self.pass_args(block, target),
                Terminator::Branch { test, yes, no } if rewrite => {
                    let tested = self.ssa.tested_by(test);
                    if let Some(holds) = self.decide(tested) {
                        self.ssa.code[block].terminator = Terminator::Jump(if holds { yes } else { no });
                        self.folded_branch = true;
                    }
                }
                _ => {}
            }
        }
        self.walks += 1;
    }

    fn enter(&mut self, block: BlockId) {
        self.intervals.enter(block, &self.ssa.dominators);
        self.below.enter(block, &self.ssa.dominators);
        let gives_up = self.walks >= MAX_WALKS && self.ssa.cfg.starts_cycle(block);
        for position in 0..self.ssa.params[block.index()].len() {
            let param = self.ssa.params[block.index()][position];
            if gives_up {
                self.passed[param.index()] = Some(Interval::ANY);
                self.limits.remove(&param);
            }
            self.define(param, self.passed[param.index()].unwrap_or(Interval::ANY));
            if let Some(&(limit, gap)) = self.limits.get(&param) {
                self.assume_below(param, limit, gap);
            }
        }
        if let Some(comparison) = self.ssa.proven_on_entry(block) {
            self.assume(comparison);
        }
    }

    fn pass_args(&mut self, from: BlockId, to: BlockId) {
        for (param, &arg) in self.ssa.params[to.index()].iter().zip(&self.ssa.jump_args[from.index()]) {
            if !self.is_tracked(arg) {
                continue;
            }
            if let Some(&(limit, gap)) = self.limits.get(param)
                && !self.is_below(arg, limit, gap)
            {
                self.unsettled |= self.ssa.cfg.is_retreating(from, to);
                if self.is_below(arg, limit, 0) {
                    self.limits.insert(*param, (limit, 0));
                } else {
                    self.limits.remove(param);
                }
            }
            let new = self.interval(arg);
            let old = self.passed[param.index()].unwrap_or(new);
            let mut joined = old.join(new);
            if joined != old && self.ssa.cfg.is_retreating(from, to) {
                self.unsettled = true;
                let counts =
                    matches!(self.ssa.origin(arg), Some((Op::Binary(BinaryOp::Add | BinaryOp::AddChecked), ..)));
                if counts || self.walks >= PATIENT_WALKS {
                    joined = old.widen(new);
                }
            }
            self.passed[param.index()] = Some(joined);
        }
    }

    fn assume(&mut self, Comparison { condition, lhs, rhs }: Comparison) {
        if !self.is_tracked(lhs) {
            return;
        }
        let (a, b) = (self.interval(lhs), self.interval(rhs));
        let gap = i64::from(matches!(condition, Condition::Lt | Condition::LtU));
        match condition {
            Condition::Lt | Condition::Le => self.assume_below(lhs, rhs, gap),
            Condition::LtU | Condition::LeU if b.low >= 0 => {
                self.narrow(lhs, Interval::NON_NEGATIVE);
                self.assume_below(lhs, rhs, gap);
            }
            Condition::Eq => {
                self.narrow(lhs, b);
                self.narrow(rhs, a);
            }
            Condition::Ne if b.single() == Some(a.low) => self.narrow(lhs, Interval::new(a.low + 1, MAX)),
            Condition::Ne if b.single() == Some(a.high) => self.narrow(lhs, Interval::new(MIN, a.high - 1)),
            Condition::Ne if self.gap(lhs, rhs) >= Some(0) => self.assume_below(lhs, rhs, 1),
            Condition::Ne if self.gap(rhs, lhs) >= Some(0) => self.assume_below(rhs, lhs, 1),
            _ => {}
        }
    }

    /// Assumes `small + gap <= large`.
    fn assume_below(&mut self, small: Var, large: Var, gap: i64) {
        self.narrow(small, Interval::new(MIN, self.interval(large).high - gap));
        self.narrow(large, Interval::new(self.interval(small).low + gap, MAX));
        let ((small, small_offset), (large, large_offset)) = (self.split(small), self.split(large));
        let gap = gap + small_offset - large_offset;
        if self.below.get(&(small, large)) < Some(gap) {
            self.below.insert((small, large), gap);
        }
    }

    /// `var` as a value plus a constant.
    fn split(&self, var: Var) -> (Var, i64) {
        self.offsets.get(var.index()).copied().flatten().unwrap_or((var, 0))
    }

    /// The least that `large - small` can be, as far as the order of values shows.
    fn gap(&self, small: Var, large: Var) -> Option<i64> {
        let ((small, small_offset), (large, large_offset)) = (self.split(small), self.split(large));
        let gap = if small == large { 0 } else { self.below.get(&(small, large))? };
        Some(gap + large_offset - small_offset)
    }

    /// The result of `inst` as a value plus a constant, if it adds one and cannot wrap.
    fn offset_of(&self, inst: &Inst) -> Option<(Var, i64)> {
        let Op::Binary(op @ (BinaryOp::Add | BinaryOp::AddChecked)) = inst.op else { return None };
        let (step, (base, offset)) = (self.ssa.bits(inst.args[1])?, self.split(inst.args[0]));
        let sum = Interval::exact(op, self.interval(inst.args[0]), Interval::only(step))?;
        (op == BinaryOp::AddChecked || sum.fits()).then_some((base, offset + step))
    }

    /// Whether `small + gap <= large` is certain.
    fn is_below(&self, small: Var, large: Var, gap: i64) -> bool {
        self.interval(small).high + gap <= self.interval(large).low || self.gap(small, large) >= Some(gap)
    }

    fn decide(&self, comparison: Comparison) -> Option<bool> {
        let is_certain = |Comparison { condition, lhs, rhs }| match condition {
            Condition::Lt => self.is_below(lhs, rhs, 1),
            Condition::Le => self.is_below(lhs, rhs, 0),
            Condition::LtU => self.interval(lhs).low >= 0 && self.is_below(lhs, rhs, 1),
            Condition::LeU => self.interval(lhs).low >= 0 && self.is_below(lhs, rhs, 0),
            Condition::Ne => self.is_below(lhs, rhs, 1) || self.is_below(rhs, lhs, 1),
            _ => self.is_below(lhs, rhs, 0) && self.is_below(rhs, lhs, 0),
        };
        if !self.is_tracked(comparison.lhs) {
            None
        } else if is_certain(comparison) {
            Some(true)
        } else {
            is_certain(self.ssa.negated(comparison)).then_some(false)
        }
    }

    fn visit(&mut self, inst: &mut Inst, rewrite: bool) {
        if let &[result] = &inst.results[..]
            && self.is_tracked(result)
        {
            let interval = self.result_of(inst);
            self.offsets[result.index()] = self.offset_of(inst);
            if rewrite {
                self.weaken(inst);
                if let Some(value) = interval.single().filter(|_| self.ssa.is_harmless(inst, self.context)) {
                    *inst = Inst::constant(result, value);
                }
            }
            self.define(result, interval);
        }
        match inst.op {
            Op::GetElement(_) | Op::SetElement(_) => self.narrow(inst.args[1], Interval::new(0, MAX - 1)),
            Op::NewArray => self.narrow(inst.args[0], Interval::NON_NEGATIVE),
            _ => {}
        }
    }

    fn result_of(&mut self, inst: &Inst) -> Interval {
        let arg = |position: usize| self.interval(inst.args[position]);
        match inst.op {
            Op::Binary(op) => {
                let interval = Interval::binary(op, arg(0), arg(1));
                let subtracts = op == BinaryOp::SubChecked || (op == BinaryOp::Sub && arg(1).low >= 0);
                match self.gap(inst.args[1], inst.args[0]) {
                    Some(gap @ 0..) if subtracts => interval.within(Interval::new(gap, MAX)),
                    _ => interval,
                }
            }
            Op::Compare(condition) => {
                let comparison = Comparison { condition, lhs: inst.args[0], rhs: inst.args[1] };
                self.decide(comparison).map_or(Interval::BOOLEAN, |holds| Interval::only(holds.into()))
            }
            Op::Select => arg(1).join(arg(2)),
            Op::InstanceOf(_) => Interval::BOOLEAN,
            Op::Length => Interval::NON_NEGATIVE,
            Op::Unary(UnaryOp::LeadingZeros | UnaryOp::TrailingZeros | UnaryOp::CountOnes) => Interval::new(0, 32),
            Op::Unary(UnaryOp::Abs) if arg(0).low > MIN => Interval::new(0, arg(0).high.max(-arg(0).low)),
            Op::GetField(_) | Op::GetElement(_) => match self.ssa.storage(inst, self.context) {
                Storage::U8 => Interval::new(0, u8::MAX.into()),
                Storage::I8 => Interval::new(i8::MIN.into(), i8::MAX.into()),
                Storage::U16 => Interval::new(0, u16::MAX.into()),
                Storage::I16 => Interval::new(i16::MIN.into(), i16::MAX.into()),
                Storage::Full(_) => Interval::ANY,
            },
            _ => Interval::ANY,
        }
    }

    /// Chooses a cheaper operator that gives the same results on the operands that can occur.
    fn weaken(&self, inst: &mut Inst) {
        use BinaryOp::*;
        let Op::Binary(op) = inst.op else { return };
        let (a, b) = (self.interval(inst.args[0]), self.interval(inst.args[1]));
        let cannot_overflow = Interval::exact(op, a, b).is_some_and(Interval::fits);
        let naturals = a.low >= 0 && b.low >= 0;
        let cheaper = match op {
            AddChecked if cannot_overflow => Add,
            SubChecked if cannot_overflow => Sub,
            MulChecked if cannot_overflow => Mul,
            Div | DivChecked | DivEuclid | DivEuclidChecked if naturals => DivUnsigned,
            Rem | RemEuclid if naturals => RemUnsigned,
            DivChecked if a.low > MIN || !b.contains(-1) => Div,
            DivEuclidChecked if a.low > MIN || !b.contains(-1) => DivEuclid,
            _ => return,
        };
        inst.op = Op::Binary(cheaper);
        if !cheaper.can_fault(Type::I32) {
            inst.at = None;
        }
    }
}
