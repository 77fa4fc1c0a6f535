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

// The lower floors offer things that only compiled code uses.
#![cfg_attr(not(feature = "jit"), allow(dead_code, unused_imports))]

#[cfg(not(all(unix, target_endian = "little", any(target_arch = "x86_64", target_arch = "aarch64"))))]
compile_error!("svm runs on Unix, on x86-64 and little-endian AArch64");

// The modules, floor by floor. Each uses only its own floor and those below, as `tests/floors.rs` checks.

// 1. Ground: plain data, and the system's limits.
mod address_space;
mod backtrace;
mod capability;
mod eager_condvar;
mod error;
mod host_panic;
mod long_double;
mod stats;
mod topology;

// 2. Memory: objects, the collector, and the protocol of locks.
mod heap;
mod sync;

// 3. The program, which never changes.
mod program;

// 4. The runtime: a running program's state and its threads.
mod runtime;
mod sched;
mod thread;

// 5. Services, which bind a module's imports.
mod ffi;
mod native;

// 6. The tiers, which run routines.
mod interp;
#[cfg(feature = "jit")]
mod jit;
mod tiering;

// 7. The host's interface.
mod config;
mod embed;
mod vm;

pub use svm_bytecode::Fault;

pub use backtrace::{Backtrace, BacktraceFrame, SourcePosition};
pub use capability::Capability;
pub use config::Config;
pub use embed::{Caller, Context, FromVm, InterruptHandle, IntoVm, Items, MemoryOutput, Object, Routine};
pub use error::{ErrorKind, LoadError, RunError};
pub use program::Module;
pub use stats::{ClusterStats, Profile, Stats};
pub use tiering::Tier;
pub use vm::Vm;
