//! Builds and runs the modules of these tests.

use svm_bytecode::{Instruction, Module, Reg, Routine, RoutineId, Signature, Type};
use svm_vm::{Config, ErrorKind, Tier, Vm};

pub const TIERS: [Tier; 4] = [Tier::Interp, Tier::Jit, Tier::Osr, Tier::Auto];

pub fn routine(params: &[Type], results: &[Type], locals: &[Type], code: Vec<Instruction>) -> Routine {
    let signature = Signature { params: params.into(), results: results.into() };
    Routine { name: "test".into(), signature, locals: locals.into(), code, ..Routine::default() }
}

pub fn registers(numbers: &[u16]) -> Box<[Reg]> {
    numbers.iter().copied().map(Reg).collect()
}

pub fn constant(dst: u16, bits: i64) -> Instruction {
    Instruction::Const { dst: Reg(dst), bits }
}

pub fn give(values: &[u16]) -> Instruction {
    Instruction::Return { values: registers(values) }
}

pub fn call(routine: u32, args: &[u16], results: &[u16]) -> Instruction {
    Instruction::Call { routine: RoutineId(routine), args: registers(args), results: registers(results) }
}

/// A module whose entry point is the first routine.
pub fn program(routines: Vec<Routine>) -> Module {
    Module { routines, entry: Some(RoutineId(0)), ..Module::default() }
}

/// The outcome of `module`, which must be the same in every tier, down to the message and the backtrace.
pub fn outcome_with(module: &Module, config: &Config) -> Result<i32, ErrorKind> {
    let outcomes = TIERS.map(|tier| {
        let mut vm = Vm::new(module.clone(), &config.clone().tier(tier)).unwrap();
        let outcome = vm.run().map_err(|error| (error.kind(), error.to_string()));
        if cfg!(feature = "jit") && tier == Tier::Jit {
            assert!(vm.stats().compiled_routines > 0);
        }
        outcome
    });
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{outcomes:#?}");
    outcomes[0].clone().map_err(|(kind, _)| kind)
}

pub fn outcome(module: &Module) -> Result<i32, ErrorKind> {
    outcome_with(module, &Config::new())
}
