//! The one VM that code is compiled for.

use std::sync::Arc;

use svm_bytecode::{ClassId, ConstantId, ForeignId, GlobalId, NativeId, RoutineId};

use crate::backtrace::Position;
use crate::ffi::Imports;
use crate::interp::{Expansions, TieredEngine};
use crate::native::{Body, Natives};
use crate::program::{Bracket, Intrinsic, Program};
use crate::runtime::Runtime;
use crate::tiering::RoutineState;

/// All that the compiler sees of a VM. Its code depends on the program. The rest only gives addresses to link that code
/// to, and the interpreter's hints for what to inline.
pub(crate) struct Instance {
    natives: Arc<Natives>,
    imports: Arc<Imports>,
    expansions: Expansions,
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

    /// For the entries of natives.
    pub(super) fn host_address(&self) -> usize {
        std::ptr::from_ref(&self.natives.host) as usize
    }

    pub(super) fn native_body(&self, native: NativeId) -> Body {
        self.natives.body(native)
    }

    /// Which bracket of a value's access the native is, if it is one that can be done in line. Only x86-64 keeps plain
    /// loads and stores in the order that they need.
    pub(super) fn bracket(&self, native: NativeId) -> Option<Bracket> {
        let Intrinsic::Bracket(bracket) = self.program().intrinsic(native)? else { return None };
        cfg!(target_arch = "x86_64").then_some(bracket)
    }

    pub(super) fn stripes_address(&self) -> Option<usize> {
        self.program().mode.can_race.then(|| self.runtime.leases.address())
    }

    /// For `Helper::CallForeign`.
    pub(super) fn imports_address(&self) -> usize {
        Arc::as_ptr(&self.imports) as usize
    }

    /// The address of an import that is bound to a C symbol.
    pub(super) fn c_address(&self, import: ForeignId) -> Option<usize> {
        self.imports.address(import)
    }

    /// Whether C may call back into the program.
    pub(super) fn has_callbacks(&self) -> bool {
        self.imports.has_callbacks()
    }

    /// Whether the interpreter has run `routine`.
    pub(super) fn has_run(&self, routine: RoutineId) -> bool {
        self.expansions.has_run(routine)
    }

    /// The few classes that the interpreter has met in the `dispatch` at `position`, with their methods.
    pub(super) fn likely_methods(&self, position: Position) -> Vec<(ClassId, RoutineId)> {
        self.expansions.receivers_at(position)
    }
}
