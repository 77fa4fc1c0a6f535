//! Stands in for tiering when the VM is built without its compiler: nothing is ever compiled.

#[path = "exit.rs"]
mod exit;

use std::sync::Arc;

use svm_bytecode::{Pc, RoutineId};

pub(crate) use self::exit::LoopExit;
use crate::load::Program;
use crate::profile::Activity;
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

    pub unsafe fn run_loop(self, _: &Thread, _: *mut u64) -> Result<LoopExit, Unwinding> {
        match self {}
    }
}

pub(crate) fn on_call(thread: &Thread, routine: RoutineId) -> Result<Option<MachineCode>, Unwinding> {
    on_back_edge(thread, || Position { routine, pc: Pc(0) })
}

#[inline(always)]
pub(crate) fn on_back_edge(thread: &Thread, at: impl FnOnce() -> Position) -> Result<Option<MachineCode>, Unwinding> {
    if thread.sampler.tick() {
        std::hint::cold_path();
        thread.sampler.restart();
        thread.begin(Activity::at(&thread.program().module, at(), false));
        thread.poll()?;
    }
    Ok(None)
}
