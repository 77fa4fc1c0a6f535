//! How far one routine has got towards machine code. Running threads and the compiler thread both use it.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize};

use parking_lot::RwLock;
use svm_bytecode::Pc;

use crate::thread::{Thread, Unwinding};

/// Compiled code, and the stub that calls it from Rust.
#[derive(Clone, Copy)]
pub(crate) struct MachineCode {
    pub stub: usize,
    pub code: usize,
}

impl MachineCode {
    /// Runs the code on `cells`, and leaves its results there.
    ///
    /// # Safety
    /// The cells must be on the thread's stack. They must be the arguments of the routine, or for the code of a loop
    /// its frame, with room for its results.
    #[inline(always)]
    pub unsafe fn call(self, thread: &Thread, cells: *mut u64) -> Result<(), Unwinding> {
        type Stub = unsafe extern "C" fn(&Thread, *mut u64, usize) -> u32;
        thread.check_stack()?;
        // SAFETY: the compiler made the stub with this signature, and frees it only with the VM.
        let status = unsafe { std::mem::transmute::<usize, Stub>(self.stub)(thread, cells, self.code) };
        if status == 0 { Ok(()) } else { Err(Unwinding) }
    }
}

#[derive(Default)]
pub(crate) struct RoutineState {
    /// What compiled callers jump to: the routine's machine code, or until then a bridge to the interpreter.
    pub code: AtomicUsize,
    /// Set after `code`, once that is the real thing.
    stub: AtomicUsize,
    /// Interpreted calls, counted up to two.
    calls: AtomicU8,
    pub(super) heat: AtomicU32,
    is_claimed: AtomicBool,
    open_requests: AtomicU32,
    /// The loop headers for which code has been asked.
    loops: RwLock<Vec<(Pc, Option<MachineCode>)>>,
}

impl RoutineState {
    #[inline(always)]
    pub fn machine_code(&self) -> Option<MachineCode> {
        let stub = self.stub.load(Acquire);
        (stub != 0).then(|| MachineCode { stub, code: self.code.load(Relaxed) })
    }

    pub(super) fn loop_code(&self, header: Pc) -> Option<MachineCode> {
        self.loops.read().iter().find(|(pc, _)| *pc == header)?.1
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

    /// Counts a sample, and gives the new count.
    pub(super) fn warm_up(&self) -> u32 {
        let heat = self.heat.load(Relaxed).saturating_add(1);
        self.heat.store(heat, Relaxed);
        heat
    }

    pub(super) fn is_compiling(&self) -> bool {
        self.open_requests.load(Relaxed) > 0
    }

    pub(super) fn loop_count(&self) -> u32 {
        self.loops.read().len() as u32
    }

    /// True once: for the caller who must ask for the routine to be compiled.
    pub(super) fn claim_routine(&self) -> bool {
        let is_first = !self.is_claimed.load(Relaxed) && !self.is_claimed.swap(true, Relaxed);
        if is_first {
            self.open_requests.fetch_add(1, Relaxed);
        }
        is_first
    }

    /// The same for the loop at `header`.
    pub(super) fn claim_loop(&self, header: Pc) -> bool {
        let mut loops = self.loops.write();
        let is_first = loops.iter().all(|(pc, _)| *pc != header);
        if is_first {
            loops.push((header, None));
            self.open_requests.fetch_add(1, Relaxed);
        }
        is_first
    }

    /// Answers a claim: on the loop at `header`, or else on the routine. With no code, that stays interpreted.
    pub fn install(&self, header: Option<Pc>, machine_code: Option<MachineCode>) {
        match (header, machine_code) {
            (Some(header), _) => {
                self.loops.write().iter_mut().filter(|(pc, _)| *pc == header).for_each(|entry| entry.1 = machine_code);
            }
            (None, Some(MachineCode { stub, code })) => {
                self.code.store(code, Release);
                self.stub.store(stub, Release);
            }
            (None, None) => {}
        }
        self.open_requests.fetch_sub(1, Relaxed);
    }
}
