//! How far a routine and its loops have got towards machine code. Running threads and the compiler thread both use it.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize};

use svm_bytecode::{Pc, Routine};

use super::LoopExit;
use super::loops::Loops;
use crate::thread::{Thread, Unwinding};

/// Compiled code, and the stub that calls it from Rust.
#[derive(Clone, Copy)]
pub(crate) struct MachineCode {
    pub stub: usize,
    pub code: usize,
}

impl MachineCode {
    /// Calls a routine, and leaves its results in place of its arguments.
    ///
    /// # Safety
    /// `cells` must be on the thread's stack, hold the routine's arguments, and have room for its results.
    #[inline(always)]
    pub unsafe fn call(self, thread: &Thread, cells: *mut u64) -> Result<(), Unwinding> {
        // SAFETY: the caller vouches for the cells.
        if unsafe { self.enter(thread, cells) }? == 0 { Ok(()) } else { Err(Unwinding) }
    }

    /// Runs a loop from its header.
    ///
    /// # Safety
    /// `frame` must be the registers of a call of the loop's routine that has reached the header.
    #[inline(always)]
    pub unsafe fn run_loop(self, thread: &Thread, frame: *mut u64) -> Result<LoopExit, Unwinding> {
        // SAFETY: the caller vouches for the frame.
        let status = unsafe { self.enter(thread, frame) }?;
        // If the loop starts again, it would otherwise be interpreted until the next sample, which may be all of it.
        thread.sampler.watch_closely();
        Ok(LoopExit::from_status(status))
    }

    #[inline(always)]
    unsafe fn enter(self, thread: &Thread, cells: *mut u64) -> Result<u32, Unwinding> {
        type Stub = unsafe extern "C" fn(&Thread, *mut u64, usize) -> u32;
        thread.check_stack()?;
        // SAFETY: the compiler made the stub with this signature, and frees it only with the VM.
        Ok(unsafe { std::mem::transmute::<usize, Stub>(self.stub)(thread, cells, self.code) })
    }
}

/// The way of a routine, or of one loop, to machine code.
#[derive(Default)]
pub(super) struct Progress {
    /// The calls and backward branches that have been interpreted for want of it.
    heat: AtomicU32,
    is_requested: AtomicBool,
    pub machine_code: OnceLock<MachineCode>,
}

impl Progress {
    /// Gives the new heat.
    pub fn warm_up(&self, ticks: u32) -> u32 {
        let heat = self.heat.load(Relaxed).saturating_add(ticks);
        self.heat.store(heat, Relaxed);
        heat
    }

    pub fn is_requested(&self) -> bool {
        self.is_requested.load(Relaxed)
    }

    /// True once: for the caller who must ask for the code.
    pub fn claim(&self) -> bool {
        !self.is_requested() && !self.is_requested.swap(true, Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct RoutineState {
    /// What compiled callers jump to: the routine's machine code, or until then a bridge to the interpreter.
    pub code: AtomicUsize,
    pub(super) progress: Progress,
    /// Interpreted calls, counted up to two.
    calls: AtomicU8,
    /// For the routine and its loops.
    pub(super) open_requests: AtomicU32,
    loops: OnceLock<Loops>,
}

impl RoutineState {
    #[inline(always)]
    pub(super) fn machine_code(&self) -> Option<MachineCode> {
        self.progress.machine_code.get().copied()
    }

    pub(super) fn loops(&self, routine: &Routine) -> &Loops {
        self.loops.get_or_init(|| Loops::of(routine))
    }

    #[inline(always)]
    pub(super) fn count_call(&self) {
        let calls = self.calls.load(Relaxed);
        if calls < 2 {
            self.calls.store(calls + 1, Relaxed);
        }
    }

    pub(super) fn is_called_repeatedly(&self) -> bool {
        self.calls.load(Relaxed) >= 2
    }

    /// Answers a request: for the loop at `header`, or else for the routine. With no code, that stays interpreted.
    pub fn install(&self, header: Option<Pc>, machine_code: Option<MachineCode>) {
        let progress = match header {
            Some(header) => {
                self.loops.get().and_then(|loops| loops.outwards_from(header).next()).map(|it| &it.progress)
            }
            None => Some(&self.progress),
        };
        if let Some((progress, machine_code)) = progress.zip(machine_code) {
            if header.is_none() {
                self.code.store(machine_code.code, Release);
            }
            progress.machine_code.get_or_init(|| machine_code);
        }
        self.open_requests.fetch_sub(1, Relaxed);
    }
}
