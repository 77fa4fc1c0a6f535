//! Into SSA form, by Cytron's dominance frontiers pruned with liveness. Moves and constants vanish on the way.

use std::mem::{replace, take};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use svm_bytecode::Type;
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, BlockId, Cfg, Dominators, Function, Handler, Inst, Liveness, Op, Terminator, Var};

use super::scopes::ScopedTable;
use super::{Ssa, Vars};

pub(super) fn build(mut code: Function) -> Ssa {
    if code.blocks.len() > 1 {
        isolate_raises(&mut code);
        ir::add_preheaders(&mut code);
        split_edges_into_joins(&mut code);
    }
    let cfg = Cfg::new(&code);
    let dominators = Dominators::new(&cfg);
    let merged = merged_vars(&code, &cfg, &dominators);
    let old_types = take(&mut code.vars);
    let no_vars = vec![Vars::new(); code.blocks.len()];
    let (values, constants) = (Vec::with_capacity(old_types.len()), FxHashMap::default());
    let mut ssa = Ssa { code, params: no_vars.clone(), jump_args: no_vars, values, constants, cfg, dominators };
    let current = ScopedTable::new(vec![None; old_types.len()]);
    Renamer { ssa: &mut ssa, old_types, current }.rename(&merged);
    ssa
}

/// Gives each operation that can raise a block and a landing pad of its own. Its results, and the exception, arrive
/// in new variables, so that neither edge sees what only the other one sets.
fn isolate_raises(code: &mut Function) {
    for id in code.block_ids() {
        let Some(handler) = code[id].handler else { continue };
        let Block { insts, terminator, end_at, .. } = replace(&mut code[id], Block::new(Vec::new(), Terminator::Quit));
        let mut current = id;
        let continue_in_new_block = |code: &mut Function, current: &mut BlockId, raises: bool| {
            let handler = raises.then(|| landing_pad(code, handler));
            let next = code.add_block(Block { handler, ..Block::new(Vec::new(), Terminator::Quit) });
            code[replace(current, next)].terminator = Terminator::Jump(next);
        };
        for mut inst in insts {
            if !inst.may_raise() {
                code[current].insts.push(inst);
                continue;
            }
            let mut moves = Vec::new();
            for result in &mut inst.results {
                let fresh = code.add_var(code.type_of(*result));
                moves.push(Inst::copy(replace(result, fresh), fresh));
            }
            continue_in_new_block(code, &mut current, true);
            code[current].insts.push(inst);
            continue_in_new_block(code, &mut current, false);
            code[current].insts = moves;
        }
        if terminator.may_raise() {
            continue_in_new_block(code, &mut current, true);
        }
        (code[current].terminator, code[current].end_at) = (terminator, end_at);
    }
}

fn landing_pad(code: &mut Function, handler: Handler) -> Handler {
    let exception = code.add_var(Type::Any);
    let pad = Block::new(vec![Inst::copy(handler.exception, exception)], Terminator::Jump(handler.target));
    Handler { target: code.add_block(pad), exception }
}

fn split_edges_into_joins(code: &mut Function) {
    let cfg = Cfg::new(code);
    let mut latest_split: Vec<Option<(BlockId, BlockId)>> = vec![None; code.blocks.len()];
    for &id in &cfg.order {
        if matches!(code[id].terminator, Terminator::Jump(_)) {
            continue;
        }
        let mut terminator = replace(&mut code[id].terminator, Terminator::Quit);
        terminator.for_each_target_mut(|target| {
            if cfg.predecessors(*target).len() > 1 {
                let split = &mut latest_split[target.index()];
                split.take_if(|(from, _)| *from != id);
                let edge = || (id, code.add_block(Block::new(Vec::new(), Terminator::Jump(*target))));
                *target = split.get_or_insert_with(edge).1;
            }
        });
        code[id].terminator = terminator;
    }
}

/// For each block, the variables that need a parameter there.
fn merged_vars(code: &Function, cfg: &Cfg, dominators: &Dominators) -> Vec<Vars> {
    let mut merged = vec![Vars::new(); code.blocks.len()];
    if cfg.order.iter().all(|&block| cfg.predecessors(block).len() < 2) {
        return merged;
    }
    let frontiers = frontiers(cfg, dominators);
    let may_merge = vars_with_several_values(code, dominators);
    let liveness = Liveness::of_some(code, cfg, |var| may_merge[var.index()]);
    let mut writes: Vec<(Var, BlockId)> = Vec::new();
    for &id in cfg.order.iter().filter(|id| !frontiers[id.index()].is_empty()) {
        writes.extend(code[id].insts.iter().flat_map(|inst| &inst.results).map(|&var| (var, id)));
    }
    writes.retain(|(var, _)| may_merge[var.index()]);
    writes.sort_unstable();
    let mut pending = Vec::new();
    for (var, writer) in writes {
        pending.push(writer);
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block.index()] {
                if merged[join.index()].last() != Some(&var) && liveness.is_live_in(join, var) {
                    merged[join.index()].push(var);
                    pending.push(join);
                }
            }
        }
    }
    merged
}

/// The others are in SSA form already: one write comes before every read. Leaving them out keeps liveness small.
fn vars_with_several_values(code: &Function, dominators: &Dominators) -> Vec<bool> {
    let mut several = vec![false; code.vars.len()];
    let mut written_in = vec![None; code.vars.len()];
    code.params.iter().for_each(|param| written_in[param.index()] = Some(BlockId::ENTRY));
    for &id in &dominators.preorder {
        let steps = code[id].insts.iter().map(|inst| (&inst.args[..], &inst.results[..]));
        for (args, results) in steps.chain([(code[id].terminator.args(), &[][..])]) {
            for arg in args {
                several[arg.index()] |= !written_in[arg.index()].is_some_and(|writer| dominators.dominates(writer, id));
            }
            results
                .iter()
                .for_each(|result| several[result.index()] |= written_in[result.index()].replace(id).is_some());
        }
    }
    several
}

fn frontiers(cfg: &Cfg, dominators: &Dominators) -> Vec<SmallVec<[BlockId; 4]>> {
    let mut frontiers = vec![SmallVec::<[BlockId; 4]>::new(); cfg.block_count()];
    for &join in &cfg.order {
        for &predecessor in cfg.predecessors(join) {
            let mut block = predecessor;
            while block != dominators.parent(join) && frontiers[block.index()].last() != Some(&join) {
                frontiers[block.index()].push(join);
                block = dominators.parent(block);
            }
        }
    }
    frontiers
}

struct Renamer<'a> {
    ssa: &'a mut Ssa,
    old_types: Vec<Type>,
    /// The value of each old variable, unless it is still zero.
    current: ScopedTable<Option<Var>>,
}

impl Renamer<'_> {
    fn rename(&mut self, merged: &[Vars]) {
        self.ssa.code.params = take(&mut self.ssa.code.params).into_iter().map(|param| self.define(param)).collect();
        for id in self.ssa.dominators.preorder.clone() {
            self.current.enter(id, &self.ssa.dominators);
            self.ssa.params[id.index()] = merged[id.index()].iter().map(|&var| self.define(var)).collect();
            let mut block = replace(&mut self.ssa.code[id], Block::new(Vec::new(), Terminator::Quit));
            block.insts.retain_mut(|inst| self.rename_inst(inst));
            block.terminator.args_mut().iter_mut().for_each(|arg| *arg = self.value(*arg));
            if let Terminator::Jump(target) = block.terminator {
                self.ssa.jump_args[id.index()] = merged[target.index()].iter().map(|&var| self.value(var)).collect();
            }
            if let Some(handler) = &mut block.handler {
                handler.exception = self.define(handler.exception);
            }
            self.ssa.code[id] = block;
        }
    }

    /// Whether the instruction is still needed.
    fn rename_inst(&mut self, inst: &mut Inst) -> bool {
        inst.args.iter_mut().for_each(|arg| *arg = self.value(*arg));
        let value = match inst.op {
            Op::Move => inst.args[0],
            Op::Const(bits) => self.ssa.constant(self.old_types[inst.results[0].index()], bits),
            _ => {
                inst.results.iter_mut().for_each(|result| *result = self.define(*result));
                return true;
            }
        };
        self.current.set(inst.results[0].index(), Some(value));
        false
    }

    fn define(&mut self, old: Var) -> Var {
        let value = self.ssa.add_value(self.old_types[old.index()]);
        self.current.set(old.index(), Some(value));
        value
    }

    fn value(&mut self, old: Var) -> Var {
        self.current.get(old.index()).unwrap_or_else(|| self.ssa.constant(self.old_types[old.index()], 0))
    }
}
