//! The compiled tier.
//!
//! `background` owns the compiler thread, and `compiler` turns each request into installed code. `translate` makes
//! Cranelift IR from bytecode; it gets addresses and stubs from `linker`, and leaves slow paths to `helpers`.
//! `abi` says how compiled routines call one another. Guards fall back to ordinary dispatch, so code is never discarded.

mod abi;
mod background;
mod compiler;
pub(crate) mod foreign;
mod helpers;
mod linker;
mod stubs;
mod translate;

use svm_bytecode::{Pc, RoutineId};

pub(crate) use self::background::Background;
use crate::tiering::LoopSpan;

/// Something to compile.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Request {
    Routine(RoutineId),
    /// One loop, for a call that is being interpreted.
    Loop(RoutineId, LoopSpan),
}

impl Request {
    fn routine(self) -> RoutineId {
        match self {
            Request::Routine(routine) | Request::Loop(routine, _) => routine,
        }
    }

    fn header(self) -> Option<Pc> {
        match self {
            Request::Routine(_) => None,
            Request::Loop(_, span) => Some(span.header),
        }
    }
}

/// Why there is no machine code. The interpreter carries on, so no program sees this.
#[derive(Debug, thiserror::Error)]
enum CompileError {
    #[error("this machine cannot run compiled code: {0}")]
    Unsupported(String),
    #[error(transparent)]
    Cranelift(#[from] Box<cranelift_module::ModuleError>),
    #[error("a frame of {0} bytes is larger than the stack's reserve allows")]
    FrameTooLarge(usize),
    #[error("the tables of methods and class sets have reached their limit")]
    NoRoomForTable,
}

impl From<cranelift_module::ModuleError> for CompileError {
    fn from(error: cranelift_module::ModuleError) -> Self {
        Box::new(error).into()
    }
}
