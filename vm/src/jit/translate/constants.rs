//! Finds the integer registers that hold a known constant where branches meet.
//!
//! Bytecode sets large constants before a loop, which suits the interpreter. Machine code wants them as immediates, and
//! a division by one as a multiplication, so each block is told what is known on entering it.

use rustc_hash::FxHashMap;
use svm_bytecode::{Instruction, Pc, Reg, Routine};

use crate::load::type_in;

/// Knowing more than this at once is not worth the time.
const MOST_KNOWN: usize = 16;

type Known = Vec<(Reg, i64)>;

/// What is known at each position for which `is_target` holds.
pub(super) fn at_targets(routine: &Routine, is_target: impl Fn(Pc) -> bool) -> FxHashMap<Pc, Known> {
    let mut entries = FxHashMap::from_iter([(Pc(0), Known::new())]);
    let mut pending = vec![Pc(0)];
    while let Some(start) = pending.pop() {
        let mut known = entries[&start].clone();
        for pc in (start.0..).map(Pc) {
            let mut flow_into = |target: Pc, known: &Known| {
                if meet(&mut entries, target, known) {
                    pending.push(target);
                }
            };
            if let Some(handler) = routine.handler_at(pc) {
                flow_into(handler.target, &known);
            }
            let instruction = &routine.code[pc.index()];
            instruction.for_each_write(|written| known.retain(|&(register, _)| register != written));
            if let &Instruction::Const { dst, bits } = instruction
                && type_in(routine, dst).is_integer()
            {
                known.drain(..(known.len() + 1).saturating_sub(MOST_KNOWN));
                known.push((dst, bits));
            }
            instruction.for_each_target(|target| flow_into(target, &known));
            if !instruction.falls_through() {
                break;
            }
            if is_target(Pc(pc.0 + 1)) {
                flow_into(Pc(pc.0 + 1), &known);
                break;
            }
        }
    }
    entries
}

/// Keeps at `target` only what also holds along one more edge. Tells whether that has changed anything.
fn meet(entries: &mut FxHashMap<Pc, Known>, target: Pc, known: &Known) -> bool {
    let Some(entry) = entries.get_mut(&target) else { return entries.insert(target, known.clone()).is_none() };
    let before = entry.len();
    entry.retain(|fact| known.contains(fact));
    entry.len() != before
}
