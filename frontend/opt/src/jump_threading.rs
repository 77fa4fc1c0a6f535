//! Removes the boolean temporaries that inlined predicates leave.
//!
//! A block that sets a variable to a constant or a comparison, and jumps to a test of that variable, gets its own
//! copy of the test. The next round of simplification folds the copy or fuses it with the comparison.

use smallvec::SmallVec;
use svm_bytecode::BinaryOp;
use svm_frontend_ir::{BlockId, Cfg, Function, Inst, Op, Terminator, Var};

const MAX_COPIED_BLOCKS: usize = 6;
const MAX_COPIED_INSTS: usize = 16;

/// Gives whether anything changed.
pub(super) fn thread_jumps(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let mut changed = false;
    for &block in &cfg.order {
        for step in path_to_decided_test(function, &cfg, block).into_iter().flatten() {
            let copy = function[step].clone();
            function[block].insts.extend(copy.insts);
            function[block].terminator = copy.terminator;
            changed = true;
        }
    }
    changed
}

/// The blocks after `start`, up to one whose test depends only on what `start` has just decided.
fn path_to_decided_test(function: &Function, cfg: &Cfg, start: BlockId) -> Option<SmallVec<[BlockId; 4]>> {
    let (Terminator::Jump(first), None) = (&function[start].terminator, function[start].handler) else { return None };
    let mut decided = Decided::default();
    let insts = &function[start].insts;
    if insts.len() <= MAX_COPIED_INSTS {
        decided.0.extend(tested_for_void(function, cfg, start));
    }
    for inst in &insts[insts.len().saturating_sub(MAX_COPIED_INSTS)..] {
        decided.record(inst, matches!(inst.op, Op::Compare(_)) || decided.covers(inst));
    }
    let (mut path, mut next, mut copied) = (SmallVec::new(), *first, 0);
    // Entering a loop anywhere but at its header would make it irreducible.
    while path.len() < MAX_COPIED_BLOCKS && !decided.0.is_empty() && !cfg.starts_cycle(next) {
        let block = &function[next];
        copied += block.insts.len();
        if copied > MAX_COPIED_INSTS || !block.insts.iter().all(is_free) {
            break;
        }
        block.insts.iter().for_each(|inst| decided.record(inst, decided.covers(inst)));
        path.push(next);
        match block.terminator {
            Terminator::Jump(target) => next = target,
            Terminator::Branch { test, .. } if decided.0.contains(&test) => return Some(path),
            _ => break,
        }
    }
    None
}

/// The reference that the branch into `block` has just compared with void.
fn tested_for_void(function: &Function, cfg: &Cfg, block: BlockId) -> Option<Var> {
    let &[before] = cfg.predecessors(block) else { return None };
    let [.., void, test] = &function[before].insts[..] else { return None };
    let tests_void = void.op == Op::Const(0)
        && matches!(test.op, Op::Compare(_))
        && test.args[1] == void.results[0]
        && function[before].terminator.args() == &test.results[..];
    tests_void.then(|| test.args[0]).filter(|&tested| function.type_of(tested).is_reference())
}

fn is_free(inst: &Inst) -> bool {
    matches!(inst.op, Op::Move | Op::Const(_) | Op::Compare(_) | Op::Binary(BinaryOp::Xor))
}

/// The variables that hold a constant, the outcome of a comparison, or a reference known to be void or not.
#[derive(Default)]
struct Decided(SmallVec<[Var; 8]>);

impl Decided {
    fn covers(&self, inst: &Inst) -> bool {
        is_free(inst) && inst.args.iter().all(|arg| self.0.contains(arg))
    }

    fn record(&mut self, inst: &Inst, is_decided: bool) {
        self.0.retain(|var| !inst.results.contains(var));
        if is_decided {
            self.0.push(inst.results[0]);
        }
    }
}
