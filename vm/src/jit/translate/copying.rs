//! `copy_elements`. Numbers in range go straight to `memmove`, or to its stand-in if threads may race on them.
//! References and faults are left to a helper.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use svm_bytecode::Reg;

use super::activation::Activation;
use super::checks::Checks;
use super::emitter::Emitter;
use super::numbers;
use crate::heap::copy_shared;
use crate::jit::abi::POINTER;
use crate::jit::helpers::Helper;
use crate::program::Program;

pub(super) fn copy_elements(
    code: &mut Emitter,
    program: &Program,
    activation: &mut Activation,
    checks: &mut Checks,
    operands @ [to, to_index, from, from_index, count]: [Reg; 5],
) {
    let (registers, position) = (&activation.registers, activation.failures.packed_position());
    let layout = program.layout(registers.class_of(to));
    if layout.reference_parts > 0 {
        activation.call_on_cells(code, Helper::CopyElements, &[position], &operands, 0);
        return;
    }
    let get_unsigned = |code: &mut Emitter, register| {
        let value = registers.get(code, register);
        code.ins().uextend(POINTER, value)
    };
    let (slow, done) = (code.cold_block(), code.create_block());
    let (count, stride) = (get_unsigned(code, count), code.word(layout.stride as usize));
    // A negative number is huge when unsigned, so one comparison checks a range. Only an empty range fits void.
    let [target, source] = [(to, to_index), (from, from_index)].map(|(array, index)| {
        let elements = program.layout(registers.class_of(array)).elements;
        let (start, array) = (get_unsigned(code, index), registers.get(code, array));
        let length = checks.length(code, array);
        let (end, length) = (code.ins().iadd(start, count), code.ins().uextend(POINTER, length));
        let overruns = code.ins().icmp(IntCC::UnsignedGreaterThan, end, length);
        code.jump_if(overruns, slow);
        let distance = numbers::multiply(code, start, stride);
        let address = code.ins().iadd(array, distance);
        code.ins().iadd_imm_u(address, i64::from(elements))
    });
    let copy = if program.mode.is_parallel { copy_shared as *const () } else { libc::memmove as *const () };
    let copy = code.word(copy as usize);
    let mut args = vec![target, source, numbers::multiply(code, count, stride)];
    if program.mode.is_parallel {
        args.push(code.word(std::ptr::from_ref(layout) as usize));
    }
    code.call_c(copy, &args, &[]);
    code.jump(done, &[]);

    code.enter(slow);
    activation.call_on_cells(code, Helper::CopyElements, &[position], &operands, 0);
    code.jump(done, &[]);
    code.enter(done);
}
