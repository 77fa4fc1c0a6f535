//! Moves what does not change in a loop to just before it.
//!
//! A harmless operation may move from anywhere in the loop. One that may fault moves only from the very top, where
//! nothing could have happened before it. The others are left for peeling to deal with.

use std::mem::take;

use svm_frontend_ir::{BlockId, Inst, Loops, Op, Terminator, Var};

use super::{Context, Ssa, memory};
use crate::class_switch;
use crate::effects::Cells;

/// Gives the headers of the loops in which every iteration makes a check that could not be moved.
pub(super) fn hoist_invariants(ssa: &mut Ssa, context: Context) -> Vec<BlockId> {
    if !ssa.cfg.has_cycle() {
        return Vec::new();
    }
    let mut hoister = Hoister {
        context,
        loops: Loops::new(&ssa.cfg, &ssa.dominators),
        loop_writes: memory::writes_before(ssa, context),
        defined_in: vec![BlockId::ENTRY; ssa.values.len()],
        to_peel: Vec::new(),
        moves_class_tests: !class_switch::has_many_tests(&ssa.code),
        ssa,
    };
    for position in 0..hoister.ssa.cfg.order.len() {
        hoister.visit(hoister.ssa.cfg.order[position]);
    }
    hoister.to_peel.sort_unstable();
    hoister.to_peel.dedup();
    hoister.to_peel
}

struct Hoister<'a> {
    ssa: &'a mut Ssa,
    context: Context<'a>,
    loops: Loops,
    /// By header.
    loop_writes: Vec<Cells>,
    defined_in: Vec<BlockId>,
    to_peel: Vec<BlockId>,
    /// A long row of them has to stay whole to become a switch.
    moves_class_tests: bool,
}

impl Hoister<'_> {
    fn visit(&mut self, block: BlockId) {
        let exception = self.ssa.code[block].handler.map(|handler| handler.exception);
        self.ssa.params[block.index()].iter().chain(&exception).for_each(|var| self.defined_in[var.index()] = block);
        let innermost = self.loops.innermost(block);
        let mut at_top = innermost == Some(block);
        let mut repeats_check = false;
        for inst in take(&mut self.ssa.code[block].insts) {
            let home = self.home(block, &inst, at_top);
            if home == block {
                at_top &= self.ssa.is_harmless(&inst, self.context);
                repeats_check |= innermost.is_some_and(|header| self.is_invariant(&inst, header));
            }
            inst.results.iter().for_each(|result| self.defined_in[result.index()] = home);
            self.ssa.code[home].insts.push(inst);
        }
        let Some(header) = innermost else { return };
        repeats_check |= self.has_invariant_exit(block, header);
        if repeats_check && self.runs_every_iteration(block, header) {
            self.to_peel.push(header);
        }
    }

    /// The outermost block in which `inst` can run instead.
    fn home(&self, block: BlockId, inst: &Inst, at_top: bool) -> BlockId {
        let mut home = block;
        for header in self.loops.around(block) {
            let preheader = self.ssa.dominators.parent(header);
            let has_preheader = matches!(self.ssa.code[preheader].terminator, Terminator::Jump(to) if to == header);
            let is_safe = (at_top && home == block) || self.cannot_fault_before(inst, header);
            if !(has_preheader && is_safe && self.is_invariant(inst, header)) {
                break;
            }
            home = preheader;
        }
        home
    }

    fn cannot_fault_before(&self, inst: &Inst, header: BlockId) -> bool {
        match inst.op {
            Op::GetField(_) | Op::GetElement(_) => {
                self.ssa.values[inst.results[0].index()].guard.is_some_and(|guard| !self.loops.contains(header, guard))
            }
            _ => self.ssa.is_harmless(inst, self.context),
        }
    }

    /// Comparisons do not count: they cost nothing beside their branches.
    fn is_invariant(&self, inst: &Inst, header: BlockId) -> bool {
        let repeatable = match inst.op {
            Op::GetField(_) | Op::GetElement(_) | Op::GetGlobal(_) => (self.context.effects.cell(&self.ssa.code, inst))
                .is_some_and(|cell| self.loop_writes[header.index()] & (1 << cell) == 0),
            Op::Bytes(_) | Op::Select | Op::Unary(_) | Op::Binary(_) | Op::Convert(_) => true,
            Op::Length | Op::Require | Op::Cast => true,
            Op::InstanceOf(_) => self.moves_class_tests,
            _ => self.context.effects.is_pure_call(inst),
        };
        repeatable && self.all_defined_outside(&inst.args, header)
    }

    fn all_defined_outside(&self, vars: &[Var], header: BlockId) -> bool {
        vars.iter().all(|var| !self.loops.contains(header, self.defined_in[var.index()]))
    }

    fn has_invariant_exit(&self, block: BlockId, header: BlockId) -> bool {
        let Terminator::Branch { test, yes, no } = self.ssa.code[block].terminator else { return false };
        let operands = match self.ssa.code[block].insts.last() {
            Some(last) if matches!(last.op, Op::Compare(_)) && last.results[0] == test => &last.args,
            _ => &[test][..],
        };
        self.all_defined_outside(operands, header) && [yes, no].iter().any(|&next| !self.loops.contains(header, next))
    }

    fn runs_every_iteration(&self, block: BlockId, header: BlockId) -> bool {
        let mut latches = self.ssa.cfg.predecessors(header).iter().filter(|&&from| self.loops.contains(header, from));
        latches.all(|&latch| self.ssa.dominators.dominates(block, latch))
    }
}
