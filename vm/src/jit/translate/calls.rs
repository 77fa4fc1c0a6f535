//! Calls of routines, methods, natives and helpers.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Value, types};
use cranelift_module::FuncId;
use svm_bytecode::{NativeId, Reg, RoutineId, SelectorId, Signature};

use super::Translator;
use super::control::block_args;
use crate::heap::WORD;
use crate::jit::abi::{self, POINTER};
use crate::jit::helpers::Helper;
use crate::jit::linker::Link;
use crate::jit::stubs::{self, Stub};
use crate::jit::{CompileError, Request};
use crate::native::Body;

impl Translator<'_, '_> {
    pub(super) fn call(&mut self, routine: RoutineId, args: &[Reg], results: &[Reg]) -> Result<(), CompileError> {
        let args = self.get_all(args);
        let values = self.call_routine(routine, &args)?;
        self.set_all(results, &values);
        Ok(())
    }

    fn call_routine(&mut self, routine: RoutineId, args: &[Value]) -> Result<Vec<Value>, CompileError> {
        if self.should_inline(routine) {
            return self.inline(routine, args);
        }
        let link = match self.request {
            Request::Routine(compiled) if compiled == routine => Link::Direct(self.id),
            _ => self.linker.link(routine)?,
        };
        Ok(match link {
            Link::Direct(id) => {
                let callee = self.import(id);
                let call = self.builder.ins().call(callee, args);
                self.results_of(call)
            }
            Link::Slot(address) => {
                let slot = self.word(address);
                self.call_through(slot, &self.program.routine(routine).signature, args)
            }
        })
    }

    /// Tests for the classes that the interpreter has met here, and looks any other up in the selector's table.
    pub(super) fn dispatch(&mut self, selector: SelectorId, args: &[Reg], results: &[Reg]) -> Result<(), CompileError> {
        let signature = &self.program.module.selectors[selector.index()].signature;
        let (receiver, args) = (self.require(args[0]), self.get_all(args));
        let tag = self.tag(receiver);
        let done = self.block_taking(&signature.results);
        for (class, method) in self.likely_methods() {
            let (expected, other) = (self.builder.create_block(), self.builder.create_block());
            let is_expected = self.is_tag_of(tag, class);
            self.builder.ins().brif(is_expected, expected, &[], other, &[]);
            self.enter(expected);
            let values = self.call_routine(method, &args)?;
            self.builder.ins().jump(done, &block_args(&values));
            self.enter(other);
        }
        let table = self.linker.table(selector)?;
        let index = self.builder.ins().uextend(POINTER, tag);
        let distance = self.builder.ins().ishl_imm_u(index, i64::from(WORD.ilog2()));
        let entry = self.builder.ins().iadd_imm_u(distance, table as i64);
        let values = self.call_through(entry, signature, &args);
        self.builder.ins().jump(done, &block_args(&values));
        self.enter(done);
        let values = self.builder.block_params(done)[..results.len()].to_vec();
        self.set_all(results, &values);
        Ok(())
    }

    pub(super) fn block_taking(&mut self, types: &[svm_bytecode::Type]) -> ir::Block {
        let block = self.builder.create_block();
        for &ty in types {
            self.builder.append_block_param(block, abi::machine_type(ty));
        }
        block
    }

    /// Calls the code whose address is at `slot`.
    fn call_through(&mut self, slot: Value, signature: &Signature, args: &[Value]) -> Vec<Value> {
        let code = self.builder.ins().load(POINTER, MemFlagsData::trusted(), slot, 0);
        let signature = self.builder.import_signature(abi::routine_signature(signature));
        let call = self.builder.ins().call_indirect(signature, code, args);
        self.results_of(call)
    }

    fn results_of(&mut self, call: ir::Inst) -> Vec<Value> {
        let mut results = self.builder.inst_results(call).to_vec();
        let status = results.pop().expect("a routine gives a status");
        self.check_status(status);
        results
    }

    pub(super) fn set_all(&mut self, registers: &[Reg], values: &[Value]) {
        registers.iter().zip(values).for_each(|(&register, &value)| self.set(register, value));
    }

    pub(super) fn call_native(&mut self, native: NativeId, args: &[Reg], results: &[Reg]) {
        let natives = &*self.linker.instance.natives;
        let values = match natives.body(native) {
            Body::Unary(function) => self.call_maths(function as usize, args),
            Body::Binary(function) => self.call_maths(function as usize, args),
            Body::General { .. } => {
                let words = [std::ptr::from_ref(natives) as usize, native.index()];
                let cells = self.call_on_cells(Helper::CallNative, &words, args, results.len());
                let types = &self.program.module.natives[native.index()].signature.results;
                abi::load_cells(&mut self.builder, cells, types)
            }
        };
        self.set_all(results, &values);
    }

    fn call_maths(&mut self, function: usize, args: &[Reg]) -> Vec<Value> {
        let convention = self.linker.isa().default_call_conv();
        let signature = abi::signature(convention, vec![types::F64; args.len()], [types::F64]);
        let (signature, function, args) =
            (self.builder.import_signature(signature), self.word(function), self.get_all(args));
        let call = self.builder.ins().call_indirect(signature, function, &args);
        self.builder.inst_results(call).to_vec()
    }

    /// Calls a helper that takes `words` and then cells. Gives the cells, which then hold its results.
    pub(super) fn call_on_cells(
        &mut self,
        helper: Helper,
        words: &[usize],
        args: &[Reg],
        result_count: usize,
    ) -> Value {
        let needed = abi::cell_slot(args.len().max(result_count));
        let slot = *self.cells.get_or_insert_with(|| self.builder.create_sized_stack_slot(needed.clone()));
        let size = &mut self.builder.func.sized_stack_slots[slot].size;
        *size = needed.size.max(*size);
        let (cells, args) = (self.builder.ins().stack_addr(POINTER, slot, 0), self.get_all(args));
        let operands: Vec<Value> = words.iter().map(|&word| self.word(word)).chain([cells]).collect();
        abi::store_cells(&mut self.builder, cells, &args);
        let status = self.call_helper(helper, &operands);
        self.check_status(status);
        cells
    }

    pub(super) fn call_helper(&mut self, helper: Helper, words: &[Value]) -> Value {
        stubs::call_helper(&mut self.builder, self.linker.isa().default_call_conv(), helper, words)
    }

    /// A way to call `helper` that disturbs no register.
    pub(super) fn preserving(&mut self, helper: Helper) -> Result<ir::FuncRef, CompileError> {
        let stub = self.linker.stub(Stub::Preserving(helper))?;
        Ok(self.import(stub))
    }

    fn import(&mut self, id: FuncId) -> ir::FuncRef {
        *self.imports.entry(id).or_insert_with(|| self.linker.import(id, self.builder.func))
    }
}
