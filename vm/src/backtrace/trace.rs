//! Collects the frames that a failure passes, and turns them into calls of the source program.

use std::collections::VecDeque;

use svm_bytecode::{Location, Module, Pc, RoutineId};

use super::{Backtrace, BacktraceFrame, SourcePosition};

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
        let positions = self.innermost.iter().chain(&self.outermost);
        let mut calls = positions.flat_map(|&position| source_calls(module, position));
        let inner: Vec<Call> = calls.by_ref().take(Backtrace::SHOWN).collect();
        // A module may inline to any depth, so the middle is dropped as it comes, and before any name is copied.
        let (mut outer, mut gap) = (VecDeque::new(), None);
        for call in calls {
            if outer.len() == Backtrace::SHOWN {
                outer.pop_front();
                gap = Some(Backtrace::SHOWN);
            }
            outer.push_back(call);
        }
        Backtrace { frames: inner.into_iter().chain(outer).map(|call| call.frame(module)).collect(), gap }
    }
}

#[derive(Clone, Copy)]
enum Call<'m> {
    Located(&'m Location),
    /// In a module with no positions.
    Named(&'m str),
}

fn source_calls(module: &Module, position: Position) -> impl Iterator<Item = Call<'_>> {
    let (routine, locations) = (&module.routines[position.routine.index()], &module.debug.locations);
    // In a module with positions, a routine that has none is glue.
    let named = (locations.is_empty() && routine.locations.is_empty()).then_some(Call::Named(&routine.name));
    let innermost = routine.locations.get(position.pc.index()).copied().flatten();
    let chain = std::iter::successors(innermost, |id| locations[id.index()].inlined_at);
    named.into_iter().chain(chain.map(|id| Call::Located(&locations[id.index()])))
}

impl Call<'_> {
    fn frame(self, module: &Module) -> BacktraceFrame {
        match self {
            Call::Named(name) => BacktraceFrame { routine: name.to_owned(), position: None },
            Call::Located(&Location { file, line, column, routine, .. }) => BacktraceFrame {
                routine: module.debug.names[routine.index()].clone(),
                position: (line > 0).then(|| SourcePosition {
                    file: module.debug.files[file.index()].clone(),
                    line,
                    column,
                }),
            },
        }
    }
}
