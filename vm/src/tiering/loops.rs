//! The loops of a routine, as its backward branches show them. A wrong guess costs only speed.

use std::collections::BTreeMap;

use svm_bytecode::{Pc, Routine};

use super::state::Progress;

#[derive(Clone, Copy, Debug)]
pub(crate) struct LoopSpan {
    pub header: Pc,
    /// The last instruction that can go back to the header.
    pub last: Pc,
}

impl LoopSpan {
    pub fn contains(self, pc: Pc) -> bool {
        (self.header..=self.last).contains(&pc)
    }

    pub(super) fn size(self) -> usize {
        self.last.index() - self.header.index() + 1
    }
}

pub(super) struct Loop {
    pub span: LoopSpan,
    /// The position in its table of the nearest loop around it.
    pub parent: Option<usize>,
    pub progress: Progress,
}

/// In order of their headers.
pub(super) struct Loops(Box<[Loop]>);

impl Loops {
    pub fn of(routine: &Routine) -> Self {
        let mut last_of_header = BTreeMap::new();
        for (index, instruction) in routine.code.iter().enumerate() {
            let pc = Pc(index as u32);
            let mut note = |target: Pc| last_of_header.extend((target <= pc).then_some((target, pc)));
            instruction.for_each_target(&mut note);
            routine.handler_at(pc).inspect(|handler| note(handler.target));
        }
        let mut loops: Vec<Loop> = Vec::new();
        for (header, last) in last_of_header {
            let mut around = std::iter::successors(loops.len().checked_sub(1), |&index| loops[index].parent);
            let parent = around.find(|&index| loops[index].span.contains(last));
            loops.push(Loop { span: LoopSpan { header, last }, parent, progress: Progress::default() });
        }
        Self(loops.into())
    }

    /// The loop at `header`, and then those around it.
    pub fn outwards_from(&self, header: Pc) -> impl Iterator<Item = &Loop> + Clone {
        let innermost = self.0.binary_search_by_key(&header, |it| it.span.header).ok();
        std::iter::successors(innermost, |&index| self.0[index].parent).map(|index| &self.0[index])
    }
}
