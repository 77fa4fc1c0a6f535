//! The state of translating one routine, on its own or inlined.
//!
//! Entering a nest of loops in the middle would make the outer ones irreducible, and Cranelift would not see them as
//! loops. So the code for a loop is made of several *copies*. The first runs only to the end of the present iteration
//! of the enclosing loop; the next has that loop whole, entered at its header, and runs to the end of the iteration of
//! the loop around that; and so on outwards. Only the blocks that a copy can reach are translated.

use std::collections::BTreeMap;

use cranelift_codegen::ir::Block;
use cranelift_frontend::{FunctionBuilder, Variable};
use rustc_hash::FxHashMap;
use svm_bytecode::{Pc, Reg, Routine, RoutineId};

use super::constants;
use crate::jit::{Request, abi};
use crate::load::Program;
use crate::thread::Position;

/// The loops further out than this are entered in the middle, which bounds the size of the code.
const MOST_COPIES: usize = 4;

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
    pub variables: Vec<Variable>,
    /// How many inlined calls lead here.
    pub depth: usize,
    /// Takes the results, if the routine is inlined.
    pub returned: Option<Block>,
    /// Where a failure leaves the routine, once the frame is in the backtrace.
    pub failed: Block,
    /// Reports a failed check. It takes the operands of `Helper::Trap`.
    pub trapped: Option<Block>,
    /// The instruction being translated, and its copy.
    pub pc: Pc,
    pub copy: usize,
    /// Blocks that have yet to be filled, with their copy and first instruction.
    pub pending: Vec<(Block, usize, Pc)>,
    /// The registers that are constant at each target.
    pub constants: FxHashMap<Pc, Vec<(Reg, i64)>>,
    arrivals: Vec<Arrival>,
    blocks: FxHashMap<(usize, Pc), Block>,
    /// The first and last instruction of each loop around the entry, innermost first.
    enclosing_loops: Vec<(Pc, Pc)>,
}

impl<'p> Activation<'p> {
    pub fn outermost(builder: &mut FunctionBuilder<'_>, program: &'p Program, request: Request) -> Self {
        let mut activation = Self::new(builder, program, request.routine());
        if let Some(header) = request.header() {
            activation.enclosing_loops = loops_around(activation.routine, header);
        }
        activation
    }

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
        let types = routine.signature.params.iter().chain(&routine.locals);
        let failed = builder.create_block();
        builder.set_cold_block(failed);
        Self {
            id,
            routine,
            variables: types.map(|&ty| builder.declare_var(abi::machine_type(ty))).collect(),
            depth: 0,
            returned: None,
            failed,
            trapped: None,
            pc: Pc(0),
            copy: 0,
            pending: Vec::new(),
            constants: constants::at_targets(routine, |pc| arrivals[pc.index()] != Arrival::Never),
            arrivals,
            blocks: FxHashMap::default(),
            enclosing_loops: Vec::new(),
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

    /// The block to go to for `target`, from the current copy.
    pub fn block_at(&mut self, builder: &mut FunctionBuilder<'_>, target: Pc) -> Block {
        let stays_inside = |&(header, last): &(Pc, Pc)| header < target && target <= last;
        let copy =
            self.copy + self.enclosing_loops[self.copy..].iter().take_while(|range| !stays_inside(range)).count();
        *self.blocks.entry((copy, target)).or_insert_with(|| {
            let block = builder.create_block();
            self.pending.push((block, copy, target));
            block
        })
    }
}

/// Takes each backward branch over `entry` for a loop. A wrong guess costs only speed.
fn loops_around(routine: &Routine, entry: Pc) -> Vec<(Pc, Pc)> {
    let mut last_of_header = BTreeMap::new();
    for (index, instruction) in routine.code.iter().enumerate().skip(entry.index()) {
        instruction.for_each_target(|target| {
            if target < entry {
                last_of_header.insert(target, Pc(index as u32));
            }
        });
    }
    last_of_header.into_iter().rev().take(MOST_COPIES).collect()
}
