//! The svm virtual machine: it verifies a bytecode module, interprets it, and compiles its hot routines with Cranelift.
//!
//! ```
//! use svm_frontend::{Options, Source, compile};
//! use svm_vm::{Config, Object, Vm};
//!
//! let source = "
//!     external class HOST is rate:FLTD; end;
//!     class ACCOUNT is
//!         attr balance:FLTD;
//!         create(opening:FLTD):SAME is res ::= new; res.balance := opening; return res end;
//!         years!(once n:INT):FLTD is loop n.times!; balance := balance * HOST::rate; yield balance end end;
//!     end";
//! let mut options = Options::default();
//! options.library = true;
//! let library = compile(&[Source::new("account.sa", source)], &options)?.module;
//!
//! let config = Config::new().max_heap(16 << 20).function("HOST::rate", |()| Ok(1.5));
//! let mut vm = Vm::new(library, &config)?;
//! let account: Object = vm.call("ACCOUNT::create", 100.0)?;
//! let balances: Vec<f64> = account.iterate(&mut vm, "years!", 2)?.collect::<Result<_, _>>()?;
//! assert_eq!(balances, [150.0, 225.0]);
//! assert_eq!(account.call::<f64>(&mut vm, "balance", ())?, 225.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A host that loads `.sbc` files, with [`Module::from_bytes`], needs no compiler. [`Config`] has the limits and the
//! capabilities, [`IntoVm`] the types that cross, and [`Module::routine`] the fast way to call. Safe use of this crate
//! cannot corrupt the host, whatever the module holds, unless [`Capability::ForeignCalls`] or
//! [`Capability::Processes`] is granted.

// The heap and the threads offer things that only compiled code uses.
#![cfg_attr(not(feature = "jit"), allow(dead_code, unused_imports))]

#[cfg(not(all(unix, target_endian = "little", any(target_arch = "x86_64", target_arch = "aarch64"))))]
compile_error!("svm runs on Unix, on x86-64 and little-endian AArch64");

mod address_space;
mod config;
mod eager_condvar;
mod embed;
mod error;
mod ffi;
mod heap;
mod interp;
#[cfg(feature = "jit")]
mod jit;
mod load;
mod native;
mod profile;
mod runtime;
mod sched;
mod stats;
mod sync;
mod thread;
#[cfg_attr(not(feature = "jit"), path = "tiering/disabled.rs")]
mod tiering;
mod topology;
mod vm;

pub use svm_bytecode::Fault;

pub use config::{Capability, Config, Tier};
pub use embed::{Caller, Context, FromVm, InterruptHandle, IntoVm, Items, MemoryOutput, Module, Object, Routine};
pub use error::{Backtrace, BacktraceFrame, ErrorKind, LoadError, RunError, SourcePosition};
pub use profile::Profile;
pub use stats::{ClusterStats, Stats};
pub use vm::Vm;
