//! Decides what to compile, and when the interpreter hands over to it.
//!
//! The interpreter counts its calls and backward branches on the thread, and samples one in every few hundred. That
//! costs less than a counter for each routine, and threads share nothing that they write often.

mod compiler;
mod exit;
mod loops;
mod state;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use svm_bytecode::{Pc, Routine, RoutineId};

pub(crate) use self::compiler::{Compiler, Request};
pub(crate) use self::exit::LoopExit;
use self::loops::Loop;
pub(crate) use self::loops::LoopSpan;
use self::state::Progress;
pub(crate) use self::state::{MachineCode, RoutineState};
use crate::backtrace::Position;
use crate::runtime::Activity;
use crate::stats::Stats;
use crate::thread::{Thread, Unwinding};

/// The calls and backward branches that make code hot. More of it takes longer to compile, and must be hotter.
const HOT: usize = 3000;
const HOT_PER_INSTRUCTION: usize = 20;
/// In instructions.
const SMALL_ROUTINE: usize = 300;
/// Register allocation can be quadratic, so in every tier a larger routine has to earn its compilation.
const HUGE_ROUTINE: usize = 5000;

/// A sample also polls, which may end the thread.
type Choice = Result<Option<MachineCode>, Unwinding>;

/// Which engine runs a routine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Interpret, and compile hot routines and loops in the background.
    #[default]
    Auto,
    /// Only interpret. Without the `jit` feature, every tier means this.
    Interp,
    /// Compile each routine before its first call, unless it has more than 5,000 instructions.
    Jit,
    /// Interpret each routine up to its first backward branch, and finish it in compiled code. For testing svm.
    #[doc(hidden)]
    Osr,
}

pub(crate) struct Tiering {
    pub tier: Tier,
    /// By routine. The compiler has them too.
    pub states: Arc<[RoutineState]>,
    /// With none, everything is interpreted.
    pub compiler: Option<Box<dyn Compiler>>,
}

impl Tiering {
    pub fn report(&self, stats: &mut Stats) {
        if let Some(compiler) = &self.compiler {
            compiler.report(stats);
        }
    }

    /// The machine code to run for a call of `routine`, if it is not to be interpreted.
    #[inline(always)]
    pub fn on_call(&self, thread: &Thread, routine: RoutineId) -> Choice {
        let state = &self.states[routine.index()];
        if let Some(machine_code) = state.machine_code() {
            return Ok(Some(machine_code));
        }
        state.count_call();
        if thread.sampler.tick() { self.sample_call(thread, routine) } else { Ok(None) }
    }

    /// The machine code for the loop whose header a backward branch has just reached.
    #[inline(always)]
    pub fn on_back_edge(&self, thread: &Thread, header: impl FnOnce() -> Position) -> Choice {
        if thread.sampler.tick() { self.sample_loop(thread, header()) } else { Ok(None) }
    }

    #[cold]
    fn sample_call(&self, thread: &Thread, routine: RoutineId) -> Choice {
        let Some(sample) = self.sample(thread, Position { routine, pc: Pc(0) })? else { return Ok(None) };
        let (progress, request) = (&sample.state.progress, Request::Routine(routine));
        match sample.tier {
            Tier::Auto => sample.warm_up(progress, sample.routine.code.len(), request),
            Tier::Jit => sample.compile_now(progress, request),
            _ => {}
        }
        Ok(sample.state.machine_code())
    }

    #[cold]
    fn sample_loop(&self, thread: &Thread, header @ Position { routine, pc }: Position) -> Choice {
        let Some(sample) = self.sample(thread, header)? else { return Ok(None) };
        let loops = || sample.state.loops(sample.routine).outwards_from(pc);
        let compile_now = |it: &Loop| sample.compile_now(&it.progress, Request::Loop(routine, it.span));
        match sample.tier {
            Tier::Auto => sample.warm_up_loops(loops()),
            Tier::Osr => loops().take(1).for_each(compile_now),
            _ => return Ok(None),
        }
        Ok(loops().next().and_then(|it| it.progress.machine_code.get().copied()))
    }

    /// Polls and tells the profiler. Gives what there is to decide on, if there is a compiler.
    fn sample<'a>(&'a self, thread: &'a Thread, position: Position) -> Result<Option<Sample<'a>>, Unwinding> {
        let ticks = thread.sampler.restart();
        thread.poll()?;
        let (program, id) = (thread.program(), position.routine);
        if program.mode.profiles {
            thread.begin(Activity::at(&program.module, position, false));
        }
        let Some(compiler) = self.compiler.as_deref() else { return Ok(None) };
        let (routine, state) = (program.routine(id), &self.states[id.index()]);
        let is_eager = matches!(self.tier, Tier::Jit | Tier::Osr);
        if is_eager {
            thread.sampler.watch_closely();
        }
        // The workers may have every core, and the compiler will speed them up more than their own work can.
        if thread.runtime.topology.workers() > 1 && state.open_requests.load(Relaxed) > 0 {
            compiler.make_way();
        }
        let tier = if is_eager && routine.code.len() > HUGE_ROUTINE { Tier::Auto } else { self.tier };
        Ok(Some(Sample { thread, compiler, tier, ticks, id, routine, state }))
    }
}

struct Sample<'a> {
    thread: &'a Thread<'a>,
    compiler: &'a dyn Compiler,
    tier: Tier,
    /// The calls and backward branches that this sample stands for.
    ticks: u32,
    id: RoutineId,
    routine: &'a Routine,
    state: &'a RoutineState,
}

impl<'a> Sample<'a> {
    /// Blames the innermost of `loops` that has no code yet. So a nest is compiled from the inside, for as long as
    /// what is left to the interpreter matters.
    fn warm_up_loops(&self, mut loops: impl Iterator<Item = &'a Loop> + Clone) {
        let has_code = |it: &Loop| it.progress.machine_code.get().is_some();
        // Code for an outer loop can be entered only at its header, which a sample would hardly ever hit.
        if loops.clone().skip(1).any(has_code) {
            self.thread.sampler.watch_closely();
        }
        let (state, size) = (self.state, self.routine.code.len());
        if state.open_requests.load(Relaxed) > 0 {
            return;
        }
        let is_candidate = state.is_called_repeatedly() && !state.progress.is_requested();
        // A routine that is called again and again will soon reach its machine code through a call. If it is small, or
        // little more than the loop, then compiling the loop first would only double the work.
        let is_small_part = |it: &&Loop| size > SMALL_ROUTINE && it.span.size() < size / 4 * 3;
        match loops.find(|&it| !has_code(it)).filter(|it| !is_candidate || is_small_part(it)) {
            Some(it) => self.warm_up(&it.progress, it.span.size(), Request::Loop(self.id, it.span)),
            None if is_candidate => self.warm_up(&state.progress, size, Request::Routine(self.id)),
            None => {}
        }
    }

    fn warm_up(&self, progress: &Progress, size: usize, request: Request) {
        if progress.warm_up(self.ticks) as usize >= HOT + HOT_PER_INSTRUCTION * size && self.claim(progress) {
            tracing::debug!(target: "svm::tier", routine = self.routine.name, ?request, "hot");
            self.compiler.submit(request);
        }
    }

    fn compile_now(&self, progress: &Progress, request: Request) {
        if self.claim(progress) {
            self.thread.begin(Activity::COMPILING);
            self.compiler.submit_and_wait(request);
        }
    }

    fn claim(&self, progress: &Progress) -> bool {
        progress.claim().then(|| self.state.open_requests.fetch_add(1, Relaxed)).is_some()
    }
}
