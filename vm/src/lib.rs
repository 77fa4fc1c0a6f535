//! The svm virtual machine: it verifies a bytecode module, interprets it, and compiles its hot routines with Cranelift.
//!
//! ```
//! use svm_bytecode::{Instruction, Module, Reg, Routine, RoutineId, Signature, Type};
//! use svm_vm::{Config, Vm};
//!
//! let main = Routine {
//!     signature: Signature { params: vec![], results: vec![Type::I32] },
//!     locals: vec![Type::I32],
//!     code: vec![Instruction::Const { dst: Reg(0), bits: 7 }, Instruction::Return { values: [Reg(0)].into() }],
//!     ..Routine::default()
//! };
//! let module = Module { routines: vec![main], entry: Some(RoutineId(0)), ..Module::default() };
//! assert_eq!(Vm::new(module, &Config::new())?.run()?, 7);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The heap and the threads offer things that only compiled code uses.
#![cfg_attr(not(feature = "jit"), allow(dead_code, unused_imports))]

#[cfg(not(all(unix, target_endian = "little", any(target_arch = "x86_64", target_arch = "aarch64"))))]
compile_error!("svm runs on Unix, on x86-64 and little-endian AArch64");

mod config;
mod error;
mod ffi;
mod heap;
mod interp;
#[cfg(feature = "jit")]
mod jit;
mod load;
mod native;
mod runtime;
mod sched;
mod stats;
mod sync;
mod thread;
#[cfg_attr(not(feature = "jit"), path = "tiering/disabled.rs")]
mod tiering;
mod topology;
mod vm;

pub use config::{Config, Tier};
pub use error::{Backtrace, BacktraceFrame, ErrorKind, LoadError, RunError, SourcePosition};
pub use stats::{ClusterStats, Stats};
pub use vm::Vm;
