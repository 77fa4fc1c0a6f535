//! Runs any instruction but a call, straight from the bytecode. This is the plain statement of what each one does.

use std::sync::atomic::Ordering::{Acquire, Release};

use smallvec::SmallVec;
use svm_bytecode::{Instruction, Pc, Reg, Type};

use super::frame::Frame;
use crate::backtrace::Position;
use crate::heap::{Object, Slot, holds_reference};
use crate::program::{class_in, type_in};
use crate::thread::{Thread, Trap, Unwinding};

/// What the interpreter does after an instruction.
pub(super) enum Flow {
    Next,
    Jump(Pc),
    /// The results are in the first cells of the frame.
    Return,
    Failed,
    /// It failed, and the frame is in the backtrace already.
    Reraised,
}

enum Failure {
    Trap(Trap),
    Unwinding,
}

impl From<Trap> for Failure {
    fn from(trap: Trap) -> Self {
        Failure::Trap(trap)
    }
}

impl From<Unwinding> for Failure {
    fn from(_: Unwinding) -> Self {
        Failure::Unwinding
    }
}

/// # Safety
/// `frame` must be that of a running call of the routine at `position`. The instruction there must not be a call that
/// can be made.
#[inline(never)]
pub(super) unsafe fn execute(thread: &Thread, position: Position, frame: Frame) -> Flow {
    // SAFETY: the caller vouches for the frame.
    match unsafe { step(thread, position, frame) } {
        Ok(flow) => flow,
        Err(Failure::Unwinding) => Flow::Failed,
        Err(Failure::Trap(trap)) => {
            thread.trap(position, trap);
            Flow::Failed
        }
    }
}

/// # Safety
/// As for [`execute`].
#[inline(always)]
unsafe fn step(thread: &Thread, position: Position, frame: Frame) -> Result<Flow, Failure> {
    use Instruction as I;
    let (runtime, program) = (thread.runtime, thread.program());
    let routine = program.routine(position.routine);
    let ty = |register: Reg| type_in(routine, register);
    let layout = |register: Reg| program.layout_in(routine, register);
    let jump_if = |holds: bool, target: Pc| Ok(if holds { Flow::Jump(target) } else { Flow::Next });
    // SAFETY: the verifier has checked that each operand is a register of this routine with the type that its use
    // here needs, and that each field and part is one of its object's class. Void and indices are checked below.
    unsafe {
        let get = |register: Reg| frame.get(register.0);
        let int = |register: Reg| get(register) as i32;
        let reference = |register: Reg| frame.object(register.0);
        let object = |register: Reg| reference(register).ok_or(Trap::Void);
        let element = |array: Reg, index: Reg, part: usize| {
            let (object, index, layout) = (object(array)?, int(index), layout(array));
            if index as u32 >= object.length() {
                return Err(Trap::Index { index, length: object.length() });
            }
            Ok((object, layout.parts[part], index as u32, index as usize * layout.stride as usize))
        };
        let store = |object: Object, Slot { offset, storage }, index: u32, skip: usize, src: Reg| {
            if holds_reference(storage) {
                thread.store_reference(object, offset as usize + skip, index, get(src));
            } else {
                object.store(offset as usize + skip, storage, get(src));
            }
            Ok(Flow::Next)
        };
        let (dst, value) = match routine.code[position.pc.index()] {
            I::Move { dst, src } => (dst, get(src)),
            I::Const { dst, bits } => (dst, bits as u64),
            I::Bytes { dst, constant } => (dst, runtime.literals.get(class_in(routine, dst), constant).to_cell()),
            I::Select { dst, test, yes, no } => (dst, get(if int(test) != 0 { yes } else { no })),
            I::Unary { op, dst, src } => (dst, op.evaluate(ty(dst), get(src))),
            I::Binary { op, dst, lhs, rhs } => {
                (dst, op.evaluate(ty(dst), get(lhs), get(rhs)).map_err(Trap::arithmetic)?)
            }
            I::BinaryImm { op, dst, lhs, rhs } => {
                (dst, op.evaluate(ty(dst), get(lhs), rhs as u64).map_err(Trap::arithmetic)?)
            }
            I::Convert { conversion, dst, src } => (dst, conversion.evaluate(ty(src), ty(dst), get(src))),
            I::Compare { condition, dst, lhs, rhs } => (dst, condition.holds(ty(lhs), get(lhs), get(rhs)).into()),
            I::Jump { target } => return Ok(Flow::Jump(target)),
            I::Branch { condition, lhs, rhs, target } => {
                return jump_if(condition.holds(ty(lhs), get(lhs), get(rhs)), target);
            }
            I::BranchImm { condition, lhs, rhs, target } => {
                return jump_if(condition.holds(ty(lhs), get(lhs), rhs as u64), target);
            }
            I::Switch { src, low, ref targets, otherwise } => {
                return Ok(Flow::Jump(*targets.get(int(src).wrapping_sub(low) as u32 as usize).unwrap_or(&otherwise)));
            }
            I::New { dst } => (dst, thread.allocate(layout(dst), 0)?.to_cell()),
            I::NewArray { dst, length } => {
                let length = u32::try_from(int(length)).map_err(|_| Trap::NegativeLength(int(length)))?;
                (dst, thread.allocate(layout(dst), length)?.to_cell())
            }
            I::GetField { dst, object: source, field } => {
                let Slot { offset, storage } = layout(source).fields[field.index()];
                (dst, object(source)?.load(offset as usize, storage))
            }
            I::SetField { object: target, field, src } => {
                return store(object(target)?, layout(target).fields[field.index()], 0, 0, src);
            }
            I::Length { dst, array } => (dst, reference(array).map_or(0, Object::length).into()),
            I::GetElement { dst, array, index, part } => {
                let (array, slot, _, skip) = element(array, index, part.index())?;
                (dst, array.load(slot.offset as usize + skip, slot.storage))
            }
            I::SetElement { array, index, part, src } => {
                let (array, slot, index, skip) = element(array, index, part.index())?;
                return store(array, slot, index, skip, src);
            }
            I::CopyElements { to, to_index, from, from_index, count } => {
                thread.copy_elements((reference(to), int(to_index)), (reference(from), int(from_index)), int(count))?;
                return Ok(Flow::Next);
            }
            I::GetGlobal { dst, global } => (dst, runtime.globals.cell(global).load(Acquire)),
            I::SetGlobal { global, src } => {
                runtime.globals.cell(global).store(get(src), Release);
                return Ok(Flow::Next);
            }
            I::Require { src } => return Ok(object(src).map(|_| Flow::Next)?),
            I::Cast { dst, src } => match reference(src).map(Object::class) {
                Some(class) if !Type::Ref(class).fits(ty(dst)) => return Err(Trap::Class(class).into()),
                _ => (dst, get(src)),
            },
            I::InstanceOf { dst, src, set } => {
                (dst, reference(src).is_some_and(|object| program.is_member(set, object.class())).into())
            }
            I::Dispatch { ref args, .. } => return Err(Trap::Class(object(args[0])?.class()).into()),
            I::Call { .. } | I::CallNative { .. } | I::CallForeign { .. } => {
                unreachable!("calls always have an opcode")
            }
            I::Return { ref values } => {
                let results: SmallVec<[u64; 8]> = values.iter().map(|&value| get(value)).collect();
                frame.cells().copy_from(results.as_ptr(), results.len());
                return Ok(Flow::Return);
            }
            I::Raise { src } => return Err(thread.raise(object(src)?).into()),
            I::Reraise { src } => {
                thread.reraise(object(src)?);
                return Ok(Flow::Reraised);
            }
            I::Fail { .. } => return Err(Trap::Fail.into()),
        };
        frame.set(dst.0, value);
    }
    Ok(Flow::Next)
}
