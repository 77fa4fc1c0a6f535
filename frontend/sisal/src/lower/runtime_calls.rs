//! Calls of the [run-time support](crate::runtime).

use svm_bytecode::{RoutineId, Signature};
use svm_frontend_ir::{Op, Var};

use super::code::{Code, Slots};

impl Code<'_, '_> {
    /// Calls a routine that makes no use of its receiver.
    pub(super) fn call_runtime(&mut self, routine: RoutineId, arguments: &[Var]) -> Slots {
        let class = self.runtime_signature(routine).params[0];
        let receiver = self.zero(class);
        self.call_runtime_on(routine, receiver, arguments)
    }

    pub(super) fn call_runtime_on(&mut self, routine: RoutineId, receiver: Var, arguments: &[Var]) -> Slots {
        let results = self.runtime_signature(routine).results;
        self.call_routine(routine, &[&[receiver], arguments].concat(), &results)
    }

    pub(super) fn runtime_signature(&self, routine: RoutineId) -> Signature {
        self.lowering.tables.program.functions[routine.index()].signature()
    }

    /// A `STR`, whose class is that of the argument of `FIBRE_OUTPUT::text`.
    pub(super) fn string(&mut self, text: &str) -> Var {
        let ty = self.runtime_signature(self.lowering.runtime.output().text).params[1];
        let constant = self.lowering.tables.constant(text.as_bytes());
        self.compute(Op::Bytes(constant), &[], ty)
    }
}
