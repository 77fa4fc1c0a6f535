//! Inlines what the front end could not: the methods that the inline caches have met, and recursion.

use cranelift_codegen::ir::Value;
use svm_bytecode::{ClassId, Pc, RoutineId};

use super::Translator;
use super::activation::Activation;
use crate::jit::CompileError;

/// The bytecode instructions that may be inlined into one function.
pub(super) const BUDGET: usize = 200;
const LARGEST_CALLEE: usize = 40;
const DEEPEST: usize = 2;

impl Translator<'_, '_> {
    /// The few classes that the current instruction has dispatched on, with their methods.
    pub(super) fn likely_methods(&self) -> Vec<(ClassId, RoutineId)> {
        self.linker.instance.expansions.receivers_at(self.current.position())
    }

    pub(super) fn should_inline(&self, routine: RoutineId) -> bool {
        let callee = self.program.routine(routine);
        let size = callee.code.len().max(callee.register_count());
        // A callee that has never run is on a path that does not matter yet.
        let has_run = self.linker.instance.expansions.has_run(routine) || routine == self.current.id;
        has_run && self.current.depth < DEEPEST && size <= LARGEST_CALLEE.min(self.inlining_budget)
    }

    pub(super) fn inline(&mut self, routine: RoutineId, args: &[Value]) -> Result<Vec<Value>, CompileError> {
        let mut callee = Activation::new(&mut self.builder, self.program, routine);
        let result_types = &callee.routine.signature.results;
        let returned = self.block_taking(result_types);
        (callee.depth, callee.returned) = (self.current.depth + 1, Some(returned));
        self.inlining_budget -= callee.routine.code.len();

        let caller = std::mem::replace(&mut self.current, callee);
        self.translate_activation(args, Pc(0))?;
        let callee = std::mem::replace(&mut self.current, caller);

        self.enter(callee.failed);
        self.unwind();
        self.enter(returned);
        (self.newest_object, self.reported) = (None, None);
        Ok(self.builder.block_params(returned)[..result_types.len()].to_vec())
    }
}
