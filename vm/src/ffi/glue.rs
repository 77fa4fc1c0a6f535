//! The machine code that must stand between a module and C. The compiled tier supplies it.

use svm_bytecode::Prototype;

use crate::heap::Layout;

/// Calls a C function with the arguments in `cells`, and leaves its results there. An array is left as C's pointer.
pub(crate) type Trampoline = unsafe extern "C" fn(cells: *mut u64);

/// Takes the arguments of a callback, and tells whether it has replaced them by results.
pub(crate) type Receiver = unsafe extern "C" fn(entry: usize, cells: *mut u64) -> bool;

/// Gives a new [`Glue`], or says why this machine can have none.
pub(crate) type NewGlue = fn() -> Result<Box<dyn Glue>, String>;

/// Makes trampolines and entries, which last as long as it does.
pub(crate) trait Glue: Send + Sync {
    /// The address at which to call `function`, even if it takes a variable number of arguments.
    fn callable(&mut self, prototype: &Prototype, function: usize) -> Result<usize, String>;

    fn trampoline(&mut self, prototype: &Prototype, function: usize, layouts: &[Layout]) -> Result<Trampoline, String>;

    /// The address of a C function of type `prototype` that passes `number` and its arguments to `receiver`.
    fn entry(&mut self, prototype: &Prototype, receiver: Receiver, number: usize) -> Result<usize, String>;
}
