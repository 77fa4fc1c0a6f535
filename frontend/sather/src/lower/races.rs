//! Makes a program that starts threads safe against races on values of several cells, once it is known to start any.
//!
//! An immutable value is read or written by a run of instructions with one source position. Each such run is put between
//! the natives of a sequence lock, so that nobody sees half of one value and half of another.

use rustc_hash::FxHashSet;
use svm_bytecode::{
    BinaryOp, ClassId, Condition, GlobalId, NativeId, NativeImport, PartIndex, RoutineId, Signature, Type,
};
use svm_frontend_ir::{Block, BlockId, Builder, Callee, Function, Inst, Op, Terminator, Var, push};

use super::ProgramLowering;

/// Which value an instruction reads or writes a cell of.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Access {
    is_write: bool,
    /// `None` for a global.
    object: Option<Var>,
    index: Option<Var>,
}

struct Guards {
    /// The classes whose fields change after their objects have been made.
    mutable: FxHashSet<ClassId>,
    begin_read: NativeId,
    end_read: NativeId,
    begin_write: NativeId,
    end_write: NativeId,
}

impl ProgramLowering<'_, '_> {
    pub(super) fn guard_against_races(&mut self) {
        if self.tables.program.thread_entry.is_none() {
            return;
        }
        self.copy_element_by_element();
        if let Some(flag) = self.invariant_flag {
            self.keep_in_thread(flag);
        }
        let (place, version) = ([Type::Any, Type::I32], [Type::Any, Type::I32, Type::I32]);
        let classes = &self.tables.program.classes;
        let mutable = self.classes.all().filter(|class| !classes[class.index()].is_value);
        let guards = Guards {
            mutable: mutable.chain(self.parallel.frames.iter().copied()).collect(),
            begin_read: self.import("value_begin_read", &place, &[Type::I32]),
            end_read: self.import("value_end_read", &version, &[Type::I32]),
            begin_write: self.import("value_begin_write", &place, &[Type::I32]),
            end_write: self.import("value_end_write", &place, &[]),
        };
        self.tables.program.functions.iter_mut().for_each(|function| guards.apply(function));
    }

    fn import(&mut self, name: &str, params: &[Type], results: &[Type]) -> NativeId {
        let signature = Signature { params: params.into(), results: results.into() };
        self.tables.native(NativeImport { name: name.to_owned(), signature })
    }

    /// Gives each thread its own `flag`.
    fn keep_in_thread(&mut self, flag: GlobalId) {
        let (get, set) =
            (self.import("thread_flag", &[], &[Type::I32]), self.import("thread_set_flag", &[Type::I32], &[]));
        let blocks = self.tables.program.functions.iter_mut().flat_map(|function| &mut function.blocks);
        for inst in blocks.flat_map(|block| &mut block.insts) {
            inst.op = match inst.op {
                Op::GetGlobal(global) if global == flag => Op::CallNative(get),
                Op::SetGlobal(global) if global == flag => Op::CallNative(set),
                op => op,
            };
        }
    }

    /// Turns bulk copies of elements that have several parts into calls of a loop, which can then be guarded.
    fn copy_element_by_element(&mut self) {
        let program = &mut self.tables.program;
        let (mut loops, first_loop) = (Vec::new(), program.functions.len());
        for Function { blocks, vars, .. } in &mut program.functions {
            for inst in blocks.iter_mut().flat_map(|block| &mut block.insts).filter(|inst| inst.op == Op::CopyElements)
            {
                let arrays @ [Type::Ref(class), _] = [0, 2].map(|at| vars[inst.args[at].index()]) else { continue };
                let parts = program.classes[class.index()].element.iter().flatten().map(|part| part.register_type());
                let parts: Vec<Type> = parts.collect();
                if parts.len() > 1 {
                    let routine = RoutineId::new(first_loop + push(&mut loops, copying_loop(arrays, &parts)));
                    inst.op = Op::Call(Callee::Direct(routine));
                }
            }
        }
        program.functions.append(&mut loops);
    }
}

/// Does what `CopyElements` does, going in the direction that is safe for ranges that overlap.
fn copying_loop([target, source]: [Type; 2], parts: &[Type]) -> Function {
    let mut code = Builder::new("copy elements".to_owned());
    let params @ [to, to_index, from, from_index, count] =
        [target, Type::I32, source, Type::I32, Type::I32].map(|ty| code.var(ty));
    code.function.params = params.into();
    let [top, done] = [(); 2].map(|()| code.block());
    let (zero, one, minus_one) = (code.int(0), code.int(1), code.int(-1));
    let (is_upwards, last) =
        (code.compare(Condition::Le, to_index, from_index), code.binary(BinaryOp::Sub, count, one));
    let offset = code.compute(Op::Select, &[is_upwards, zero, last], Type::I32);
    let step = code.compute(Op::Select, &[is_upwards, one, minus_one], Type::I32);
    code.fall_into(top);
    let has_more = code.compare(Condition::Gt, count, zero);
    code.continue_if(has_more, done);
    let [to_index, from_index] = [to_index, from_index].map(|start| code.binary(BinaryOp::Add, start, offset));
    let read = |(part, &ty)| code.compute(Op::GetElement(PartIndex(part)), &[from, from_index], ty);
    let value: Vec<Var> = (0..).zip(parts).map(read).collect();
    (0..).zip(value).for_each(|(part, var)| code.emit(Op::SetElement(PartIndex(part)), &[to, to_index, var], &[]));
    code.emit(Op::Binary(BinaryOp::Add), &[offset, step], &[offset]);
    code.emit(Op::Binary(BinaryOp::Sub), &[count, one], &[count]);
    code.end(Terminator::Jump(top), done);
    // Nothing is left to copy, but this faults if the count was negative.
    code.emit(Op::CopyElements, &params, &[]);
    code.leave(Terminator::Return(Vec::new()));
    code.function
}

impl Guards {
    fn access(&self, function: &Function, inst: &Inst) -> Option<Access> {
        let is_write = matches!(inst.op, Op::SetField(_) | Op::SetElement(_) | Op::SetGlobal(_));
        let is_mutable = |object| matches!(function.type_of(object), Type::Ref(class) if self.mutable.contains(&class));
        let (object, index) = match inst.op {
            Op::GetGlobal(_) | Op::SetGlobal(_) => (None, None),
            Op::GetField(_) | Op::SetField(_) if is_mutable(inst.args[0]) => (Some(inst.args[0]), None),
            Op::GetElement(_) | Op::SetElement(_) => (Some(inst.args[0]), Some(inst.args[1])),
            _ => return None,
        };
        Some(Access { is_write, object, index })
    }

    /// Works backwards through each block, so that what is split off has been dealt with.
    fn apply(&self, function: &mut Function) {
        for block in (0..function.blocks.len() as u32).map(BlockId) {
            let mut end = function.blocks[block.index()].insts.len();
            while end > 0 {
                let insts = &function.blocks[block.index()].insts[..end];
                let key = |inst: &Inst| self.access(function, inst).map(|access| (access, inst.at));
                let last = key(&insts[end - 1]);
                let start =
                    end - insts.iter().rev().take_while(|inst| last.is_some() && key(inst) == last).count().max(1);
                if let Some((access, _)) = last.filter(|_| end - start > 1) {
                    self.enclose(function, block, start..end, access);
                }
                end = start;
            }
        }
    }

    fn enclose(&self, function: &mut Function, block: BlockId, run: std::ops::Range<usize>, access: Access) {
        let [nothing, zero, version, succeeded] =
            [Type::Any, Type::I32, Type::I32, Type::I32].map(|ty| Var(push(&mut function.vars, ty) as u32));
        let (attempt, rest) = (BlockId(function.blocks.len() as u32), BlockId(function.blocks.len() as u32 + 1));
        let before = &mut function.blocks[block.index()];
        let (after, cells) = (before.insts.split_off(run.end), before.insts.split_off(run.start));
        let at = cells[0].at;
        let inst = |op, args: &[Var], results: &[Var]| Inst { op, args: args.into(), results: results.into(), at };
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
