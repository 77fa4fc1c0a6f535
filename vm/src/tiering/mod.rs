//! Decides what to compile, and when the interpreter hands over to it.
//!
//! The interpreter counts its calls and backward branches on the thread, and samples one in every few hundred. That
//! costs less than a counter for each routine, and threads share nothing that they write often.

mod state;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use svm_bytecode::RoutineId;

pub(crate) use self::state::{MachineCode, RoutineState};
use crate::jit::{Background, Request};
use crate::load::Program;
use crate::thread::{Position, Thread, Unwinding};
use crate::{Stats, Tier};

/// The samples that make a routine hot.
const HOT: u32 = 16;
/// The further samples that justify compiling a routine once more for another loop: about the time that takes.
const STILL_HOT: u32 = 256;

/// A sample also polls, which may end the thread.
type Choice = Result<Option<MachineCode>, Unwinding>;

pub(crate) struct Tiering {
    tier: Tier,
    compiler: Background,
}

impl Tiering {
    pub fn new(tier: Tier, program: &Arc<Program>) -> Self {
        Self { tier, compiler: Background::new(Arc::clone(program)) }
    }

    pub fn report(&self, stats: &mut Stats) {
        self.compiler.report(stats);
    }
}

/// The machine code to run for a call of `routine`, if it is not to be interpreted.
#[inline(always)]
pub(crate) fn on_call(thread: &Thread, routine: RoutineId) -> Choice {
    let state = &thread.program().routines[routine.index()].tiering;
    if let Some(machine_code) = state.machine_code() {
        return Ok(Some(machine_code));
    }
    state.count_call();
    if thread.tick() { thread.poll().map(|()| sample_call(thread, routine)) } else { Ok(None) }
}

/// The machine code to finish the running call in, from the loop header that a backward branch has just reached.
#[inline(always)]
pub(crate) fn on_back_edge(thread: &Thread, header: impl FnOnce() -> Position) -> Choice {
    if thread.tick() { thread.poll().map(|()| sample_loop(thread, header())) } else { Ok(None) }
}

#[cold]
fn sample_call(thread: &Thread, routine: RoutineId) -> Option<MachineCode> {
    let (Tiering { tier, compiler }, state) = start_sample(thread, routine);
    match tier {
        Tier::Auto if state.warm_up() >= HOT && state.claim_routine() => compiler.submit(Request::Routine(routine)),
        Tier::Jit if state.claim_routine() => compiler.submit_and_wait(Request::Routine(routine)),
        _ => {}
    }
    state.machine_code()
}

#[cold]
fn sample_loop(thread: &Thread, header: Position) -> Option<MachineCode> {
    let (Tiering { tier, compiler }, state) = start_sample(thread, header.routine);
    if let Some(machine_code) = state.loop_code(header.pc) {
        state.heat.store(HOT, Relaxed);
        return Some(machine_code);
    }
    match tier {
        Tier::Auto if !state.is_compiling() => {
            let heat = state.warm_up();
            // A routine that is called again and again will soon reach its machine code through a call.
            if heat >= HOT && state.is_called_repeatedly() && state.claim_routine() {
                compiler.submit(Request::Routine(header.routine));
            } else if heat >= HOT + STILL_HOT * state.loop_count() && state.claim_loop(header.pc) {
                state.heat.store(0, Relaxed);
                compiler.submit(Request::Loop(header));
            }
        }
        Tier::Osr if state.claim_loop(header.pc) => compiler.submit_and_wait(Request::Loop(header)),
        _ => {}
    }
    state.loop_code(header.pc)
}

fn start_sample<'a>(thread: &'a Thread, routine: RoutineId) -> (&'a Tiering, &'a RoutineState) {
    let tiering = &thread.runtime.tiering;
    if matches!(tiering.tier, Tier::Jit | Tier::Osr) {
        thread.ticks_left.set(1);
    }
    (tiering, &thread.program().routines[routine.index()].tiering)
}
