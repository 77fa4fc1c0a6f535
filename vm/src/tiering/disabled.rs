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

pub(crate) fn on_call(_: &Thread, _: RoutineId) -> Option<MachineCode> {
    None
}

pub(crate) fn on_back_edge(_: &Thread, _: impl FnOnce() -> Position) -> Option<MachineCode> {
    None
}
