//! Adds code to the end of a block, for the passes that write some of their own.

use svm_bytecode::{Condition, Type};
use svm_frontend_ir::{Block, BlockId, Function, Inst, Op, Terminator, Var};

/// A new variable that holds the result of `op`.
pub(super) fn compute(function: &mut Function, block: BlockId, op: Op, args: &[Var], ty: Type) -> Var {
    let result = function.add_var(ty);
    function[block].insts.push(Inst::new(op, args, &[result]));
    result
}

pub(super) fn constant(function: &mut Function, block: BlockId, ty: Type, bits: i64) -> Var {
    compute(function, block, Op::Const(bits), &[], ty)
}

/// A block whose terminator is yet to be set.
pub(super) fn empty_block(function: &mut Function) -> BlockId {
    function.add_block(Block::new(Vec::new(), Terminator::Quit))
}

/// Ends `block` with a branch on `test`, and gives two empty blocks: for yes, and for no.
pub(super) fn branch_on(function: &mut Function, block: BlockId, test: Var) -> (BlockId, BlockId) {
    let [yes, no] = [(); 2].map(|()| empty_block(function));
    function[block].terminator = Terminator::Branch { test, yes, no };
    (yes, no)
}

/// The same for a comparison of `var` with a constant.
pub(super) fn branch(
    function: &mut Function,
    block: BlockId,
    var: Var,
    condition: Condition,
    bits: i64,
) -> (BlockId, BlockId) {
    let bound = constant(function, block, function.type_of(var), bits);
    let test = compute(function, block, Op::Compare(condition), &[var, bound], Type::I32);
    branch_on(function, block, test)
}

/// The same for a test for zero or void.
pub(super) fn branch_on_zero(function: &mut Function, block: BlockId, var: Var) -> (BlockId, BlockId) {
    branch(function, block, var, Condition::Eq, 0)
}
