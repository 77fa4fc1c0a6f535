//! Calls of routines and methods, which may be inlined.

use cranelift_codegen::ir::{InstBuilder, Value};
use svm_bytecode::{Pc, Reg, RoutineId, SelectorId};

use super::checks;
use super::translator::Translator;
use crate::jit::CompileError;

impl Translator<'_, '_> {
    pub(super) fn call(&mut self, routine: RoutineId, args: &[Reg], results: &[Reg]) -> Result<(), CompileError> {
        let args = self.current.registers.get_all(&mut self.code, args);
        let values = self.call_or_inline(routine, &args)?;
        self.current.registers.set_all(&mut self.code, results, &values);
        self.forget_recent_events();
        Ok(())
    }

    /// Tests for the classes that the interpreter has met here, and looks any other up in the selector's table.
    pub(super) fn dispatch(
        &mut self,
        pc: Pc,
        selector: SelectorId,
        args: &[Reg],
        results: &[Reg],
    ) -> Result<(), CompileError> {
        let signature = &self.program.module.selectors[selector.index()].signature;
        let receiver = self.checks.require(&mut self.code, &mut self.current, args[0]);
        let args = self.current.registers.get_all(&mut self.code, args);
        let (tag, done) = (checks::tag(&mut self.code, receiver), self.code.block_taking(&signature.results));
        for (class, method) in self.instance.likely_methods(self.current.position_of(pc)) {
            let (expected, other) = (self.code.create_block(), self.code.create_block());
            let is_expected = checks::is_tag_of(&mut self.code, tag, class);
            self.code.ins().brif(is_expected, expected, &[], other, &[]);
            self.code.enter(expected);
            let values = self.call_or_inline(method, &args)?;
            self.code.jump(done, &values);
            self.code.enter(other);
        }
        let Self { code, callees, current, .. } = self;
        let call = callees.call_method(code, (selector, tag), signature, &args)?;
        let values = current.results_of(code, call);
        code.jump(done, &values);
        code.enter(done);
        let values = code.block_params(done)[..results.len()].to_vec();
        current.registers.set_all(code, results, &values);
        self.forget_recent_events();
        Ok(())
    }

    fn call_or_inline(&mut self, id: RoutineId, args: &[Value]) -> Result<Vec<Value>, CompileError> {
        if self.budget.spend_on(self.instance, &self.current, id) {
            return self.inline(id, args);
        }
        let call = self.callees.call_routine(&mut self.code, id, &self.program.routine(id).signature, args)?;
        Ok(self.current.results_of(&mut self.code, call))
    }

    fn inline(&mut self, id: RoutineId, args: &[Value]) -> Result<Vec<Value>, CompileError> {
        let (callee, returned) = self.current.callee(&mut self.code, self.instance, id);
        let caller = std::mem::replace(&mut self.current, callee);
        self.translate_activation(args, Pc(0))?;
        let callee = std::mem::replace(&mut self.current, caller);

        self.code.enter(callee.failures.exit());
        callee.record_chain(&mut self.code, self.program);
        self.current.unwind(&mut self.code);
        self.code.enter(returned);
        Ok(self.code.block_params(returned)[..callee.routine().signature.results.len()].to_vec())
    }
}
