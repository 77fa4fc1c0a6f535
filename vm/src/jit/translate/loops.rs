//! The ways into and out of a loop that is compiled on its own, while the interpreter is running its routine.
//!
//! The code reads the registers from the interpreter's frame. Where control leaves the loop, it writes back those that
//! it may have changed and that may still be read, and tells the interpreter where to go on.

use std::collections::BTreeSet;

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use svm_bytecode::Pc;

use super::Translator;
use super::liveness::Liveness;
use crate::jit::{CompileError, abi};
use crate::tiering::{LoopExit, LoopSpan};

pub(super) struct LoopFrame {
    pub span: LoopSpan,
    frame: Value,
    written: Liveness,
}

impl Translator<'_, '_> {
    pub(super) fn translate_loop(&mut self, span: LoopSpan, frame: Value) -> Result<(), CompileError> {
        let (routine, mut written) = (self.current.routine, BTreeSet::new());
        for pc in (span.header.0..=span.last.0).map(Pc) {
            routine.code[pc.index()].for_each_write(|register| _ = written.insert(register));
            written.extend(routine.handler_at(pc).map(|handler| handler.exception));
        }
        let written = Liveness::of(routine, written.into_iter().collect(), |pc| self.current.is_target(pc));
        let types = [&routine.signature.params[..], &routine.locals].concat();
        let registers = abi::load_cells(&mut self.builder, frame, &types);
        // The old value of a reference that the loop changes would keep dead objects alive.
        let void = self.word(0);
        for register in written.registers().iter().filter(|register| types[register.index()].is_reference()) {
            self.builder.ins().store(MemFlagsData::trusted(), void, frame, abi::cell_offset(register.index()));
        }
        self.current.loop_frame = Some(LoopFrame { span, frame, written });
        self.translate_activation(&registers, span.header)?;
        self.builder.switch_to_block(self.current.failed);
        self.exit_loop(LoopExit::Failed);
        Ok(())
    }

    /// Hands back to the interpreter if the current position is outside the loop being compiled.
    pub(super) fn leaves_loop(&mut self) -> bool {
        let pc = self.current.pc;
        let Some(LoopFrame { frame, written, .. }) =
            self.current.loop_frame.as_ref().filter(|it| !it.span.contains(pc))
        else {
            return false;
        };
        let frame = *frame;
        for register in written.live_at(pc) {
            let value = self.get(register);
            self.builder.ins().store(MemFlagsData::trusted(), value, frame, abi::cell_offset(register.index()));
        }
        self.exit_loop(LoopExit::Resume(pc));
        true
    }

    /// Returns `values` from the routine, if a loop of it is being compiled.
    pub(super) fn returns_from_loop(&mut self, values: &[Value]) -> bool {
        let Some(LoopFrame { frame, .. }) = self.current.loop_frame else { return false };
        abi::store_cells(&mut self.builder, frame, values);
        self.exit_loop(LoopExit::Returned);
        true
    }

    fn exit_loop(&mut self, exit: LoopExit) {
        let status = self.builder.ins().iconst(abi::STATUS, i64::from(exit.status()));
        self.builder.ins().return_(&[status]);
    }
}
