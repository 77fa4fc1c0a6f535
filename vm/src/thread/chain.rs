//! Reads a chain of frames that a routine keeps in the heap, for the backtrace of a failure that leaves the routine.

use svm_bytecode::{Pc, RoutineId, Storage, Type};

use super::Thread;
use crate::backtrace::Position;
use crate::heap::{Object, holds_reference};

/// A hand-made chain may be a cycle.
const MOST_FRAMES: usize = 1 << 21;

impl Thread<'_> {
    /// Adds the frames that wait in `chain` to the backtrace, innermost first.
    #[cold]
    pub fn record_chain(&self, routine: RoutineId, chain: Option<Object>) {
        let first = self.waiting_frame(chain);
        let frames = std::iter::successors(first, |&(_, inner)| self.waiting_frame(inner));
        let pcs: Vec<Pc> = frames.take(MOST_FRAMES).map(|(pc, _)| pc).collect();
        pcs.into_iter().rev().for_each(|pc| self.record(Position { routine, pc }));
    }

    /// If `frame` is one that waits: where, and for which frame.
    fn waiting_frame(&self, frame: Option<Object>) -> Option<(Pc, Option<Object>)> {
        let frame = frame?;
        let [pc, inner, ..] = self.program().layout(frame.class()).fields[..] else { return None };
        if pc.storage != Storage::Full(Type::I32) || !holds_reference(inner.storage) {
            return None;
        }
        // SAFETY: the object has these two fields, and the second holds void or a live object.
        let (pc, inner) = unsafe {
            let [pc, inner] = [pc, inner].map(|field| frame.load(field.offset as usize, field.storage));
            (pc as u32, Object::from_cell(inner))
        };
        (pc != 0).then_some((Pc(pc), inner))
    }
}
