//! The state of translating one routine: on its own, inlined, or just one loop of it.

mod blocks;
mod failures;
mod knowledge;
mod liveness;
mod loop_frame;
mod registers;
pub(super) mod retries;

use cranelift_codegen::ir::{self, Block, InstBuilder, Value};
use svm_bytecode::{Pc, Reg, Routine, RoutineId};

use self::blocks::Blocks;
pub(super) use self::failures::Failures;
use self::loop_frame::LoopFrame;
use self::registers::Registers;
use self::retries::Retries;
use super::emitter::Emitter;
use super::places::Place;
use crate::backtrace::Position;
use crate::jit::helpers::Helper;
use crate::jit::{Instance, abi};
use crate::program::Program;
use crate::tiering::LoopSpan;

pub(super) struct Activation<'p> {
    pub registers: Registers<'p>,
    pub blocks: Blocks,
    pub failures: Failures,
    id: RoutineId,
    routine: &'p Routine,
    /// Generated code may have no source positions at all.
    has_positions: bool,
    /// How many inlined calls lead here.
    depth: usize,
    exit: Exit,
}

/// Where the results go.
enum Exit {
    Return,
    /// To a block of the activation that this one is inlined into.
    Jump(Block),
    Interpreter(LoopFrame),
}

impl<'p> Activation<'p> {
    pub fn new(code: &mut Emitter, id: RoutineId, routine: &'p Routine, retries: Retries) -> Self {
        let blocks = Blocks::of(routine, retries);
        Self {
            failures: Failures::new(code, id),
            registers: Registers::declare(code, routine, &blocks),
            blocks,
            id,
            routine,
            has_positions: routine.locations.iter().any(Option::is_some),
            depth: 0,
            exit: Exit::Return,
        }
    }

    /// An activation to inline into this one, and the block that takes its results.
    pub fn callee(&self, code: &mut Emitter, instance: &'p Instance, id: RoutineId) -> (Self, Block) {
        let routine = instance.program().routine(id);
        let callee = Self::new(code, id, routine, retries::find(routine, instance));
        let returned = code.block_taking(&routine.signature.results);
        (Self { depth: self.depth + 1, exit: Exit::Jump(returned), ..callee }, returned)
    }

    /// Confines the activation to a loop that is running in the interpreter's `frame`. Gives the registers' values.
    pub fn take_over_loop(&mut self, code: &mut Emitter, span: LoopSpan, frame: Value) -> Vec<Value> {
        let (frame, values) = LoopFrame::take_over(code, self.routine, &self.blocks, span, frame);
        self.exit = Exit::Interpreter(frame);
        values
    }

    pub fn id(&self) -> RoutineId {
        self.id
    }

    pub fn position_of(&self, pc: Pc) -> Position {
        Position { routine: self.id, pc }
    }

    pub fn routine(&self) -> &'p Routine {
        self.routine
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Whether the instruction at `pc` is glue: it has no source position, though others of the routine do.
    pub fn is_glue(&self, pc: Pc) -> bool {
        self.has_positions && self.routine.locations[pc.index()].is_none()
    }

    /// Hands back to the interpreter if `pc` is outside the loop being compiled, and tells whether it has.
    pub fn leave_loop_at(&self, code: &mut Emitter, pc: Pc) -> bool {
        match &self.exit {
            Exit::Interpreter(frame) if !frame.contains(pc) => frame.resume_at(code, &self.registers, pc),
            _ => return false,
        }
        true
    }

    /// Ends the block.
    pub fn give_results(&self, code: &mut Emitter, results: &[Reg]) {
        let values = self.registers.get_all(code, results);
        match &self.exit {
            Exit::Return => return_with_status(code, values, 0),
            &Exit::Jump(returned) => code.jump(returned, &values),
            Exit::Interpreter(frame) => frame.give_results(code, &values),
        }
    }

    /// Fills the block where a failure leaves the outermost activation, and so the function.
    pub fn finish(self, code: &mut Emitter, program: &Program) {
        code.switch_to_block(self.failures.exit());
        if let Exit::Interpreter(frame) = self.exit {
            return frame.fail(code);
        }
        self.record_chain(code, program);
        let zeros = self.routine.signature.results.iter().map(|&ty| code.constant(ty, 0)).collect();
        return_with_status(code, zeros, 1);
    }

    /// Adds the frames that wait in the routine's chain, if it has one, to the backtrace of a failure that leaves it.
    pub fn record_chain(&self, code: &mut Emitter, program: &Program) {
        if let Some(register) = program.chain_register(self.id) {
            let operands = [code.word(self.id.index()), self.registers.get(code, register)];
            code.call_helper(Helper::RecordChain, &operands);
        }
    }

    /// The results of a `call` of a routine, once its status has been checked.
    pub fn results_of(&mut self, code: &mut Emitter, call: ir::Inst) -> Vec<Value> {
        let mut results = code.inst_results(call).to_vec();
        let status = results.pop().expect("a routine gives a status");
        code.leave_if(status, |code| self.unwind(code));
        results
    }

    /// Calls a helper with `words` and then cells, and checks its status. Gives the cells, which hold its results.
    pub fn call_on_cells(
        &mut self,
        code: &mut Emitter,
        helper: Helper,
        words: &[usize],
        args: &[Reg],
        result_count: usize,
    ) -> Value {
        let cells = code.cells(args.len().max(result_count));
        let args = self.registers.get_all(code, args);
        let operands: Vec<Value> = words.iter().map(|&word| code.word(word)).chain([cells]).collect();
        abi::store_cells(code, cells, &args);
        let status = code.call_helper(helper, &operands);
        code.leave_if(status, |code| self.unwind(code));
        cells
    }

    /// Ends the block, with the current instruction having failed.
    pub fn unwind(&mut self, code: &mut Emitter) {
        self.failures.record_frame(code);
        self.seek_handler(code);
    }

    /// Ends the block: goes to the handler of the current instruction, if it has one and the failure is an exception.
    pub fn seek_handler(&mut self, code: &mut Emitter) {
        let Some(handler) = self.routine.handler_at(self.failures.pc()) else {
            return code.jump(self.failures.exit(), &[]);
        };
        let (exception, caught) = (Place::in_thread(code, abi::thread::EXCEPTION).load(code), code.cold_block());
        code.ins().brif(exception, caught, &[], self.failures.exit(), &[]);
        code.enter(caught);
        let none = code.word(0);
        Place::in_thread(code, abi::thread::EXCEPTION).store(code, none);
        self.registers.set(code, handler.exception, exception);
        self.blocks.jump(code, handler.target);
    }
}

fn return_with_status(code: &mut Emitter, mut values: Vec<Value>, status: i64) {
    values.push(code.ins().iconst(abi::STATUS, status));
    code.ins().return_(&values);
}
