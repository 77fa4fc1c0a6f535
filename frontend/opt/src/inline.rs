//! Inlines calls of routines.

use std::collections::VecDeque;
use std::mem::replace;

use svm_bytecode::RoutineId;
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, BlockId, Callee, Function, Inst, Loops, Op, Terminator};

use super::effort::Effort;
use super::splice::{MAX_DEPTH, Splice, Template};
use super::waves::Locations;

/// No larger than the call itself.
const TINY: usize = 4;
const SMALL: usize = 14;
/// For a call in a loop or in a recursion.
const HOT: usize = 60;
/// For the only call of a routine, which then needs no copy of its own, if it is in a loop.
pub(super) const SOLE: usize = 250;
/// How much routines that are not tiny may add to one function.
const MAX_GROWTH: usize = 2000;

/// A routine that may be inlined.
pub(super) struct Candidate<'a> {
    pub code: &'a Function,
    pub template: &'a Template,
    pub is_called_once: bool,
}

/// What the choice of calls depends on in the caller.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub effort: Effort,
    pub is_recursive: bool,
    pub is_called_once: bool,
}

impl Caller {
    /// A recursive routine may be offered to itself, and is then to be inlined only once.
    fn passes_loops_on(self) -> bool {
        self.effort == Effort::Thorough && !self.is_recursive
    }
}

/// A block whose calls are still to be judged.
#[derive(Clone, Copy)]
struct Place {
    block: BlockId,
    in_loop: bool,
    /// The length of the chain of inlined calls that brought the block here.
    depth: u32,
}

/// Gives the length of the longest chain of calls that it has inlined.
pub(super) fn inline_calls<'a>(
    function: &mut Function,
    caller: Caller,
    candidate: impl Fn(RoutineId) -> Option<Candidate<'a>>,
    locations: &mut Locations,
) -> u32 {
    let candidate = |inst: &Inst| match inst.op {
        Op::Call(Callee::Direct(routine)) => candidate(routine),
        _ => None,
    };
    let largest = if caller.effort == Effort::Quick { SMALL } else { SOLE };
    if function.insts().all(|inst| candidate(inst).is_none_or(|callee| callee.template.size > largest)) {
        return 0;
    }
    let (cfg, loops) = Loops::of(function);
    let mut blocks = cfg.order;
    // The innermost loops have the first claim on the budget.
    blocks.sort_by_key(|&block| std::cmp::Reverse(loops.depth(block)));
    let mut places: VecDeque<_> =
        blocks.into_iter().map(|block| Place { block, in_loop: loops.depth(block) > 0, depth: 0 }).collect();
    let (mut growth, mut depth) = (0, 0);
    while let Some(place @ Place { block: id, .. }) = places.pop_front() {
        if function[id].insts.iter().all(|inst| candidate(inst).is_none()) {
            continue;
        }
        let handler = function[id].handler;
        let open_block = || Block { handler, ..Block::new(Vec::new(), Terminator::Quit) };
        let original = replace(&mut function[id], open_block());
        let (is_cold, mut current) = (original.is_cold(), id);
        for inst in original.insts {
            let chosen = candidate(&inst).filter(|callee| {
                let size = callee.template.size;
                let limit = size_limit(caller, callee, place);
                size <= TINY || (!is_cold && size <= limit && growth + size <= MAX_GROWTH)
            });
            let Some(callee) = chosen else {
                function[current].insts.push(inst);
                continue;
            };
            growth += callee.template.size.saturating_sub(TINY);
            depth = depth.max(place.depth + callee.template.depth + 1);
            let after = function.add_block(open_block());
            let splice = Splice::new(function, callee.code, inst.at, handler, locations);
            connect(function, &splice, &callee, &inst, [replace(&mut current, after), after]);
            // The calls that a routine without a loop has kept were judged outside a loop, and are now in one.
            let nested = Place { depth: place.depth + callee.template.depth + 1, ..place };
            if place.in_loop && !callee.template.has_loop && caller.passes_loops_on() && nested.depth < MAX_DEPTH {
                places.extend(splice.blocks.iter().map(|&block| Place { block, ..nested }));
            }
        }
        (function[current].terminator, function[current].end_at) = (original.terminator, original.end_at);
    }
    ir::tidy(function);
    depth
}

fn size_limit(caller: Caller, callee: &Candidate, Place { block, in_loop, depth }: Place) -> usize {
    // A routine with a quick usual path must not become too large to inline by taking in its slow one.
    let is_moved = callee.is_called_once && (caller.is_called_once || block == BlockId::ENTRY);
    if caller.effort == Effort::Quick {
        if in_loop || (is_moved && !callee.template.has_loop) { SMALL } else { TINY }
    } else if in_loop {
        if callee.is_called_once && depth == 0 { SOLE } else { HOT }
    } else if callee.template.has_loop {
        // Its loop outweighs the call, and would only be optimised all over again.
        TINY
    } else if is_moved || caller.is_recursive {
        HOT
    } else {
        SMALL
    }
}

fn connect(function: &mut Function, splice: &Splice, callee: &Candidate, call: &Inst, [before, after]: [BlockId; 2]) {
    function[before]
        .insts
        .extend(splice.pass(&callee.code.params, &call.args).chain(splice.zero(&callee.template.zeroed)));
    function[before].terminator = Terminator::Jump(splice.blocks[0]);
    for &id in &splice.blocks {
        let block = &mut function[id];
        if let Terminator::Return(values) = &block.terminator {
            block.insts.extend(call.results.iter().zip(values).map(|(&result, &value)| Inst::copy(result, value)));
            block.terminator = Terminator::Jump(after);
        }
    }
}
