//! Stands in for tiering when the VM is built without its compiler: nothing is ever compiled.

use std::sync::Arc;

use svm_bytecode::RoutineId;

use crate::load::Program;
use crate::thread::{Position, Thread, Unwinding};
use crate::{Stats, Tier};

pub(crate) struct Tiering;

#[derive(Default)]
pub(crate) struct RoutineState;

#[derive(Clone, Copy)]
pub(crate) enum MachineCode {}

impl Tiering {
    pub fn new(_: Tier, _: &Arc<Program>) -> Self {
        Self
    }

    pub fn report(&self, _: &mut Stats) {}
}

impl MachineCode {
    pub unsafe fn call(self, _: &Thread, _: *mut u64) -> Result<(), Unwinding> {
        match self {}
    }
}

pub(crate) fn on_call(thread: &Thread, _: RoutineId) -> Result<Option<MachineCode>, Unwinding> {
    poll_now_and_then(thread)
}

pub(crate) fn on_back_edge(thread: &Thread, _: impl FnOnce() -> Position) -> Result<Option<MachineCode>, Unwinding> {
    poll_now_and_then(thread)
}

#[inline(always)]
fn poll_now_and_then(thread: &Thread) -> Result<Option<MachineCode>, Unwinding> {
    if thread.tick() { thread.poll().map(|()| None) } else { Ok(None) }
}
