//! Finds which checks have a handler around them, in their own function or in one that calls it.

use rustc_hash::FxHashMap;
use svm_bytecode::RoutineId;
use svm_frontend_ir::{BlockId, Callee, Handler, Op, Program, Terminator};

use crate::check::typed::Check;

/// A set of checks.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Caught(u16);

impl Caught {
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn has(self, check: Check) -> bool {
        self.0 >> check as u16 & 1 == 1
    }

    pub fn with(self, check: Check) -> Self {
        Self(self.0 | 1 << check as u16)
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Default)]
pub(crate) struct Handlers {
    /// What each handler takes, together with those around it in its function.
    caught: FxHashMap<(RoutineId, BlockId), Caught>,
}

impl Handlers {
    /// `caught` includes what the handlers around this one take.
    pub fn add(&mut self, function: RoutineId, handler: Handler, caught: Caught) {
        self.caught.insert((function, handler.target), caught);
    }

    /// What is caught within `function`, for a block that has `handler`.
    pub fn under(&self, function: RoutineId, handler: Option<Handler>) -> Caught {
        handler.and_then(|handler| self.caught.get(&(function, handler.target))).copied().unwrap_or_default()
    }

    /// For each function, what the handlers of its callers can take.
    pub fn of_callers(&self, program: &Program) -> Vec<Caught> {
        let mut methods = vec![Vec::new(); program.selectors.len()];
        for method in program.classes.iter().flat_map(|class| &class.methods) {
            methods[method.selector.index()].push(method.routine);
        }
        // C may call back any routine that can be entered from outside.
        let called_back: Vec<RoutineId> =
            program.roots().filter(|&root| ![program.entry, program.initializer].contains(&Some(root))).collect();
        let mut caught = vec![Caught::default(); program.functions.len()];
        let mut pending: Vec<RoutineId> = self.caught.keys().map(|&(function, _)| function).collect();
        pending.sort_unstable();
        pending.dedup();
        while let Some(caller) = pending.pop() {
            for block in &program.functions[caller.index()].blocks {
                let here = caught[caller.index()].union(self.under(caller, block.handler));
                let resumed = if let Terminator::Resume { callee, .. } = block.terminator {
                    Some(Op::Call(callee))
                } else {
                    None
                };
                for op in block.insts.iter().map(|inst| inst.op).chain(resumed) {
                    let callees = match &op {
                        Op::Call(Callee::Direct(routine)) => std::slice::from_ref(routine),
                        Op::Call(Callee::Dispatch(selector)) | Op::StepIterator(selector) => &methods[selector.index()],
                        Op::CallForeign(_) => &called_back,
                        _ => &[][..],
                    };
                    for &callee in callees {
                        let before = caught[callee.index()];
                        caught[callee.index()] = before.union(here);
                        pending.extend((before.union(here) != before).then_some(callee));
                    }
                }
            }
        }
        caught
    }
}
