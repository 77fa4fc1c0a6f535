//! Makes a loop's back edge a conditional branch, which saves a jump on each iteration.
//!
//! This runs last, because a test at the top dominates the body, and the other passes learn from that.

use svm_bytecode::BinaryOp;
use svm_frontend_ir as ir;
use svm_frontend_ir::{BlockId, Cfg, Function, Inst, Loops, Op, Terminator, Var};

const MAX_HEADER_WEIGHT: usize = 12;

/// The function must come straight from SSA form, where only moves and constants assign a variable a second time.
pub(super) fn rotate_loops(function: &mut Function) {
    if !ir::may_have_cycle(function) {
        return;
    }
    ir::add_preheaders(function);
    let (cfg, loops) = Loops::of(function);
    for &header in &loops.headers {
        let preheader = loops.entries(&cfg, header)[0];
        let latches: Vec<BlockId> = cfg.predecessors(header).iter().copied().filter(|&it| it != preheader).collect();
        let current = Loop { cfg: &cfg, loops: &loops, header };
        if let [latch] = latches[..]
            && current.follows_exit(function, latch)
        {
            step_at_top(function, [preheader, header, latch]);
        }
        if function[header].weight() <= MAX_HEADER_WEIGHT
            && current.exits(function, header)
            && !latches.iter().all(|&latch| current.is_tested_last(function, latch))
        {
            // The loop is entered through a copy of its header, so the original is reached only from the body's end.
            let guard = function.add_block(function[header].clone());
            function[preheader].redirect(header, guard);
        }
    }
    ir::tidy(function);
}

struct Loop<'a> {
    cfg: &'a Cfg,
    loops: &'a Loops,
    header: BlockId,
}

impl Loop<'_> {
    /// Whether `block` ends in a branch out of the loop.
    fn exits(&self, function: &Function, block: BlockId) -> bool {
        matches!(function[block].terminator, Terminator::Branch { yes, no, .. }
            if !self.loops.contains(self.header, yes) || !self.loops.contains(self.header, no))
    }

    /// Whether `latch` is only a way from such a branch back to the header.
    fn follows_exit(&self, function: &Function, latch: BlockId) -> bool {
        matches!(function[latch].terminator, Terminator::Jump(_))
            && matches!(self.cfg.predecessors(latch), &[before] if self.exits(function, before))
    }

    /// Whether the back edge from `latch` is a branch already, or will be once its moves have been coalesced.
    fn is_tested_last(&self, function: &Function, latch: BlockId) -> bool {
        let only_moves = function[latch].insts.iter().all(|inst| inst.op == Op::Move);
        self.exits(function, latch) || (only_moves && self.follows_exit(function, latch))
    }
}

/// A loop that may run up to the largest integer tests its counter before it steps it. If nothing else follows the
/// test, the step can move to the top of the loop, with the counter starting one step back.
fn step_at_top(function: &mut Function, [preheader, header, latch]: [BlockId; 3]) {
    let Some((counter, step, moves)) = counter_step(&function[latch].insts) else { return };
    if !function.type_of(counter).is_integer() {
        return;
    }
    function[latch].insts = moves;
    let [back, forward] = [BinaryOp::Sub, BinaryOp::Add].map(|op| {
        let amount = function.add_var(function.type_of(counter));
        [Inst::constant(amount, step), Inst::new(Op::Binary(op), &[counter, amount], &[counter])]
    });
    function[preheader].insts.extend(back);
    function[header].insts.splice(..0, forward);
}

/// If `insts` add a constant to a variable and otherwise only move others, gives it, the constant and those moves.
fn counter_step(insts: &[Inst]) -> Option<(Var, i64, Vec<Inst>)> {
    let [amount, add, moves @ ..] = insts else { return None };
    let (Op::Const(step), Op::Binary(BinaryOp::Add)) = (amount.op, add.op) else { return None };
    let (counter, sum) = (add.args[0], add.results[0]);
    let (updates, others): (Vec<&Inst>, Vec<&Inst>) = moves.iter().partition(|inst| inst.args.contains(&sum));
    let is_step = add.args[1] == amount.results[0]
        && moves.iter().all(|inst| inst.op == Op::Move)
        && matches!(updates[..], [update] if update.results[0] == counter);
    is_step.then(|| (counter, step, others.into_iter().cloned().collect()))
}
