//! Calls of foreign imports. C is called directly if no other thread and no callback can run meanwhile.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use svm_bytecode::{ForeignId, ForeignType, Prototype, Reg};

use super::Translator;
use super::control::block_args;
use crate::ffi::C_STACK;
use crate::jit::abi::{self, POINTER};
use crate::jit::foreign::Marshal;
use crate::jit::helpers::Helper;
use crate::thread::Thread;

impl Translator<'_, '_> {
    pub(super) fn call_foreign(&mut self, id: ForeignId, args: &[Reg], results: &[Reg]) {
        let (program, foreign, imports) = (self.program, &self.program.module.foreign, &self.linker.instance.imports);
        let is_alone = !program.mode.is_parallel && !imports.has_callbacks();
        let allocates = |prototype: &Prototype| matches!(prototype.result, Some(ForeignType::Array(_)));
        let values = match (imports.address(id), &foreign.imports[id.index()].function) {
            (Some(address), None) => vec![self.word(address)],
            (Some(address), Some(prototype)) if is_alone && !allocates(prototype) => {
                self.call_c(id, prototype, address, args)
            }
            _ => self.call_through_runtime(id, args),
        };
        self.set_all(results, &values);
    }

    /// Leaves the call to the runtime only if the stack is too short for C.
    fn call_c(&mut self, id: ForeignId, prototype: &Prototype, address: usize, args: &[Reg]) -> Vec<Value> {
        let done = self.block_taking(&prototype.signature().results);
        let limit = self.load_from_thread(offset_of!(Thread, stack_limit));
        let needed = self.builder.ins().iadd_imm_u(limit, C_STACK as i64);
        let pointer = self.builder.ins().get_stack_pointer(POINTER);
        let is_short = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, needed);
        self.leave_if(is_short, |this| {
            let values = this.call_through_runtime(id, args);
            this.builder.ins().jump(done, &block_args(&values));
        });
        let (program, args) = (self.program, self.get_all(args));
        let mut marshal = Marshal { builder: &mut self.builder, convention: self.linker.isa().default_call_conv() };
        let values = marshal.call(prototype, address, &args, |class| program.layout(class).elements);
        self.builder.ins().jump(done, &block_args(&values));
        self.enter(done);
        self.builder.block_params(done).to_vec()
    }

    fn call_through_runtime(&mut self, id: ForeignId, args: &[Reg]) -> Vec<Value> {
        let types = self.program.module.foreign.imports[id.index()].signature().results;
        let words = [std::ptr::from_ref(&*self.linker.instance.imports) as usize, id.index()];
        let cells = self.call_on_cells(Helper::CallForeign, &words, args, types.len());
        abi::load_cells(&mut self.builder, cells, &types)
    }
}
