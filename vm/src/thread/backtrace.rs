//! Collects the frames that a failure passes, and turns them into calls of the source program.

use std::collections::VecDeque;

use svm_bytecode::{Module, Pc, RoutineId};

use crate::{Backtrace, BacktraceFrame, SourcePosition};

/// The frames kept at each end. Some will be glue, which is not shown.
const KEPT: usize = 8 * Backtrace::SHOWN;

/// An instruction of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub routine: RoutineId,
    pub pc: Pc,
}

#[derive(Clone, Default)]
pub(crate) struct Trace {
    innermost: Vec<Position>,
    outermost: VecDeque<Position>,
}

impl Trace {
    #[inline]
    pub fn clear(&mut self) {
        self.innermost.clear();
        self.outermost.clear();
    }

    #[inline]
    pub fn push(&mut self, position: Position) {
        if self.innermost.len() < KEPT {
            self.innermost.push(position);
            return;
        }
        if self.outermost.len() == KEPT {
            self.outermost.pop_front();
        }
        self.outermost.push_back(position);
    }

    /// The cut is made in source calls, so that inlining does not change what is shown.
    pub fn resolve(&self, module: &Module) -> Backtrace {
        let mut frames = Vec::new();
        for &position in self.innermost.iter().chain(&self.outermost) {
            add_source_calls(module, position, &mut frames);
        }
        let mut backtrace = Backtrace::default();
        backtrace.append(Backtrace { frames, gap: None });
        backtrace
    }
}

fn add_source_calls(module: &Module, position: Position, frames: &mut Vec<BacktraceFrame>) {
    let (routine, debug) = (&module.routines[position.routine.index()], &module.debug);
    let Some(&(mut next)) = routine.locations.get(position.pc.index()) else {
        // In a module with positions, a routine that has none is glue.
        if debug.locations.is_empty() {
            frames.push(BacktraceFrame { routine: routine.name.clone(), position: None });
        }
        return;
    };
    while let Some(id) = next {
        let location = &debug.locations[id.index()];
        let file = debug.files[location.file.index()].clone();
        frames.push(BacktraceFrame {
            routine: debug.names[location.routine.index()].clone(),
            position: (location.line > 0).then_some(SourcePosition {
                file,
                line: location.line,
                column: location.column,
            }),
        });
        next = location.inlined_at;
    }
}
