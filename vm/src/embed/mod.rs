//! The typed interface between a host and a module.
//!
//! | File | Holds |
//! | --- | --- |
//! | `lookup` | The search for an export that suits a Rust signature |
//! | `routine`, `items` | Calls of routines, and of iterators |
//! | `convert`, `cursor` | Which Rust types suit which source types, and how their values cross |
//! | `object` | The objects that a host holds |
//! | `functions`, `caller` | The host's own routines, and their calls back |
//! | `interrupt`, `output` | The host's control over a running call |
//!
//! Types are checked once, when an export is looked up or an import is bound. A call then only moves values.

mod caller;
mod convert;
mod cursor;
mod functions;
mod interrupt;
mod items;
mod lookup;
mod object;
mod output;
mod routine;

pub use self::caller::Caller;
pub use self::convert::{FromVm, IntoVm};
pub(crate) use self::functions::HostFunctions;
pub use self::interrupt::InterruptHandle;
pub(crate) use self::interrupt::Timer;
pub use self::items::Items;
pub use self::object::Object;
pub use self::output::MemoryOutput;
pub use self::routine::Routine;
use crate::error::RunError;
use crate::program::Module;
use crate::thread::{Thread, Unwinding};

/// Where a call can be made: a [`Vm`](crate::Vm), or the [`Caller`] of a host function.
#[expect(private_bounds, reason = "only this crate can implement it")]
pub trait Context: Enter {}

pub(crate) trait Enter {
    fn loaded(&self) -> &Module;

    /// Runs `action` as, or within, a thread of the program.
    fn enter<T: Send>(&mut self, action: impl FnOnce(&Thread) -> Result<T, Unwinding> + Send) -> Result<T, RunError>;
}
