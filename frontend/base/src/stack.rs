//! The stack that compilers run on.

use std::{panic, thread};

use crate::diagnostics::{Diagnostic, Diagnostics};

/// Runs `work` on a stack that holds the recursion over the deepest syntax that the parsers accept.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Diagnostics> + Send) -> Result<T, Diagnostics> {
    // Only the pages that are touched take memory.
    const STACK_SIZE: usize = 256 << 20;
    thread::scope(|scope| match thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work) {
        Ok(compiler) => compiler.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
        Err(error) => Err(Diagnostic::general(format!("cannot start the compiler's thread: {error}")).into()),
    })
}
