//! Finds which registers hold a known integer, or are not void, where branches meet.
//!
//! Bytecode sets large constants before a loop, and checks references there, which suits the interpreter. Machine code
//! wants the constants as immediates and the checks not repeated, even if it is compiled for the loop alone.

use rustc_hash::FxHashMap;
use svm_bytecode::{Instruction, Pc, Reg, Routine};

use crate::program::type_in;

/// Knowing more than this at once is not worth the time.
const MOST_KNOWN: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Integer(i64),
    Object,
}

/// What is known at one point of a routine, oldest first.
#[derive(Clone, Default)]
pub(super) struct Known(Vec<(Reg, Content)>);

impl Known {
    pub fn integers(&self) -> impl Iterator<Item = (Reg, i64)> {
        self.0.iter().filter_map(|&(register, content)| match content {
            Content::Integer(bits) => Some((register, bits)),
            Content::Object => None,
        })
    }

    pub fn has_object(&self, register: Reg) -> bool {
        self.0.contains(&(register, Content::Object))
    }

    fn learn(&mut self, register: Reg, content: Content) {
        self.0.retain(|&(other, _)| other != register);
        self.0.drain(..(self.0.len() + 1).saturating_sub(MOST_KNOWN));
        self.0.push((register, content));
    }

    /// Moves on to after `instruction` has succeeded.
    pub fn pass(&mut self, routine: &Routine, instruction: &Instruction) {
        use Instruction as I;
        match *instruction {
            I::Require { src: object } | I::GetField { object, .. } | I::SetField { object, .. } => {
                self.learn(object, Content::Object);
            }
            I::GetElement { array, .. } | I::SetElement { array, .. } => self.learn(array, Content::Object),
            I::Dispatch { ref args, .. } => self.learn(args[0], Content::Object),
            _ => {}
        }
        let made = match *instruction {
            I::Const { dst, bits } if type_in(routine, dst).is_integer() => Some((dst, Content::Integer(bits))),
            I::New { dst } | I::NewArray { dst, .. } | I::Bytes { dst, .. } => Some((dst, Content::Object)),
            I::Move { dst, src } | I::Cast { dst, src } if self.has_object(src) => Some((dst, Content::Object)),
            _ => None,
        };
        instruction.for_each_write(|written| self.0.retain(|&(register, _)| register != written));
        made.into_iter().for_each(|(register, content)| self.learn(register, content));
    }
}

/// What is known at each position for which `is_target` holds.
pub(super) fn at_targets(routine: &Routine, is_target: impl Fn(Pc) -> bool) -> FxHashMap<Pc, Known> {
    let mut entries = FxHashMap::from_iter([(Pc(0), Known::default())]);
    let mut pending = std::collections::BTreeSet::from([Pc(0)]);
    while let Some(start) = pending.pop_first() {
        let mut known = entries[&start].clone();
        for pc in (start.0..).map(Pc) {
            let mut flow_into = |target: Pc, known: &Known| {
                if meet(&mut entries, target, known) {
                    pending.insert(target);
                }
            };
            if let Some(handler) = routine.handler_at(pc) {
                let others = known.0.iter().copied().filter(|&(register, _)| register != handler.exception);
                flow_into(handler.target, &Known(others.collect()));
            }
            let instruction = &routine.code[pc.index()];
            known.pass(routine, instruction);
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
    let Some(Known(entry)) = entries.get_mut(&target) else { return entries.insert(target, known.clone()).is_none() };
    let before = entry.len();
    entry.retain(|fact| known.0.contains(fact));
    entry.len() != before
}
