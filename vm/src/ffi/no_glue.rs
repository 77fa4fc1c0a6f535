//! Stands in for `jit::foreign` in a VM without Cranelift, where a module that needs C is refused before it is linked.

use svm_bytecode::Prototype;

use crate::load::Layout;

const NO_COMPILER: &str = "there is no compiler";

pub(super) type Trampoline = unsafe extern "C" fn(cells: *mut u64);
pub(super) type Receiver = unsafe extern "C" fn(entry: usize, cells: *mut u64) -> bool;

pub(super) enum Glue {}

impl Glue {
    pub fn new() -> Result<Self, String> {
        Err(NO_COMPILER.into())
    }

    pub fn callable(&mut self, _: &Prototype, _: usize) -> Result<usize, String> {
        match *self {}
    }

    pub fn trampoline(&mut self, _: &Prototype, _: usize, _: &[Layout]) -> Result<Trampoline, String> {
        match *self {}
    }

    pub fn entry(&mut self, _: &Prototype, _: Receiver, _: usize) -> Result<usize, String> {
        match *self {}
    }
}
