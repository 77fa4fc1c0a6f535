//! `copy_elements`. Numbers in range go straight to `memmove`, or to its stand-in if threads may race on them.
//! References and faults are left to a helper.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use svm_bytecode::Reg;

use super::Translator;
use crate::heap::copy_shared;
use crate::jit::abi::{self, POINTER};
use crate::jit::helpers::{self, Helper};

impl Translator<'_, '_> {
    pub(super) fn copy_elements(&mut self, operands @ [to, to_index, from, from_index, count]: [Reg; 5]) {
        let position = helpers::pack(self.current.position()) as usize;
        let layout = self.layout_in(to);
        if layout.reference_parts > 0 {
            self.call_on_cells(Helper::CopyElements, &[position], &operands, 0);
            return;
        }
        let (slow, done, count) = (self.cold_block(), self.builder.create_block(), self.get_unsigned(count));
        let stride = self.word(layout.stride as usize);
        // A negative number is huge when unsigned, so one comparison checks a range. Void has only the empty one.
        let [target, source] = [(to, to_index), (from, from_index)].map(|(array, index)| {
            let (start, length, inside) = (self.get_unsigned(index), self.length(array), self.builder.create_block());
            let (end, length) = (self.builder.ins().iadd(start, count), self.builder.ins().uextend(POINTER, length));
            let overruns = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, end, length);
            self.builder.ins().brif(overruns, slow, &[], inside, &[]);
            self.enter(inside);
            let (elements, distance) = (self.layout_in(array).elements, self.multiply(start, stride));
            let array = self.get(array);
            let address = self.builder.ins().iadd(array, distance);
            self.builder.ins().iadd_imm_u(address, i64::from(elements))
        });
        let is_parallel = self.program.mode.is_parallel;
        let copy = if is_parallel { copy_shared as *const () } else { libc::memmove as *const () };
        let params = vec![POINTER; 3 + usize::from(is_parallel)];
        let signature = abi::signature(self.linker.isa().default_call_conv(), params, []);
        let (signature, copy) = (self.builder.import_signature(signature), self.word(copy as usize));
        let mut args = vec![target, source, self.multiply(count, stride)];
        args.extend(is_parallel.then(|| self.word(std::ptr::from_ref(layout) as usize)));
        self.builder.ins().call_indirect(signature, copy, &args);
        self.builder.ins().jump(done, &[]);

        self.enter(slow);
        self.call_on_cells(Helper::CopyElements, &[position], &operands, 0);
        self.builder.ins().jump(done, &[]);
        self.enter(done);
    }

    fn get_unsigned(&mut self, register: Reg) -> Value {
        let value = self.get(register);
        self.builder.ins().uextend(POINTER, value)
    }
}
