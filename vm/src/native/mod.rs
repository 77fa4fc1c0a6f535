//! Natives: the routines that the VM supplies because bytecode cannot express them.
//!
//! A native is a plain Rust function, listed with a line of description in its file's `NATIVES` table; `objects` is a
//! short example. It takes the [`Thread`], or the [`Host`] if it is slow, and then any of the parameter types in
//! `values`. It gives a [`NativeResult`]. A module can call it with any values of those types, so it must check them.

mod big_integer;
mod byte_search;
mod clock;
mod definition;
mod floats;
mod host;
mod io;
#[cfg(test)]
mod listing;
mod maths;
mod memory;
mod objects;
mod packed;
mod parallel;
mod process;
mod values;

use svm_bytecode::{NativeId, NativeImport};

pub(crate) use self::definition::{Body, Native, NativeResult};
pub(crate) use self::host::{Host, HostSettings};
pub(crate) use self::io::HostStream;
use self::values::NativeFrame;
use crate::error::LoadError;
use crate::heap::Layout;
use crate::program::Program;
use crate::thread::{Thread, Unwinding};

const TABLES: &[&[Native]] = &[
    big_integer::NATIVES,
    byte_search::NATIVES,
    clock::NATIVES,
    io::files::NATIVES,
    floats::digits::NATIVES,
    floats::parse::NATIVES,
    floats::text::NATIVES,
    maths::DIRECT_NATIVES,
    maths::NATIVES,
    memory::NATIVES,
    objects::NATIVES,
    process::NATIVES,
    io::streams::NATIVES,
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

/// The natives that one module imports.
pub(crate) struct Bindings(Box<[&'static Native]>);

impl Bindings {
    /// Finds each native, and checks its signature.
    pub fn of(program: &Program) -> Result<Self, LoadError> {
        program.module.natives.iter().map(|import| bind(import, &program.layouts)).collect::<Result<_, _>>().map(Self)
    }
}

fn bind(import: &NativeImport, layouts: &[Layout]) -> Result<&'static Native, LoadError> {
    let name = || import.name.clone();
    let native = all().find(|native| native.name == import.name).ok_or_else(|| LoadError::UnknownNative(name()))?;
    let shape = native.shape();
    if shape.admits(&import.signature, layouts) {
        Ok(native)
    } else {
        Err(LoadError::NativeSignature { name: name(), expected: shape.to_string() })
    }
}

/// The natives of one VM, and the world that they act on.
pub(crate) struct Natives {
    pub bindings: Bindings,
    pub host: Host,
}

impl Natives {
    #[inline]
    pub fn body(&self, id: NativeId) -> Body {
        self.bindings.0[id.index()].body
    }

    /// Calls a native with the arguments in `cells`, and leaves its results there.
    ///
    /// # Safety
    /// `thread` must run the program that these were bound for. `cells` must be on its stack, hold arguments of the
    /// import's types, and have room for its results.
    pub unsafe fn call(&self, thread: &Thread, id: NativeId, cells: *mut u64) -> Result<(), Unwinding> {
        let signature = &thread.program().module.natives[id.index()].signature;
        // SAFETY: the caller vouches for the cells, and `bind` has matched the import's types with the native's.
        unsafe {
            let float = |index| f64::from_bits(cells.add(index).read());
            match self.body(id) {
                Body::General { entry, .. } => {
                    return if entry(thread, &self.host, signature, cells) == 0 { Ok(()) } else { Err(Unwinding) };
                }
                Body::Unary(function) => cells.write(function(float(0)).to_bits()),
                Body::Binary(function) => cells.write(function(float(0), float(1)).to_bits()),
            }
        }
        Ok(())
    }
}
