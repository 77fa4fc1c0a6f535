//! Splits off the base case of a recursion, so that it can be inlined.
//!
//! Where a routine calls itself several times, most calls are leaves that make one test and return.

use svm_bytecode::RoutineId;
use svm_frontend_ir::{Block, BlockId, Callee, Function, Inst, Op, Terminator, Var};

/// For the test, and for what follows it.
const MAX_WEIGHT: usize = 4;
const MAX_BLOCKS: usize = 3;

/// If `function`, which is routine `id`, starts with a test that may lead straight to a return, gives an equivalent
/// that does only that much itself, and otherwise calls `id`.
pub(super) fn split_base_case(function: &Function, id: RoutineId) -> Option<Function> {
    let entry = &function[BlockId::ENTRY];
    let Terminator::Branch { test, yes, no } = entry.terminator else { return None };
    if entry.weight() > MAX_WEIGHT || !entry.insts.iter().all(|inst| can_repeat(inst, &function.params)) {
        return None;
    }
    let (base, recursive) = (BlockId(1), BlockId(2));
    let (exit, branch) = match quick_return(function, yes) {
        Some(exit) => (exit, Terminator::Branch { test, yes: base, no: recursive }),
        None => (quick_return(function, no)?, Terminator::Branch { test, yes: recursive, no: base }),
    };
    let mut split = Function {
        params: function.params.clone(),
        results: function.results.clone(),
        vars: function.vars.clone(),
        blocks: vec![Block::new(entry.insts.clone(), branch), exit],
        resumes_chain: function.resumes_chain,
        ..Function::default()
    };
    let results: Vec<Var> = function.results.iter().map(|&ty| split.add_var(ty)).collect();
    let call = Inst::new(Op::Call(Callee::Direct(id)), &function.params, &results);
    split.add_block(Block::new(vec![call], Terminator::Return(results)));
    Some(split)
}

/// Whether the call that follows may run `inst` again.
fn can_repeat(inst: &Inst, params: &[Var]) -> bool {
    let only_reads = matches!(
        inst.op,
        Op::Move | Op::Const(_) | Op::Compare(_) | Op::Binary(_) | Op::Length | Op::GetField(_) | Op::InstanceOf(_)
    );
    only_reads && !inst.results.iter().any(|result| params.contains(result))
}

/// The code from `start` as one block, if it is short and straight, and returns without a call.
fn quick_return(function: &Function, start: BlockId) -> Option<Block> {
    let (mut insts, mut weight, mut next) = (Vec::new(), 0, start);
    for _ in 0..MAX_BLOCKS {
        let block = &function[next];
        weight += block.weight();
        if weight > MAX_WEIGHT || block.insts.iter().any(Inst::may_raise) {
            break;
        }
        insts.extend_from_slice(&block.insts);
        match block.terminator {
            Terminator::Jump(target) => next = target,
            Terminator::Return(_) => return Some(Block::new(insts, block.terminator.clone())),
            _ => break,
        }
    }
    None
}
