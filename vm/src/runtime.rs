//! The state that all threads of one VM share.

use std::sync::Arc;

use svm_bytecode::Module;

use crate::heap::{Allocator, Heap};
use crate::load::{Layout, Program};
use crate::native::Host;
use crate::tiering::Tiering;
use crate::{Config, LoadError};

pub(crate) struct Runtime {
    /// First, so that the compiler thread has stopped before anything else is dropped.
    pub tiering: Tiering,
    pub program: Arc<Program>,
    pub heap: Heap,
    pub host: Host,
}

impl Runtime {
    /// Verifies and loads `module`. Its literals are made with `allocator`.
    pub fn new(module: Arc<Module>, config: &Config, allocator: &mut Allocator) -> Result<Self, LoadError> {
        svm_bytecode::verify(&module)?;
        let layouts: Arc<[Layout]> = Layout::of_all(&module.classes).collect();
        let heap = Heap::new(Arc::clone(&layouts), config);
        let program = Arc::new(Program::load(module, layouts, &heap, allocator)?);
        Ok(Self { tiering: Tiering::new(config.tier, &program), program, heap, host: Host::new(config) })
    }
}
