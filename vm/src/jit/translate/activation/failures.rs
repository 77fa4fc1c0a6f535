//! The cold paths of failures that no handler takes, such as a failed check.

use cranelift_codegen::ir::{self, Block, Value};
use svm_bytecode::{Pc, RoutineId, Type};

use crate::backtrace::Position;
use crate::jit::helpers::{self, Check, Helper};
use crate::jit::translate::emitter::Emitter;

pub(in crate::jit::translate) struct Failures {
    /// What a failure is put down to.
    position: Position,
    exit: Block,
    /// All the checks of an activation share this block, which passes its parameters to `Helper::Trap`.
    trap_block: Option<Block>,
}

impl Failures {
    pub(super) fn new(code: &mut Emitter, routine: RoutineId) -> Self {
        Self { position: Position { routine, pc: Pc(0) }, exit: code.cold_block(), trap_block: None }
    }

    /// Puts the failures that follow down to the instruction at `pc`.
    pub fn move_to(&mut self, pc: Pc) {
        self.position.pc = pc;
    }

    pub(super) fn pc(&self) -> Pc {
        self.position.pc
    }

    /// The position as helpers take it.
    pub fn packed_position(&self) -> usize {
        helpers::pack(self.position) as usize
    }

    /// Where a failure leaves the activation, once its frame is in the backtrace.
    pub fn exit(&self) -> Block {
        self.exit
    }

    /// Gives the branch, which goes to its second block when the check passes.
    pub fn trap_if(
        &mut self,
        code: &mut Emitter,
        condition: Value,
        check: Check,
        object: Option<Value>,
        number: Option<Value>,
    ) -> ir::Inst {
        code.leave_if(condition, |code| self.trap(code, check, object, number))
    }

    /// Ends the block.
    pub fn trap(&mut self, code: &mut Emitter, check: Check, object: Option<Value>, number: Option<Value>) {
        let trap_block = *self.trap_block.get_or_insert_with(|| code.block_taking(&[Type::I64; 4]));
        let object = object.unwrap_or_else(|| code.word(0));
        let (position, check) = (code.word(self.packed_position()), code.word(check as usize));
        let number = code.widen_or_zero(number);
        code.jump(trap_block, &[position, check, object, number]);
    }

    /// Ends the block, after a helper has stopped the thread.
    pub fn stop(&self, code: &mut Emitter) {
        self.record_frame(code);
        code.jump(self.exit, &[]);
    }

    /// Adds the position to the backtrace.
    pub(super) fn record_frame(&self, code: &mut Emitter) {
        let position = code.word(self.packed_position());
        code.call_helper(Helper::Record, &[position]);
    }

    /// To be called after the activation's last check.
    pub fn fill_trap_block(&self, code: &mut Emitter) {
        let Some(trap_block) = self.trap_block else { return };
        code.set_cold_block(trap_block);
        code.enter(trap_block);
        let operands = code.block_params(trap_block).to_vec();
        code.call_helper(Helper::Trap, &operands);
        code.jump(self.exit, &[]);
    }
}
