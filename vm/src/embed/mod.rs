//! The typed interface between a host and a module.
//!
//! | File | Holds |
//! | --- | --- |
//! | `module`, `lookup` | A verified module, and the search for an export that suits a Rust signature |
//! | `routine`, `items` | Calls of routines, and of iterators |
//! | `convert`, `cells` | Which Rust types suit which source types, and how their values cross |
//! | `object` | The handles that keep objects alive |
//! | `functions`, `caller` | The host's own routines, and their calls back |
//! | `interrupt`, `limits`, `output` | The host's control over a running call |
//!
//! Types are checked once, when an export is looked up or an import is bound. A call then only moves values.

mod caller;
mod cells;
mod convert;
mod functions;
mod interrupt;
mod items;
mod limits;
mod lookup;
mod module;
mod object;
mod output;
mod routine;

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

pub use self::caller::Caller;
pub use self::convert::{FromVm, IntoVm};
pub(crate) use self::functions::{BoundFunction, HostFunctions};
pub use self::interrupt::InterruptHandle;
pub(crate) use self::interrupt::{Interruption, Timer};
pub use self::items::Items;
pub(crate) use self::limits::Limits;
pub use self::module::Module;
pub(crate) use self::object::Handles;
pub use self::object::Object;
pub use self::output::MemoryOutput;
pub use self::routine::Routine;
use crate::RunError;
use crate::thread::{Thread, Unwinding};

/// The bytes of stack that the host's own code can count on when the VM calls it. A Rust thread starts with as many.
pub(crate) const HOST_STACK: usize = 2 << 20;

/// Where a call can be made: a [`Vm`](crate::Vm), or the [`Caller`] of a host function.
#[expect(private_bounds, reason = "only this crate can implement it")]
pub trait Context: Enter {}

pub(crate) trait Enter {
    fn loaded(&self) -> &Module;

    /// Runs `job` as, or within, a thread of the program.
    fn enter<T: Send>(&mut self, job: impl FnOnce(&Thread) -> Result<T, Unwinding> + Send) -> Result<T, RunError>;
}

/// Runs code of the host's, whose panic must not reach a compiled frame. Gives the panic's message instead.
pub(crate) fn contain_panic<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(code)).map_err(|payload| panic_message(&*payload).to_owned())
}

fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let owned = || payload.downcast_ref::<String>().map(String::as_str);
    payload.downcast_ref::<&str>().copied().or_else(owned).unwrap_or("no message")
}
