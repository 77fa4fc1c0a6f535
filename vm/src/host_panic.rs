//! Keeps a panic in the host's own code from unwinding into the VM.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

/// Runs code of the host's, whose panic must not reach a compiled frame. Gives the panic's message instead.
pub(crate) fn contain_panic<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(code)).map_err(|payload| panic_message(&*payload).to_owned())
}

fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let owned = || payload.downcast_ref::<String>().map(String::as_str);
    payload.downcast_ref::<&str>().copied().or_else(owned).unwrap_or("no message")
}
