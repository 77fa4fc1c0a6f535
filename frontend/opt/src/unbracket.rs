//! Drops the brackets of accesses that no race can tear.
//!
//! - A read of which only one cell is used, such as the key of a pair.
//! - Any access to an object that never leaves the function that makes it, and so has no other thread.

use rustc_hash::FxHashSet;
use svm_frontend_ir::{Bracket, Function, Inst, Op, Var};

use super::effects::Effects;

/// Gives whether it has changed anything.
pub(super) fn drop_needless_brackets(function: &mut Function, effects: &Effects) -> bool {
    if !function.insts().any(|inst| effects.bracket(inst).is_some()) {
        return false;
    }
    let has_private = unbracket_private_objects(function, effects);
    unbracket_lone_reads(function, effects) || has_private
}

/// What stands for a bracket that always succeeds.
fn success(bracket: &Inst) -> Option<Inst> {
    bracket.results.first().map(|&result| Inst::constant(result, 1))
}

fn unbracket_private_objects(function: &mut Function, effects: &Effects) -> bool {
    let is_private = private_vars(function, effects);
    let is_needless = |inst: &Inst| effects.bracket(inst).is_some() && is_private[inst.args[0].index()];
    if !function.insts().any(is_needless) {
        return false;
    }
    for insts in function.blocks.iter_mut().map(|block| &mut block.insts) {
        *insts =
            insts.drain(..).filter_map(|inst| if is_needless(&inst) { success(&inst) } else { Some(inst) }).collect();
    }
    true
}

/// For each variable, whether it holds only objects that the function has made and passes to nobody.
fn private_vars(function: &Function, effects: &Effects) -> Vec<bool> {
    let (mut is_private, mut exposed) = (vec![false; function.vars.len()], function.params.clone());
    // A copy is as exposed as its source, and exposes it in turn.
    let mut copies: Vec<Vec<Var>> = vec![Vec::new(); function.vars.len()];
    for inst in function.insts() {
        let is_only_accessed = |position: usize| match inst.op {
            Op::GetField(_) | Op::SetField(_) | Op::GetElement(_) | Op::SetElement(_) => position == 0,
            Op::Move | Op::Length | Op::Require | Op::Compare(_) | Op::CopyElements => true,
            _ => effects.bracket(inst).is_some(),
        };
        exposed.extend(inst.args.iter().enumerate().filter(|&(at, _)| !is_only_accessed(at)).map(|(_, &var)| var));
        match inst.op {
            Op::New | Op::NewArray => is_private[inst.results[0].index()] = true,
            Op::Move => {
                is_private[inst.results[0].index()] = true;
                copies[inst.results[0].index()].push(inst.args[0]);
                copies[inst.args[0].index()].push(inst.results[0]);
            }
            _ => exposed.extend(&inst.results),
        }
    }
    for block in &function.blocks {
        exposed.extend(block.terminator.args().iter().copied().chain(block.handler.map(|handler| handler.exception)));
    }
    // A variable that is never set is void, which stands for the globals.
    exposed.extend((0..).map(Var).zip(&is_private).filter(|(_, is_set)| !**is_set).map(|(var, _)| var));
    while let Some(var) = exposed.pop() {
        is_private[var.index()] = false;
        exposed.append(&mut copies[var.index()]);
    }
    is_private
}

fn unbracket_lone_reads(function: &mut Function, effects: &Effects) -> bool {
    let ends = function.blocks.iter().flat_map(|block| block.terminator.args());
    let used: FxHashSet<Var> = function.insts().flat_map(|inst| &inst.args).chain(ends).copied().collect();
    // An unused read may have been kept for its check.
    let is_used_read = |inst: &&Inst| {
        matches!(inst.op, Op::GetField(_) | Op::GetElement(_) | Op::GetGlobal(_)) && used.contains(&inst.results[0])
    };
    let mut has_changed = false;
    for insts in function.blocks.iter_mut().map(|block| &mut block.insts) {
        let mut begin = None;
        for at in 0..insts.len() {
            match effects.bracket(&insts[at]) {
                Some(Bracket::BeginRead) => begin = Some(at),
                Some(Bracket::EndRead) => {
                    let is_lone = |&begin: &usize| insts[begin..at].iter().filter(is_used_read).count() <= 1;
                    let Some(begin) = begin.take().filter(is_lone) else { continue };
                    for at in [begin, at] {
                        insts[at] = success(&insts[at]).expect("the brackets of a read have results");
                    }
                    has_changed = true;
                }
                _ => {}
            }
        }
    }
    has_changed
}
