//! Reads the operands of each instruction, hands it to the module for its kind, and writes its results.

use cranelift_codegen::ir::{InstBuilder, Value, types};
use svm_bytecode::{Condition, Instruction, Pc, Reg};

use super::activation::Activation;
use super::brackets::BracketCall;
use super::places::Place;
use super::translator::Translator;
use super::{barrier, copying, intrinsics, natives, numbers};
use crate::jit::helpers::{Check, Helper};
use crate::jit::{CompileError, abi};

impl Translator<'_, '_> {
    pub(super) fn translate_instruction(&mut self, pc: Pc, instruction: &Instruction) -> Result<(), CompileError> {
        use Instruction as I;
        let Self { instance, program, code, callees, checks, allocations, current, .. } = self;
        let Activation { registers, failures, .. } = current;
        let layout_of = |register| program.layout(registers.class_of(register));
        let (dst, value) = match *instruction {
            I::Move { dst, src } => (dst, registers.get(code, src)),
            I::Const { dst, bits } => (dst, code.constant(registers.type_of(dst), bits)),
            I::Bytes { dst, constant } => {
                let object = code.word(instance.literal_address(registers.class_of(dst), constant));
                checks.assume_object(code, object);
                (dst, object)
            }
            I::Select { dst, test, yes, no } => {
                let [test, yes, no] = [test, yes, no].map(|register| registers.get(code, register));
                (dst, code.ins().select(test, yes, no))
            }
            I::Unary { op, dst, src } => {
                let a = registers.get(code, src);
                (dst, numbers::unary(code, op, registers.type_of(src), a))
            }
            I::Binary { op, dst, lhs, rhs } => {
                let (b, a) = (registers.get(code, rhs), registers.get(code, lhs));
                (dst, numbers::binary(code, failures, op, registers.type_of(lhs), a, b))
            }
            I::BinaryImm { op, dst, lhs, rhs } => {
                let (b, a) = (code.constant(registers.type_of(lhs), rhs.into()), registers.get(code, lhs));
                (dst, numbers::binary(code, failures, op, registers.type_of(lhs), a, b))
            }
            I::Convert { conversion, dst, src } => {
                let a = registers.get(code, src);
                (dst, numbers::convert(code, conversion, a, registers.type_of(src), registers.type_of(dst)))
            }
            I::Compare { condition, dst, lhs, rhs } => {
                let (b, a) = (registers.get(code, rhs), registers.get(code, lhs));
                let holds = numbers::compare(code, condition, registers.type_of(lhs), a, b);
                (dst, code.ins().uextend(types::I32, holds))
            }
            I::New { dst } => {
                let object = allocations.new_object(code, callees, failures, layout_of(dst))?;
                checks.assume_object(code, object);
                (dst, object)
            }
            I::NewArray { dst, length } => {
                let length = registers.get(code, length);
                let array = allocations.new_array(code, callees, failures, layout_of(dst), length)?;
                checks.assume_object(code, array);
                (dst, array)
            }
            I::GetField { dst, object, field } => {
                let (layout, object) = (layout_of(object), checks.require(code, current, object));
                (dst, Place::field(layout, object, field).load(code))
            }
            I::Length { dst, array } => {
                let array = registers.get(code, array);
                (dst, checks.length(code, array))
            }
            I::GetElement { dst, array, index, part } => {
                let layout = layout_of(array);
                let base = checks.element_base(code, current, layout.stride, array, index);
                (dst, Place::part(layout, base, part).load(code))
            }
            I::GetGlobal { dst, global } => (dst, Place::global(code, instance, global).load(code)),
            I::Cast { dst, src } => {
                let reference = registers.get(code, src);
                checks.cast(code, failures, reference, registers.class_of(dst));
                (dst, reference)
            }
            I::InstanceOf { dst, src, set } => {
                let reference = registers.get(code, src);
                (dst, checks.instance_of(code, program, reference, set)?)
            }
            _ => return self.translate_effect(pc, instruction),
        };
        current.registers.set(code, dst, value);
        Ok(())
    }

    /// The instructions that do not simply compute one register.
    fn translate_effect(&mut self, pc: Pc, instruction: &Instruction) -> Result<(), CompileError> {
        use Instruction as I;
        let Self { instance, program, code, checks, current, .. } = self;
        let Activation { registers, blocks, failures, .. } = current;
        let layout_of = |register| program.layout(registers.class_of(register));
        match *instruction {
            I::Jump { target } => blocks.jump(code, target),
            I::Branch { condition, lhs, rhs, target } => {
                let rhs = registers.get(code, rhs);
                self.branch(pc, condition, lhs, rhs, target);
            }
            I::BranchImm { .. } if blocks.is_retry(pc) => {}
            I::BranchImm { condition, lhs, rhs, target } => {
                let rhs = code.constant(registers.type_of(lhs), rhs.into());
                self.branch(pc, condition, lhs, rhs, target);
            }
            I::Switch { src, low, ref targets, otherwise } => {
                let subject = registers.get(code, src);
                let index = code.ins().iadd_imm_s(subject, i64::from(low.wrapping_neg()));
                blocks.switch(code, index, targets, otherwise);
            }
            I::SetField { object, field, src } => {
                let (layout, object) = (layout_of(object), checks.require(code, current, object));
                self.store_in_object(Place::field(layout, object, field), object, None, src)?;
            }
            I::SetElement { array, index, part, src } => {
                let layout = layout_of(array);
                let base = checks.element_base(code, current, layout.stride, array, index);
                let (array, index) = (current.registers.get(code, array), current.registers.get(code, index));
                self.store_in_object(Place::part(layout, base, part), array, Some(index), src)?;
            }
            I::CopyElements { to, to_index, from, from_index, count } => {
                copying::copy_elements(code, program, current, checks, [to, to_index, from, from_index, count]);
                self.forget_recent_events();
            }
            I::SetGlobal { global, src } => {
                let (place, value) = (Place::global(code, instance, global), registers.get(code, src));
                place.store(code, value);
            }
            I::Require { src } => drop(checks.require(code, current, src)),
            I::Call { routine, ref args, ref results } => self.call(routine, args, results)?,
            I::Dispatch { selector, ref args, ref results } => self.dispatch(pc, selector, args, results)?,
            I::CallNative { native, ref args, ref results } if let Some(bracket) = instance.bracket(native) => {
                self.brackets.emit(code, &mut self.callees, current, BracketCall { pc, bracket, args, results })?;
                self.forget_recent_events();
            }
            I::CallNative { native, ref args, ref results } => {
                let outcome = (program.intrinsic(native))
                    .and_then(|intrinsic| intrinsics::expand(code, checks, current, intrinsic, args))
                    .unwrap_or_else(|| natives::call_native(code, instance, current, native, args));
                self.take_outcome(outcome, results);
            }
            I::CallForeign { import, ref args, ref results } => {
                let outcome = natives::call_foreign(code, instance, current, import, args);
                self.take_outcome(outcome, results);
            }
            I::Return { ref values } => current.give_results(code, values),
            I::Raise { src } => {
                let exception = checks.require(code, current, src);
                code.call_helper(Helper::Raise, &[exception]);
                current.unwind(code);
            }
            I::Reraise { src } => {
                let exception = checks.require(code, current, src);
                Place::in_thread(code, abi::thread::EXCEPTION).store(code, exception);
                current.seek_handler(code);
            }
            I::Fail { .. } => failures.trap(code, Check::Fail, None, None),
            _ => unreachable!("the others compute a register"),
        }
        Ok(())
    }

    /// A test for void also shows that there is an object on the other path, which then needs no check.
    fn branch(&mut self, pc: Pc, condition: Condition, lhs: Reg, b: Value, target: Pc) {
        let Self { code, checks, current: Activation { registers, blocks, .. }, .. } = self;
        let (ty, a) = (registers.type_of(lhs), registers.get(code, lhs));
        let holds = numbers::compare(code, condition, ty, a, b);
        let (taken, next) = (blocks.at(code, target), code.create_block());
        let tests_for_void = ty.is_reference() && code.known_integer(b) == Some(0);
        if tests_for_void && condition == Condition::Ne && target > pc {
            // The fact needs a block of its own, since other branches may lead to the target.
            let edge = code.create_block();
            code.ins().brif(holds, edge, &[], next, &[]);
            code.enter(edge);
            checks.assume_object(code, a);
            code.jump(taken, &[]);
        } else {
            code.ins().brif(holds, taken, &[], next, &[]);
        }
        code.enter(next);
        if tests_for_void && condition == Condition::Eq {
            checks.assume_object(code, a);
        }
    }

    /// `place` is a field of `object`, or a part of its element at `index`.
    fn store_in_object(
        &mut self,
        place: Place,
        object: Value,
        index: Option<Value>,
        src: Reg,
    ) -> Result<(), CompileError> {
        let value = self.current.registers.get(&mut self.code, src);
        place.store(&mut self.code, value);
        let may_be_object = place.ty().is_reference() && self.code.known_integer(value) != Some(0);
        if may_be_object && !self.allocations.is_newest(object) {
            barrier::note_store(&mut self.code, &mut self.callees, object, index, value)?;
        }
        Ok(())
    }

    fn take_outcome(&mut self, outcome: natives::CallOutcome, results: &[Reg]) {
        if outcome.may_enter_runtime {
            self.forget_recent_events();
        }
        self.current.registers.set_all(&mut self.code, results, &outcome.results);
    }
}
