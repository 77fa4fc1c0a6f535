//! The registers of an activation. Each is a Cranelift variable.

use cranelift_codegen::ir::Value;
use cranelift_frontend::Variable;
use rustc_hash::FxHashMap;
use svm_bytecode::{ClassId, Instruction, Pc, Reg, Routine, Type};

use super::blocks::Blocks;
use super::knowledge::{self, Known};
use crate::jit::abi;
use crate::jit::translate::emitter::Emitter;
use crate::program::{class_in, type_in};

pub(in crate::jit::translate) struct Registers<'p> {
    routine: &'p Routine,
    variables: Vec<Variable>,
    /// What is known before the instruction being translated.
    known: Known,
    known_at_targets: FxHashMap<Pc, Known>,
}

impl<'p> Registers<'p> {
    pub(super) fn declare(code: &mut Emitter, routine: &'p Routine, blocks: &Blocks) -> Self {
        let types = routine.signature.params.iter().chain(&routine.locals);
        Self {
            routine,
            variables: types.map(|&ty| code.declare_var(abi::machine_type(ty))).collect(),
            known: Known::default(),
            known_at_targets: knowledge::at_targets(routine, |pc| blocks.is_target(pc)),
        }
    }

    /// The first registers begin as `values`, and the rest as zero.
    pub fn initialize(&self, code: &mut Emitter, values: &[Value]) {
        for register in (0..self.variables.len()).map(|index| Reg(index as u16)) {
            let value = values.get(register.index()).copied();
            let value = value.unwrap_or_else(|| code.constant(self.type_of(register), 0));
            self.set(code, register, value);
        }
    }

    /// Starts the block at `target`. Each known integer is set anew, so that its uses see a constant.
    pub fn arrive_at(&mut self, code: &mut Emitter, target: Pc) {
        self.known = self.known_at_targets.get(&target).cloned().unwrap_or_default();
        for (register, bits) in self.known.integers() {
            let value = code.constant(self.type_of(register), bits);
            self.set(code, register, value);
        }
    }

    /// Moves on to after `instruction` has succeeded.
    pub fn pass(&mut self, instruction: &Instruction) {
        self.known.pass(self.routine, instruction);
    }

    /// Whether `register` is known not to be void.
    pub fn has_object(&self, register: Reg) -> bool {
        self.known.has_object(register)
    }

    pub fn type_of(&self, register: Reg) -> Type {
        type_in(self.routine, register)
    }

    /// For a register whose type is one class.
    pub fn class_of(&self, register: Reg) -> ClassId {
        class_in(self.routine, register)
    }

    pub fn get(&self, code: &mut Emitter, register: Reg) -> Value {
        code.use_var(self.variables[register.index()])
    }

    pub fn get_all(&self, code: &mut Emitter, registers: &[Reg]) -> Vec<Value> {
        registers.iter().map(|&register| self.get(code, register)).collect()
    }

    pub fn set(&self, code: &mut Emitter, register: Reg, value: Value) {
        code.def_var(self.variables[register.index()], value);
    }

    pub fn set_all(&self, code: &mut Emitter, registers: &[Reg], values: &[Value]) {
        registers.iter().zip(values).for_each(|(&register, &value)| self.set(code, register, value));
    }
}
