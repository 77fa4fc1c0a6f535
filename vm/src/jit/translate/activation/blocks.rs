//! The blocks that an activation's branches and handlers lead to. Each is made when the first branch to it is met.

use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use rustc_hash::FxHashMap;
use svm_bytecode::{Pc, Routine};

use super::retries::Retries;
use crate::jit::translate::emitter::Emitter;

/// How branches and handlers reach an instruction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Arrival {
    Never,
    Forwards,
    Backwards,
}

impl Arrival {
    fn of(from: Pc, to: Pc) -> Self {
        if to <= from { Arrival::Backwards } else { Arrival::Forwards }
    }
}

pub(in crate::jit::translate) struct Blocks {
    arrivals: Vec<Arrival>,
    retries: Retries,
    made: FxHashMap<Pc, Block>,
    /// Blocks that have yet to be filled, with their first instruction.
    pending: Vec<(Block, Pc)>,
}

impl Blocks {
    pub(super) fn of(routine: &Routine, retries: Retries) -> Self {
        let mut arrivals = vec![Arrival::Never; routine.code.len()];
        let mut note = |arrival: Arrival, to: Pc| arrivals[to.index()] = arrivals[to.index()].max(arrival);
        for handler in &routine.handlers {
            note(Arrival::of(Pc(handler.end.0.saturating_sub(1)), handler.target), handler.target);
        }
        for (from, instruction) in routine.code.iter().enumerate() {
            let pc = Pc(from as u32);
            let mut goes_back = routine.handler_at(pc).is_some_and(|handler| handler.target <= pc);
            match retries.get(&pc) {
                Some(&target) => note(Arrival::Forwards, target),
                None => instruction.for_each_target(|target| {
                    note(Arrival::of(pc, target), target);
                    goes_back |= target <= pc;
                }),
            }
            // Falling out of the end of a loop leaves it too, so a block must start there.
            if goes_back && instruction.falls_through() {
                note(Arrival::Forwards, Pc(pc.0 + 1));
            }
        }
        Self { arrivals, retries, made: FxHashMap::default(), pending: Vec::new() }
    }

    pub fn is_target(&self, pc: Pc) -> bool {
        self.arrivals[pc.index()] != Arrival::Never
    }

    pub fn is_loop_header(&self, pc: Pc) -> bool {
        self.arrivals[pc.index()] == Arrival::Backwards
    }

    /// Whether the branch at `pc` is a retry, which its bracket takes itself.
    pub fn is_retry(&self, pc: Pc) -> bool {
        self.retries.contains_key(&pc)
    }

    /// Where the bracket at `pc` is tried again, if a retry follows it.
    pub fn retry_after(&self, pc: Pc) -> Option<Pc> {
        self.retries.get(&Pc(pc.0 + 1)).copied()
    }

    /// The block to go to for `target`.
    pub fn at(&mut self, code: &mut Emitter, target: Pc) -> Block {
        *self.made.entry(target).or_insert_with(|| {
            let block = code.create_block();
            self.pending.push((block, target));
            block
        })
    }

    /// Goes on in a block that has yet to be filled, if there is one, and gives its first instruction.
    pub fn start_next(&mut self, code: &mut Emitter) -> Option<Pc> {
        let (block, pc) = self.pending.pop()?;
        code.switch_to_block(block);
        Some(pc)
    }

    pub fn jump(&mut self, code: &mut Emitter, target: Pc) {
        let block = self.at(code, target);
        code.jump(block, &[]);
    }

    /// Goes to `targets[index]`, or to `otherwise` if there is no such entry.
    pub fn switch(&mut self, code: &mut Emitter, index: Value, targets: &[Pc], otherwise: Pc) {
        let mut edge = |target| {
            let block = self.at(code, target);
            code.func.dfg.block_call(block, &[])
        };
        let table = JumpTableData::new(edge(otherwise), &targets.iter().copied().map(edge).collect::<Vec<_>>());
        let table = code.create_jump_table(table);
        code.ins().br_table(index, table);
    }
}
