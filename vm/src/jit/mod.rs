//! The compiled tier.
//!
//! `background` owns the compiler thread, and `compiler` turns each request into installed code. `translate` makes
//! Cranelift IR from bytecode; it gets addresses and stubs from `linker`, and leaves slow paths to `helpers`.
//! `instance` is all that they see of a VM, and `abi` says how compiled routines call one another. `foreign` writes the
//! code between a module and C. Guards fall back to ordinary dispatch, so code is never discarded.

mod abi;
mod background;
mod compiler;
mod foreign;
mod helpers;
mod instance;
mod linker;
mod stubs;
mod translate;

pub(crate) use self::background::Background;
pub(crate) use self::foreign::new_glue;
pub(crate) use self::instance::Instance;
use crate::tiering::Request;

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
