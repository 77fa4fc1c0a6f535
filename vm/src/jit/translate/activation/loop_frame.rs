//! The ways into and out of a loop that is compiled on its own, while the interpreter is running its routine.
//!
//! The code reads the registers from the interpreter's frame. Where control leaves the loop, it writes back those that
//! it may have changed and that may still be read, and tells the interpreter where to go on.

use std::collections::BTreeSet;

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use svm_bytecode::{Pc, Routine};

use super::blocks::Blocks;
use super::liveness::Liveness;
use super::registers::Registers;
use crate::jit::abi;
use crate::jit::translate::emitter::Emitter;
use crate::tiering::{LoopExit, LoopSpan};

pub(super) struct LoopFrame {
    span: LoopSpan,
    /// The address of the interpreter's registers.
    frame: Value,
    written: Liveness,
}

impl LoopFrame {
    /// Also gives the value of each register.
    pub fn take_over(
        code: &mut Emitter,
        routine: &Routine,
        blocks: &Blocks,
        span: LoopSpan,
        frame: Value,
    ) -> (Self, Vec<Value>) {
        let mut written = BTreeSet::new();
        for pc in (span.header.0..=span.last.0).map(Pc) {
            routine.code[pc.index()].for_each_write(|register| _ = written.insert(register));
            written.extend(routine.handler_at(pc).map(|handler| handler.exception));
        }
        let written = Liveness::of(routine, written.into_iter().collect(), |pc| blocks.is_target(pc));
        let types = [&routine.signature.params[..], &routine.locals].concat();
        let values = abi::load_cells(code, frame, &types);
        // The old value of a reference that the loop changes would keep dead objects alive.
        let void = code.word(0);
        for register in written.registers().iter().filter(|register| types[register.index()].is_reference()) {
            code.ins().store(MemFlagsData::trusted(), void, frame, abi::cell_offset(register.index()));
        }
        (Self { span, frame, written }, values)
    }

    pub fn contains(&self, pc: Pc) -> bool {
        self.span.contains(pc)
    }

    /// Has the interpreter go on at `pc`.
    pub fn resume_at(&self, code: &mut Emitter, registers: &Registers, pc: Pc) {
        for register in self.written.live_at(pc) {
            let value = registers.get(code, register);
            code.ins().store(MemFlagsData::trusted(), value, self.frame, abi::cell_offset(register.index()));
        }
        leave(code, LoopExit::Resume(pc));
    }

    /// Has the interpreter return `values` from the routine.
    pub fn give_results(&self, code: &mut Emitter, values: &[Value]) {
        abi::store_cells(code, self.frame, values);
        leave(code, LoopExit::Returned);
    }

    /// Has the interpreter pass on the thread's failure.
    pub fn fail(&self, code: &mut Emitter) {
        leave(code, LoopExit::Failed);
    }
}

fn leave(code: &mut Emitter, exit: LoopExit) {
    let status = code.ins().iconst(abi::STATUS, i64::from(exit.status()));
    code.ins().return_(&[status]);
}
