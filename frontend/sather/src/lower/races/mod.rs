//! Makes a program that starts threads safe against races on values of several cells, once it is known to start any.
//!
//! The IR marks each run of instructions that reads or writes one value ([`Inst::continues_value`]). Each such run is
//! put between the natives of a sequence lock, so that nobody sees half of one value and half of another.

mod copying;
#[cfg(test)]
mod tests;

use std::ops::Range;

use svm_bytecode::{GlobalId, NativeId, NativeImport, Signature, Type};
use svm_frontend_ir::{Block, BlockId, Bracket, Function, Inst, Op, Tables, Terminator, Var};

pub(super) fn guard_against_races(tables: &mut Tables, invariant_flag: Option<GlobalId>) {
    if tables.program.thread_entry.is_none() {
        return;
    }
    copying::keep_elements_whole(tables);
    if let Some(flag) = invariant_flag {
        keep_in_thread(tables, flag);
    }
    let lock = SequenceLock::import(tables);
    tables.program.functions.iter_mut().for_each(|function| lock.guard(function));
}

fn import(tables: &mut Tables, name: &str, params: &[Type], results: &[Type]) -> NativeId {
    let signature = Signature { params: params.into(), results: results.into() };
    tables.native(NativeImport { name: name.to_owned(), signature })
}

/// Gives each thread its own `flag`.
fn keep_in_thread(tables: &mut Tables, flag: GlobalId) {
    let get = import(tables, "thread_flag", &[], &[Type::I32]);
    let set = import(tables, "thread_set_flag", &[Type::I32], &[]);
    let blocks = tables.program.functions.iter_mut().flat_map(|function| &mut function.blocks);
    for inst in blocks.flat_map(|block| &mut block.insts) {
        inst.op = match inst.op {
            Op::GetGlobal(global) if global == flag => Op::CallNative(get),
            Op::SetGlobal(global) if global == flag => Op::CallNative(set),
            op => op,
        };
    }
}

/// Where the cell that an instruction reads or writes lies.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Access {
    is_write: bool,
    /// `None` for a global.
    object: Option<Var>,
    index: Option<Var>,
}

impl Access {
    fn of(inst: &Inst) -> Self {
        let (object, index) = match inst.op {
            Op::GetGlobal(_) | Op::SetGlobal(_) => (None, None),
            Op::GetField(_) | Op::SetField(_) => (Some(inst.args[0]), None),
            Op::GetElement(_) | Op::SetElement(_) => (Some(inst.args[0]), Some(inst.args[1])),
            _ => unreachable!("`{inst}` accesses no cell"),
        };
        Self { is_write: matches!(inst.op, Op::SetField(_) | Op::SetElement(_) | Op::SetGlobal(_)), object, index }
    }
}

struct SequenceLock {
    begin_read: NativeId,
    end_read: NativeId,
    begin_write: NativeId,
    end_write: NativeId,
}

impl SequenceLock {
    fn import(tables: &mut Tables) -> Self {
        let [begin_read, end_read, begin_write, end_write] =
            Bracket::ALL.map(|bracket| tables.native(bracket.import()));
        Self { begin_read, end_read, begin_write, end_write }
    }

    /// Works backwards through each block, so that what is split off has been dealt with.
    fn guard(&self, function: &mut Function) {
        for block in (0..function.blocks.len() as u32).map(BlockId) {
            let mut end = function[block].insts.len();
            while let Some(start) = function[block].insts[..end].iter().rposition(|inst| !inst.continues_value) {
                if end - start > 1 {
                    self.enclose(function, block, start..end);
                }
                end = start;
            }
        }
    }

    /// Has the instructions `run` of `block` take the lock, and try again until they succeed.
    fn enclose(&self, function: &mut Function, block: BlockId, run: Range<usize>) {
        let [nothing, zero, version, succeeded] =
            [Type::Any, Type::I32, Type::I32, Type::I32].map(|ty| function.add_var(ty));
        let (attempt, rest) = (BlockId(function.blocks.len() as u32), BlockId(function.blocks.len() as u32 + 1));
        let before = &mut function.blocks[block.index()];
        let (after, cells) = (before.insts.split_off(run.end), before.insts.split_off(run.start));
        let (at, access) = (cells[0].at, Access::of(&cells[0]));
        debug_assert!(cells.iter().all(|cell| Access::of(cell) == access), "the cells of a value lie together");
        let inst = |op, args: &[Var], results: &[Var]| Inst::new(op, args, results).located(at);
        let place @ [object, index] = [access.object.unwrap_or(nothing), access.index.unwrap_or(zero)];
        let (tried, then) = if access.is_write {
            let begin = inst(Op::CallNative(self.begin_write), &place, &[succeeded]);
            (vec![begin], [cells, vec![inst(Op::CallNative(self.end_write), &place, &[])], after].concat())
        } else {
            let begin = inst(Op::CallNative(self.begin_read), &place, &[version]);
            let end = inst(Op::CallNative(self.end_read), &[object, index, version], &[succeeded]);
            ([vec![begin], cells, vec![end]].concat(), after)
        };
        let terminator = std::mem::replace(&mut before.terminator, Terminator::Jump(attempt));
        let (end_at, handler) = (before.end_at, before.handler);
        let retry = Terminator::Branch { test: succeeded, yes: rest, no: attempt };
        function.blocks.push(Block { insts: tried, terminator: retry, end_at: at, handler });
        function.blocks.push(Block { insts: then, terminator, end_at, handler });
    }
}
