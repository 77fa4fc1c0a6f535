//! Checks the body of a routine.

use super::rules::{ElementTypes, Rules};
use super::{Verdict, VerifyError, ensure, entry, locate, tables, within_limit};
use crate::disassemble::Names;
use crate::limits::MAX_ENTRIES;
use crate::operand::Operand;
use crate::{Instruction, Module, Pc, Reg, Routine, Type};

pub(super) fn verify(
    module: &Module,
    elements: &ElementTypes,
    index: usize,
    routine: &Routine,
) -> Result<(), VerifyError> {
    let place = || tables::place("routine", index, &routine.name);
    locate(extent(routine).and_then(|()| handlers(routine)).and_then(|()| locations(module, routine)), place)?;
    let rules = Rules::new(module, routine, elements);
    routine.code.iter().enumerate().try_for_each(|(pc, instruction)| {
        let verdict = operands_exist(module, routine, instruction).and_then(|()| instruction.check(&rules));
        locate(verdict, || format!("{}, pc {pc} `{}`", place(), Names(module).instruction(instruction)))
    })
}

fn extent(routine: &Routine) -> Verdict {
    within_limit(routine.code.len(), MAX_ENTRIES, "instructions")?;
    let last = routine.code.last().ok_or("it has no code")?;
    ensure!(!last.falls_through(), "execution can run past the last instruction");
    Ok(())
}

fn handlers(routine: &Routine) -> Verdict {
    let mut covered = Pc(0);
    for (index, handler) in routine.handlers.iter().enumerate() {
        ensure!(handler.start < handler.end, "handler {index} covers no instruction");
        ensure!(handler.start >= covered, "handler {index} starts before the previous one ends");
        ensure!(handler.end.index() <= routine.code.len(), "handler {index} covers more than the code");
        ensure!(handler.target.index() < routine.code.len(), "handler {index} goes to no instruction");
        let takes_any = routine.register_type(handler.exception) == Some(Type::Any);
        ensure!(takes_any, "handler {index} needs a register of type any for the exception");
        covered = handler.end;
    }
    Ok(())
}

fn locations(module: &Module, routine: &Routine) -> Verdict {
    let (locations, instructions) = (routine.locations.len(), routine.code.len());
    ensure!(
        locations == 0 || locations == instructions,
        "it has {locations} locations for {instructions} instructions"
    );
    routine
        .locations
        .iter()
        .flatten()
        .try_for_each(|id| entry(&module.debug.locations, id.index(), "location").map(drop))
}

/// Checks that each register, target and id refers to something. Fields and parts are left to the typing rules.
fn operands_exist(module: &Module, routine: &Routine, instruction: &Instruction) -> Verdict {
    let register = |register: &Reg| {
        ensure!(register.index() < routine.register_count(), "there is no register {register}");
        Ok(())
    };
    let target = |target: &Pc| entry(&routine.code, target.index(), "instruction").map(drop);
    let exists = |operand| match operand {
        Operand::Read(one) | Operand::Write(one) => register(one),
        Operand::Reads(many) | Operand::Writes(many) => many.iter().try_for_each(register),
        Operand::Target(one) => target(one),
        Operand::Targets(many) => {
            within_limit(many.len(), MAX_ENTRIES, "targets").and(many.iter().try_for_each(target))
        }
        Operand::ClassSet(id) => entry(&module.class_sets, id.index(), "class set").map(drop),
        Operand::Constant(id) => entry(&module.constants, id.index(), "constant").map(drop),
        Operand::Global(id) => entry(&module.globals, id.index(), "global").map(drop),
        Operand::Native(id) => entry(&module.natives, id.index(), "native").map(drop),
        Operand::Foreign(id) => entry(&module.foreign.imports, id.index(), "foreign import").map(drop),
        Operand::Routine(id) => entry(&module.routines, id.index(), "routine").map(drop),
        Operand::Selector(id) => entry(&module.selectors, id.index(), "selector").map(drop),
        Operand::Field(_) | Operand::Part(_) | Operand::Bits(_) | Operand::Int32(_) | Operand::Int16(_) => Ok(()),
        Operand::UnaryOp(_) | Operand::BinaryOp(_) | Operand::Conversion(_) | Operand::Condition(_) => Ok(()),
        Operand::Fault(_) => Ok(()),
    };
    let mut verdict = Ok(());
    instruction.for_each_operand(|operand| {
        if verdict.is_ok() {
            verdict = exists(operand);
        }
    });
    verdict
}
