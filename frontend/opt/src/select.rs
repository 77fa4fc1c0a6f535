//! Turns a branch that only chooses between two integers, as `min` and `max` do, into a `Select`.
//!
//! Such branches are often unpredictable. This runs late, because the other passes learn more from a branch.

use svm_frontend_ir as ir;
use svm_frontend_ir::{BlockId, Cfg, Function, Inst, Op, Terminator};

pub(super) fn form_selects(function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut changed = false;
    for &block in &cfg.order {
        let Terminator::Branch { test, yes, no } = function[block].terminator else { continue };
        let (Some((yes, join)), Some((no, other_join))) = (arm(function, &cfg, yes), arm(function, &cfg, no)) else {
            continue;
        };
        let chosen = yes.results[0];
        if join != other_join || chosen != no.results[0] || !function.type_of(chosen).is_integer() {
            continue;
        }
        let values = [yes, no].map(|mut inst| {
            if inst.op == Op::Move {
                return inst.args[0];
            }
            let value = function.add_var(function.type_of(chosen));
            inst.results[0] = value;
            function[block].insts.push(inst);
            value
        });
        function[block].insts.push(Inst::new(Op::Select, &[test, values[0], values[1]], &[chosen]));
        function[block].terminator = Terminator::Jump(join);
        changed = true;
    }
    if changed {
        ir::tidy(function);
    }
}

/// The assignment that is all that `block` does, and where it goes on.
fn arm(function: &Function, cfg: &Cfg, block: BlockId) -> Option<(Inst, BlockId)> {
    match (&function[block].insts[..], &function[block].terminator, cfg.predecessors(block)) {
        ([inst], &Terminator::Jump(join), [_]) if matches!(inst.op, Op::Move | Op::Const(_)) => {
            Some((inst.clone(), join))
        }
        _ => None,
    }
}
