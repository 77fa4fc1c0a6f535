//! The state of translating one routine, on its own or inlined.

use cranelift_codegen::ir::Block;
use cranelift_frontend::{FunctionBuilder, Variable};
use rustc_hash::FxHashMap;
use svm_bytecode::{Pc, Routine, RoutineId};

use super::knowledge::{self, Known};
use super::loops::LoopFrame;
use crate::backtrace::Position;
use crate::jit::abi;
use crate::program::Program;

/// How branches and handlers reach an instruction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Arrival {
    Never,
    Forwards,
    Backwards,
}

pub(super) struct Activation<'p> {
    pub id: RoutineId,
    pub routine: &'p Routine,
    /// Generated code may have no source positions at all.
    pub has_positions: bool,
    pub variables: Vec<Variable>,
    /// How many inlined calls lead here.
    pub depth: usize,
    /// Takes the results, if the routine is inlined.
    pub returned: Option<Block>,
    /// Where a failure leaves the routine, once the frame is in the backtrace.
    pub failed: Block,
    /// Reports a failed check. It takes the operands of `Helper::Trap`.
    pub trapped: Option<Block>,
    /// Present if only one loop of the routine is being compiled.
    pub loop_frame: Option<LoopFrame>,
    /// The instruction being translated, and what is known before it.
    pub pc: Pc,
    pub known: Known,
    /// Blocks that have yet to be filled, with their first instruction.
    pub pending: Vec<(Block, Pc)>,
    known_at_targets: FxHashMap<Pc, Known>,
    arrivals: Vec<Arrival>,
    blocks: FxHashMap<Pc, Block>,
}

impl<'p> Activation<'p> {
    pub fn new(builder: &mut FunctionBuilder<'_>, program: &'p Program, id: RoutineId) -> Self {
        let routine = program.routine(id);
        let mut arrivals = vec![Arrival::Never; routine.code.len()];
        let mut note = |from: usize, to: Pc| {
            let arrival = if to.index() <= from { Arrival::Backwards } else { Arrival::Forwards };
            arrivals[to.index()] = arrivals[to.index()].max(arrival);
        };
        routine
            .code
            .iter()
            .enumerate()
            .for_each(|(from, instruction)| instruction.for_each_target(|to| note(from, to)));
        routine.handlers.iter().for_each(|handler| note(handler.end.index().saturating_sub(1), handler.target));
        // Falling out of the end of a loop leaves it too.
        for (from, instruction) in
            routine.code.iter().enumerate().filter(|(_, instruction)| instruction.falls_through())
        {
            let pc = Pc(from as u32);
            let mut goes_back = routine.handler_at(pc).is_some_and(|handler| handler.target <= pc);
            instruction.for_each_target(|target| goes_back |= target <= pc);
            if goes_back {
                note(from, Pc(pc.0 + 1));
            }
        }
        let types = routine.signature.params.iter().chain(&routine.locals);
        let failed = builder.create_block();
        builder.set_cold_block(failed);
        Self {
            id,
            routine,
            has_positions: routine.locations.iter().any(Option::is_some),
            variables: types.map(|&ty| builder.declare_var(abi::machine_type(ty))).collect(),
            depth: 0,
            returned: None,
            failed,
            trapped: None,
            pc: Pc(0),
            known: Known::default(),
            loop_frame: None,
            pending: Vec::new(),
            known_at_targets: knowledge::at_targets(routine, |pc| arrivals[pc.index()] != Arrival::Never),
            arrivals,
            blocks: FxHashMap::default(),
        }
    }

    pub fn position(&self) -> Position {
        Position { routine: self.id, pc: self.pc }
    }

    pub fn is_target(&self, pc: Pc) -> bool {
        self.arrivals[pc.index()] != Arrival::Never
    }

    pub fn is_loop_header(&self, pc: Pc) -> bool {
        self.arrivals[pc.index()] == Arrival::Backwards
    }

    /// The block to go to for `target`.
    pub fn block_at(&mut self, builder: &mut FunctionBuilder<'_>, target: Pc) -> Block {
        *self.blocks.entry(target).or_insert_with(|| {
            let block = builder.create_block();
            self.pending.push((block, target));
            block
        })
    }

    /// Goes on translating at `target`.
    pub fn arrive_at(&mut self, target: Pc) {
        (self.pc, self.known) = (target, self.known_at_targets.get(&target).cloned().unwrap_or_default());
    }
}
