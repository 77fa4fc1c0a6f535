//! The frames of a recursion that [delegates](super::delegation) form a *chain*, which one call of `resume` walks.
//!
//! The consumer holds the outermost frame, the *root*. A frame *waits* while an iterator that it has delegated to runs
//! in the next frame. Frames stay linked when they are done with, so a chain has one for each level that it has reached.
//!
//! The invariant: `WAITS_AT` is not zero in exactly the frames from the root down to, but not including, the one that
//! is running or has yielded. The VM reads the first two fields to put those frames in a backtrace.

use svm_bytecode::{BinaryOp, Condition, ConstantId, Fault, FieldIndex, Type};
use svm_frontend_ir::{BlockId, Function, Inst, Op, Terminator, Var};

use super::frame::{get, set, set_int};
use crate::append::{branch, branch_on_zero, compute, constant, empty_block};

/// The pc of the delegation that the frame waits in, or zero.
const WAITS_AT: FieldIndex = FieldIndex(0);
const INNER: FieldIndex = FieldIndex(1);
const OUTER: FieldIndex = FieldIndex(2);
/// In the root, the frame that is to be resumed.
const ACTIVE: FieldIndex = FieldIndex(3);
/// How many frames are outside this one.
const DEPTH: FieldIndex = FieldIndex(4);
/// Delegation uses no stack, so it needs its own limit for a runaway recursion to end as it otherwise would.
const MAX_DEPTH: i64 = 2_000_000;

/// The types of those fields, in a frame of type `own`.
pub(super) fn header(own: Type) -> [Type; 5] {
    [Type::I32, own, own, own, Type::I32]
}

pub(super) fn find_active(frame: Var, root: Var) -> Inst {
    get(frame, root, ACTIVE)
}

pub(super) fn remember_active(frame: Var, root: Var) -> Inst {
    set(root, ACTIVE, frame)
}

/// Makes `root` the running frame, though the chain's last consumer may have left it at any depth. Gives the block in
/// which the code goes on.
pub(super) fn rewind(code: &mut Function, block: BlockId, root: Var) -> BlockId {
    let (frame, testing) = (compute(code, block, Op::Move, &[root], code.type_of(root)), empty_block(code));
    code[block].insts.push(remember_active(root, root));
    code[block].terminator = Terminator::Jump(testing);
    let waits_at = compute(code, testing, Op::GetField(WAITS_AT), &[frame], Type::I32);
    let (done, waiting) = branch_on_zero(code, testing, waits_at);
    set_int(code, waiting, frame, WAITS_AT, 0);
    code[waiting].insts.push(get(frame, frame, INNER));
    code[waiting].terminator = Terminator::Jump(testing);
    done
}

/// Has `frame` wait at the position of `block`'s end, and moves it to the next frame, which is made if there is none.
/// Gives the block in which the code goes on.
pub(super) fn descend(code: &mut Function, block: BlockId, frame: Var, too_deep: ConstantId) -> BlockId {
    let at = code[block].end_at;
    let inner = compute(code, block, Op::GetField(INNER), &[frame], code.type_of(frame));
    let (missing, linked) = branch_on_zero(code, block, inner);

    let depth = compute(code, missing, Op::GetField(DEPTH), &[frame], Type::I32);
    let one = constant(code, missing, Type::I32, 1);
    let depth = compute(code, missing, Op::Binary(BinaryOp::Add), &[depth, one], Type::I32);
    let (allowed, refused) = branch(code, missing, depth, Condition::Lt, MAX_DEPTH);
    (code[refused].terminator, code[refused].end_at) = (Terminator::Fail(Fault::Other, too_deep), at);
    let make = Inst::new(Op::New, &[], &[inner]).located(at);
    code[allowed].insts = vec![make, set(inner, DEPTH, depth), set(inner, OUTER, frame), set(frame, INNER, inner)];
    code[allowed].terminator = Terminator::Jump(linked);

    let pc = code.add_var(Type::I32);
    let here = Inst::new(Op::Pc, &[], &[pc]).located(at);
    code[linked].insts = vec![here, set(frame, WAITS_AT, pc), Inst::copy(frame, inner)];
    linked
}

/// Moves `frame` to the one that waits for it. Gives two blocks to go on in: for when there is none, and for when there is.
pub(super) fn ascend(code: &mut Function, block: BlockId, frame: Var) -> (BlockId, BlockId) {
    code[block].insts.push(get(frame, frame, OUTER));
    let (finished, woken) = branch_on_zero(code, block, frame);
    set_int(code, woken, frame, WAITS_AT, 0);
    (finished, woken)
}
