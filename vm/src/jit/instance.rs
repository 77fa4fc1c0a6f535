//! The one VM that code is compiled for.

use std::sync::Arc;

use svm_bytecode::{ClassId, ConstantId, GlobalId};

use crate::ffi::Imports;
use crate::interp::{Expansions, TieredEngine};
use crate::native::Natives;
use crate::program::Program;
use crate::runtime::Runtime;
use crate::tiering::RoutineState;

/// All that the compiler sees of a VM. Its code depends on the program. The rest only gives addresses to link that code
/// to, and the interpreter's hints for what to inline.
pub(crate) struct Instance {
    pub(super) natives: Arc<Natives>,
    pub(super) imports: Arc<Imports>,
    pub(super) expansions: Expansions,
    pub(super) states: Arc<[RoutineState]>,
    runtime: Arc<Runtime>,
}

impl Instance {
    pub fn new(runtime: &Arc<Runtime>, engine: &TieredEngine) -> Self {
        Self {
            natives: Arc::clone(&engine.natives),
            imports: Arc::clone(&engine.imports),
            expansions: engine.expansions.clone(),
            states: Arc::clone(&engine.tiering.states),
            runtime: Arc::clone(runtime),
        }
    }

    pub(super) fn program(&self) -> &Program {
        &self.runtime.program
    }

    pub(super) fn global_address(&self, global: GlobalId) -> usize {
        self.runtime.globals.address(global)
    }

    pub(super) fn literal_address(&self, class: ClassId, constant: ConstantId) -> usize {
        self.runtime.literals.get(class, constant).address()
    }
}
