//! Removes the instructions and block parameters whose values nothing needs. What may fault stays.

use std::mem::take;

use svm_bytecode::Type;
use svm_frontend_ir::{BlockId, Inst, Op, Terminator, Var};

use super::{Context, Ssa};

#[derive(Clone, Copy)]
enum Definition {
    Inst(BlockId, usize),
    Param(BlockId, usize),
}

pub(super) fn remove_dead_code(ssa: &mut Ssa, context: Context) {
    compare_at_branches(ssa);
    let needed = needed_values(ssa, context);
    for position in 0..ssa.cfg.order.len() {
        let block = ssa.cfg.order[position];
        let mut insts = take(&mut ssa.code[block].insts);
        insts.retain_mut(|inst| {
            if inst.results.iter().any(|result| needed[result.index()]) {
                return true;
            }
            let stays = !ssa.is_harmless(inst, context);
            if let Op::GetField(_) = inst.op {
                *inst = Inst::new(Op::Require, &inst.args, &[]).located(inst.at);
            }
            stays
        });
        ssa.code[block].insts = insts;
        if let Terminator::Jump(target) = ssa.code[block].terminator {
            let mut params = ssa.params[target.index()].iter();
            ssa.jump_args[block.index()].retain(|_| params.next().is_some_and(|param| needed[param.index()]));
        }
    }
    ssa.params.iter_mut().for_each(|params| params.retain(|param| needed[param.index()]));
}

/// Gives each branch a comparison of its own just before it, where the two become one instruction.
fn compare_at_branches(ssa: &mut Ssa) {
    for position in 0..ssa.cfg.order.len() {
        let block = ssa.cfg.order[position];
        if let Terminator::Branch { test, yes, no } = ssa.code[block].terminator
            && let Some((op @ Op::Compare(_), lhs, rhs)) = ssa.origin(test)
        {
            let test = ssa.add_value(Type::I32);
            ssa.code[block].insts.push(Inst::new(op, &[lhs, rhs], &[test]));
            ssa.code[block].terminator = Terminator::Branch { test, yes, no };
        }
    }
}

fn needed_values(ssa: &Ssa, context: Context) -> Vec<bool> {
    let mut definitions = vec![None; ssa.values.len()];
    let mut pending: Vec<Var> = Vec::new();
    for &block in &ssa.cfg.order {
        for (position, param) in ssa.params[block.index()].iter().enumerate() {
            definitions[param.index()] = Some(Definition::Param(block, position));
        }
        for (position, inst) in ssa.code[block].insts.iter().enumerate() {
            if ssa.is_harmless(inst, context) {
                definitions[inst.results[0].index()] = Some(Definition::Inst(block, position));
            } else {
                pending.extend(&inst.args);
            }
        }
        pending.extend(ssa.code[block].terminator.args());
    }
    let mut needed = vec![false; ssa.values.len()];
    while let Some(var) = pending.pop() {
        needed[var.index()] = true;
        match definitions[var.index()].take() {
            Some(Definition::Inst(block, position)) => pending.extend(&ssa.code[block].insts[position].args),
            Some(Definition::Param(block, position)) => {
                pending.extend(ssa.cfg.predecessors(block).iter().map(|from| ssa.jump_args[from.index()][position]));
            }
            None => {}
        }
    }
    needed
}
