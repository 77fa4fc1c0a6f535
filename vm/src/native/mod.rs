//! Natives: the routines that the VM supplies because bytecode cannot express them.
//!
//! A native is a plain Rust function, listed with a line of description in its file's `NATIVES` table; `objects` is a
//! short example. It takes a [`Context`] and then any of the parameter types in `values`, and gives a
//! [`NativeResult`]. A module can call it with any values of those types, so it must check them itself.

mod big_integer;
mod channel;
mod clock;
mod definition;
mod files;
mod float_parse;
mod float_text;
mod host;
#[cfg(test)]
mod listing;
mod maths;
mod memory;
mod objects;
mod packed;
mod parallel;
mod process;
mod stream;
mod stream_table;
mod streams;
mod values;

use svm_bytecode::{NativeId, NativeImport};

pub(crate) use self::channel::HostStream;
pub(crate) use self::definition::{Body, Context, Native, NativeResult};
pub(crate) use self::host::Host;
use self::values::Cells;
use crate::LoadError;
use crate::load::Layout;
use crate::thread::{Thread, Unwinding};

const TABLES: &[&[Native]] = &[
    big_integer::NATIVES,
    clock::NATIVES,
    files::NATIVES,
    float_parse::NATIVES,
    float_text::NATIVES,
    maths::DIRECT_NATIVES,
    maths::NATIVES,
    memory::NATIVES,
    objects::NATIVES,
    process::NATIVES,
    streams::NATIVES,
];

fn all() -> impl Iterator<Item = &'static Native> {
    TABLES.iter().chain(parallel::TABLES).copied().flatten()
}

/// Whether a module that has this import must run under the scheduler.
pub(crate) fn needs_scheduler(import: &NativeImport) -> bool {
    parallel::TABLES.iter().copied().flatten().any(|native| native.name == import.name)
}

/// Whether a module that has this import must be trusted as one that calls C.
pub(crate) fn needs_c(import: &NativeImport) -> bool {
    memory::NATIVES.iter().any(|native| native.name == import.name)
}

/// Finds the native that `import` names, and checks its signature.
pub(crate) fn bind(import: &NativeImport, layouts: &[Layout]) -> Result<&'static Native, LoadError> {
    let name = || import.name.clone();
    let native = all().find(|native| native.name == import.name).ok_or_else(|| LoadError::UnknownNative(name()))?;
    let shape = native.shape();
    if shape.admits(&import.signature, layouts) {
        Ok(native)
    } else {
        Err(LoadError::NativeSignature { name: name(), expected: shape.to_string() })
    }
}

/// Calls a native with the arguments in `cells`, and leaves its results there.
///
/// # Safety
/// `cells` must be on the thread's stack, hold arguments of the import's types, and have room for its results.
pub(crate) unsafe fn call(thread: &Thread, id: NativeId, cells: *mut u64) -> Result<(), Unwinding> {
    let program = thread.program();
    let results = &program.module.natives[id.index()].signature.results;
    // SAFETY: the caller vouches for the cells, and `bind` has matched the import's types with the native's.
    unsafe {
        let float = |index| f64::from_bits(cells.add(index).read());
        match program.natives[id.index()].body {
            Body::General { run, .. } => return run(&Context::new(thread), Cells::new(thread, cells, results)),
            Body::Unary(function) => cells.write(function(float(0)).to_bits()),
            Body::Binary(function) => cells.write(function(float(0), float(1)).to_bits()),
        }
    }
    Ok(())
}
