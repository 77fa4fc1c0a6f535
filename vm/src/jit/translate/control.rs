//! Walks the instructions of an activation, and translates those that branch or return.

use cranelift_codegen::ir::{BlockArg, InstBuilder, JumpTableData, Value, types};
use svm_bytecode::{Condition, Instruction, Pc, Reg};

use super::Translator;
use super::checks::Fact;
use crate::jit::helpers::Check;
use crate::jit::{CompileError, abi};

impl Translator<'_, '_> {
    /// Translates the current activation from `start`. The first registers begin as `values`, and the rest as zero.
    pub(super) fn translate_activation(&mut self, values: &[Value], start: Pc) -> Result<(), CompileError> {
        for register in (0..self.current.variables.len()).map(|index| Reg(index as u16)) {
            let value = values.get(register.index()).copied();
            let value = value.unwrap_or_else(|| self.constant(self.type_of(register), 0));
            self.set(register, value);
        }
        self.jump(start);
        while let Some((block, pc)) = self.current.pending.pop() {
            self.builder.switch_to_block(block);
            self.current.arrive_at(pc);
            (self.newest_object, self.reported) = (None, None);
            if self.leaves_loop() {
                continue;
            }
            for (register, bits) in self.current.known.clone().integers() {
                let value = self.constant(self.type_of(register), bits);
                self.set(register, value);
            }
            if self.current.is_loop_header(pc) {
                self.poll()?;
            }
            self.translate_block()?;
        }
        self.fill_trap_block();
        Ok(())
    }

    fn translate_block(&mut self) -> Result<(), CompileError> {
        loop {
            let instruction = &self.current.routine.code[self.current.pc.index()];
            self.report_activity();
            self.translate_instruction(instruction)?;
            self.current.known.pass(self.current.routine, instruction);
            if !instruction.falls_through() {
                return Ok(());
            }
            let next = Pc(self.current.pc.0 + 1);
            if self.current.is_target(next) {
                self.jump(next);
                return Ok(());
            }
            self.current.pc = next;
        }
    }

    fn translate_instruction(&mut self, instruction: &Instruction) -> Result<(), CompileError> {
        use Instruction as I;
        let (dst, value) = match *instruction {
            I::Move { dst, src } => (dst, self.get(src)),
            I::Const { dst, bits } => (dst, self.constant(self.type_of(dst), bits)),
            I::Bytes { dst, constant } => (dst, self.literal(dst, constant)),
            I::Select { dst, test, yes, no } => {
                let [test, yes, no] = [test, yes, no].map(|register| self.get(register));
                (dst, self.builder.ins().select(test, yes, no))
            }
            I::Unary { op, dst, src } => (dst, self.unary(op, src)),
            I::Binary { op, dst, lhs, rhs } => {
                let rhs = self.get(rhs);
                (dst, self.binary(op, lhs, rhs))
            }
            I::BinaryImm { op, dst, lhs, rhs } => {
                let rhs = self.constant(self.type_of(lhs), rhs.into());
                (dst, self.binary(op, lhs, rhs))
            }
            I::Convert { conversion, dst, src } => (dst, self.convert(conversion, src, self.type_of(dst))),
            I::Compare { condition, dst, lhs, rhs } => {
                let rhs = self.get(rhs);
                let holds = self.compare(condition, lhs, rhs);
                (dst, self.builder.ins().uextend(types::I32, holds))
            }
            I::New { dst } => (dst, self.new_object(dst)?),
            I::NewArray { dst, length } => (dst, self.new_array(dst, length)?),
            I::GetField { dst, object, field } => (dst, self.get_field(object, field)),
            I::Length { dst, array } => (dst, self.length(array)),
            I::GetElement { dst, array, index, part } => (dst, self.get_element(array, index, part)),
            I::GetGlobal { dst, global } => (dst, self.get_global(global)),
            I::Cast { dst, src } => (dst, self.cast(src, self.type_of(dst))),
            I::InstanceOf { dst, src, set } => (dst, self.instance_of(src, set)?),
            _ => return self.translate_effect(instruction),
        };
        self.set(dst, value);
        Ok(())
    }

    /// The instructions that do not simply compute one register.
    fn translate_effect(&mut self, instruction: &Instruction) -> Result<(), CompileError> {
        use Instruction as I;
        match *instruction {
            I::Jump { target } => self.jump(target),
            I::Branch { condition, lhs, rhs, target } => {
                let rhs = self.get(rhs);
                self.branch(condition, lhs, rhs, target);
            }
            I::BranchImm { condition, lhs, rhs, target } => {
                let rhs = self.constant(self.type_of(lhs), rhs.into());
                self.branch(condition, lhs, rhs, target);
            }
            I::Switch { src, low, ref targets, otherwise } => self.switch(src, low, targets, otherwise),
            I::SetField { object, field, src } => self.set_field(object, field, src)?,
            I::SetElement { array, index, part, src } => self.set_element(array, index, part, src)?,
            I::CopyElements { to, to_index, from, from_index, count } => {
                self.copy_elements([to, to_index, from, from_index, count]);
            }
            I::SetGlobal { global, src } => self.set_global(global, src),
            I::Require { src } => drop(self.require(src)),
            I::Call { routine, ref args, ref results } => self.call(routine, args, results)?,
            I::Dispatch { selector, ref args, ref results } => self.dispatch(selector, args, results)?,
            I::CallForeign { import, ref args, ref results } => self.call_foreign(import, args, results),
            I::CallNative { native, ref args, ref results } => self.call_native(native, args, results),
            I::Return { ref values } => self.give_results(values),
            I::Raise { src } => self.raise(src),
            I::Reraise { src } => self.reraise(src),
            I::Fail { .. } => self.trap(Check::Fail, None, None),
            _ => unreachable!("the others compute a register"),
        }
        Ok(())
    }

    pub(super) fn jump(&mut self, target: Pc) {
        let block = self.current.block_at(&mut self.builder, target);
        self.builder.ins().jump(block, &[]);
    }

    fn branch(&mut self, condition: Condition, lhs: Reg, rhs: Value, target: Pc) {
        let holds = self.compare(condition, lhs, rhs);
        let (taken, next) = (self.current.block_at(&mut self.builder, target), self.builder.create_block());
        let tests_for_void = self.type_of(lhs).is_reference() && self.known_integer(rhs) == Some(0);
        let fact = Fact::NotVoid(self.get(lhs));
        if tests_for_void && condition == Condition::Ne && target > self.current.pc {
            // The fact needs a block of its own, since other branches may lead to the target.
            let edge = self.builder.create_block();
            self.builder.ins().brif(holds, edge, &[], next, &[]);
            self.enter(edge);
            self.establish(fact);
            self.builder.ins().jump(taken, &[]);
        } else {
            self.builder.ins().brif(holds, taken, &[], next, &[]);
        }
        self.enter(next);
        if tests_for_void && condition == Condition::Eq {
            self.establish(fact);
        }
    }

    fn switch(&mut self, src: Reg, low: i32, targets: &[Pc], otherwise: Pc) {
        let subject = self.get(src);
        let index = self.builder.ins().iadd_imm_s(subject, i64::from(low.wrapping_neg()));
        let mut edge = |target| {
            let block = self.current.block_at(&mut self.builder, target);
            self.builder.func.dfg.block_call(block, &[])
        };
        let table = JumpTableData::new(edge(otherwise), &targets.iter().copied().map(edge).collect::<Vec<_>>());
        let table = self.builder.create_jump_table(table);
        self.builder.ins().br_table(index, table);
    }

    fn give_results(&mut self, values: &[Reg]) {
        let mut values = self.get_all(values);
        if let Some(returned) = self.current.returned {
            self.builder.ins().jump(returned, &block_args(&values));
        } else if !self.returns_from_loop(&values) {
            values.push(self.builder.ins().iconst(abi::STATUS, 0));
            self.builder.ins().return_(&values);
        }
    }
}

pub(super) fn block_args(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}
