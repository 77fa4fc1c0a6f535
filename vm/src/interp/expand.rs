//! Expands a routine's bytecode into the interpreter's instructions, on its first call.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use svm_bytecode::{ClassId, Condition, Conversion, Instruction, Pc, Reg, Routine, RoutineId, Storage, Type, UnaryOp};

use super::inline_cache::InlineCache;
use super::op::{Op, Opcode};
use crate::backtrace::Position;
use crate::heap::{Layout, Slot, holds_reference, width};
use crate::program::{Intrinsic, Program, class_in, type_in};
use crate::runtime::Runtime;

/// A routine, ready to interpret.
pub(super) struct Code {
    pub id: RoutineId,
    /// In step with the bytecode, so that both have the same positions.
    pub ops: Vec<Op>,
    pub param_count: usize,
    /// The registers, or the results if those are more: compiled code leaves its results in the frame.
    pub frame_cells: usize,
    pub pool: Vec<u64>,
    pub parts: Vec<PartPlace>,
    pub calls: Vec<CallSite>,
}

/// Where one part of each element of an array lies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PartPlace {
    pub offset: u32,
    pub stride: u32,
}

pub(super) struct CallSite {
    /// The number of a routine, a selector, a native or a foreign import, as the opcode says.
    pub target: u32,
    pub args: Box<[Reg]>,
    pub results: Box<[Reg]>,
    pub cache: InlineCache,
}

/// The expansion of each routine that has been interpreted. Clones share them.
#[derive(Clone)]
pub(crate) struct Expansions(Arc<[OnceLock<Code>]>);

impl Expansions {
    pub fn new(program: &Program) -> Self {
        Self(program.module.routines.iter().map(|_| OnceLock::new()).collect())
    }

    #[inline(always)]
    pub(super) fn of(&self, runtime: &Runtime, routine: RoutineId) -> &Code {
        self.0[routine.index()].get_or_init(|| Code::expand(runtime, routine))
    }

    pub fn has_run(&self, routine: RoutineId) -> bool {
        self.0[routine.index()].get().is_some()
    }

    /// What the inline cache of the dispatch at `position` holds.
    pub fn receivers_at(&self, Position { routine, pc }: Position) -> Vec<(ClassId, RoutineId)> {
        let receivers = |code: &Code| code.calls[code.ops[pc.index()].wide() as usize].cache.receivers();
        self.0[routine.index()].get().map_or_else(Vec::new, receivers)
    }
}

impl Code {
    #[cold]
    fn expand(runtime: &Runtime, id: RoutineId) -> Self {
        let routine = runtime.program.routine(id);
        let code = Code {
            id,
            ops: Vec::with_capacity(routine.code.len()),
            param_count: routine.signature.params.len(),
            frame_cells: routine.register_count().max(routine.signature.results.len()),
            pool: Vec::new(),
            parts: Vec::new(),
            calls: Vec::new(),
        };
        let mut expander = Expander { runtime, routine, code };
        for instruction in &routine.code {
            let op = expander.specialize(instruction).unwrap_or(Op::new(Opcode::General, 0, 0, 0));
            expander.code.ops.push(op);
        }
        expander.code
    }
}

struct Expander<'a> {
    runtime: &'a Runtime,
    routine: &'a Routine,
    code: Code,
}

/// The opcodes for cells of 8, 32 and 64 bits, and for references.
type ByWidth = [Opcode; 4];

const GET_FIELD: ByWidth = [Opcode::GetField8, Opcode::GetField32, Opcode::GetField64, Opcode::GetField64];
const SET_FIELD: ByWidth = [Opcode::SetField8, Opcode::SetField32, Opcode::SetField64, Opcode::SetFieldReference];
const GET_ELEMENT: ByWidth = [Opcode::GetElement8, Opcode::GetElement32, Opcode::GetElement64, Opcode::GetElement64];
const SET_ELEMENT: ByWidth =
    [Opcode::SetElement8, Opcode::SetElement32, Opcode::SetElement64, Opcode::SetElementReference];

impl<'a> Expander<'a> {
    /// Gives `None` if there is no opcode for the instruction, or its operands do not fit.
    fn specialize(&mut self, instruction: &Instruction) -> Option<Op> {
        use Instruction as I;
        let ty = |register| type_in(self.routine, register);
        Some(match *instruction {
            I::Move { dst, src } => Op::new(Opcode::Move, dst.0, src.0, 0),
            I::Const { dst, bits } => self.constant(dst, bits),
            I::Bytes { dst, constant } => {
                self.constant(dst, self.runtime.literals.get(class_in(self.routine, dst), constant).to_cell() as i64)
            }
            I::Unary { op: UnaryOp::Sqrt, dst, src } if ty(src) == Type::F64 => {
                Op::new(Opcode::SqrtF64, dst.0, src.0, 0)
            }
            I::Convert { conversion: Conversion::Signed, dst, src } if (ty(src), ty(dst)) == (Type::I32, Type::F64) => {
                Op::new(Opcode::IntToDouble, dst.0, src.0, 0)
            }
            I::Binary { op, dst, lhs, rhs } => Op::new(Opcode::binary(op, ty(dst))?, dst.0, lhs.0, rhs.0),
            I::BinaryImm { op, dst, lhs, rhs } => {
                Op::new(Opcode::binary_immediate(op, ty(dst))?, dst.0, lhs.0, rhs as u16)
            }
            I::Compare { condition, dst, lhs, rhs } if ty(lhs) == Type::I32 => {
                Op { x: signed_outcomes(condition)?, ..Op::new(Opcode::CompareI32, dst.0, lhs.0, rhs.0) }
            }
            I::Jump { target } => Op::with_wide(Opcode::Jump, 0, i32::try_from(self.distance(target)).ok()? as u32),
            I::Branch { condition, lhs, rhs, target } => {
                let (ty, distance) = (self.compared_as(lhs), self.short_distance(target)?);
                match Opcode::branch(condition, ty) {
                    Some(opcode) => Op::new(opcode, lhs.0, rhs.0, distance),
                    None => Op::new(Opcode::branch(condition.swapped(), ty)?, rhs.0, lhs.0, distance),
                }
            }
            I::BranchImm { condition, lhs, rhs, target } => {
                let opcode = Opcode::branch_immediate(condition, self.compared_as(lhs))?;
                Op::new(opcode, lhs.0, rhs as u16, self.short_distance(target)?)
            }
            I::New { dst } => Op::with_wide(Opcode::New, dst.0, class_in(self.routine, dst).0),
            I::GetField { dst, object, field } => self.field(GET_FIELD, dst, object, field.index())?,
            I::SetField { object, field, src } => self.field(SET_FIELD, src, object, field.index())?,
            I::Length { dst, array } => Op::new(Opcode::Length, dst.0, array.0, 0),
            I::GetElement { dst, array, index, part } => self.element(GET_ELEMENT, dst, array, index, part.index())?,
            I::SetElement { array, index, part, src } => self.element(SET_ELEMENT, src, array, index, part.index())?,
            I::GetGlobal { dst, global } => Op::with_wide(Opcode::GetGlobal, dst.0, global.0),
            I::SetGlobal { global, src } => Op::with_wide(Opcode::SetGlobal, src.0, global.0),
            I::Require { src } => Op::new(Opcode::Require, src.0, 0, 0),
            I::Call { routine, ref args, ref results } => self.call(Opcode::Call, routine.0, args, results),
            I::Dispatch { selector, ref args, ref results } => self.call(Opcode::Dispatch, selector.0, args, results),
            I::CallNative { native, ref args, ref results }
                if self.runtime.program.intrinsic(native) == Some(Intrinsic::BacktraceChain) =>
            {
                Op::new(Opcode::Move, results[0].0, args[0].0, 0)
            }
            I::CallNative { native, ref args, ref results } => self.call(Opcode::CallNative, native.0, args, results),
            I::CallForeign { import, ref args, ref results } => self.call(Opcode::CallForeign, import.0, args, results),
            I::Return { ref values } if values.len() <= 3 => {
                let value = |index: usize| values.get(index).map_or(0, |register| register.0);
                Op { x: values.len() as u8, ..Op::new(Opcode::Return, value(0), value(1), value(2)) }
            }
            _ => return None,
        })
    }

    fn constant(&mut self, dst: Reg, bits: i64) -> Op {
        match i32::try_from(bits) {
            Ok(small) => Op::with_wide(Opcode::Const, dst.0, small as u32),
            Err(_) => {
                self.code.pool.push(bits as u64);
                Op::with_wide(Opcode::ConstPooled, dst.0, self.code.pool.len() as u32 - 1)
            }
        }
    }

    fn compared_as(&self, register: Reg) -> Type {
        Some(type_in(self.routine, register)).filter(|ty| !ty.is_reference()).unwrap_or(Type::I64)
    }

    fn distance(&self, target: Pc) -> i64 {
        i64::from(target.0) - self.code.ops.len() as i64
    }

    fn short_distance(&self, target: Pc) -> Option<u16> {
        i16::try_from(self.distance(target)).ok().map(|distance| distance as u16)
    }

    fn layout(&self, object: Reg) -> &'a Layout {
        self.runtime.program.layout_in(self.routine, object)
    }

    fn field(&self, opcodes: ByWidth, value: Reg, object: Reg, field: usize) -> Option<Op> {
        let Slot { offset, storage } = self.layout(object).fields[field];
        Some(Op::new(for_storage(opcodes, storage)?, value.0, object.0, offset.try_into().ok()?))
    }

    fn element(&mut self, opcodes: ByWidth, value: Reg, array: Reg, index: Reg, part: usize) -> Option<Op> {
        let layout = self.layout(array);
        let Slot { offset, storage } = layout.parts[part];
        let place = PartPlace { offset, stride: layout.stride };
        let parts = &mut self.code.parts;
        let x = u8::try_from(parts.iter().position(|&known| known == place).unwrap_or(parts.len())).ok()?;
        if usize::from(x) == parts.len() {
            parts.push(place);
        }
        Some(Op { x, ..Op::new(for_storage(opcodes, storage)?, value.0, array.0, index.0) })
    }

    fn call(&mut self, opcode: Opcode, target: u32, args: &[Reg], results: &[Reg]) -> Op {
        let site = CallSite { target, args: args.into(), results: results.into(), cache: InlineCache::default() };
        self.code.calls.push(site);
        Op::with_wide(opcode, 0, self.code.calls.len() as u32 - 1)
    }
}

fn for_storage([byte, half, word, reference]: ByWidth, storage: Storage) -> Option<Opcode> {
    match storage {
        Storage::U8 => Some(byte),
        Storage::Full(_) if holds_reference(storage) => Some(reference),
        Storage::Full(_) => Some(if width(storage) == 4 { half } else { word }),
        Storage::I8 | Storage::U16 | Storage::I16 => None,
    }
}

/// The `x` operand of `CompareI32`.
fn signed_outcomes(condition: Condition) -> Option<u8> {
    let holds = match condition {
        Condition::Eq => Ordering::is_eq,
        Condition::Ne => Ordering::is_ne,
        Condition::Lt => Ordering::is_lt,
        Condition::Le => Ordering::is_le,
        Condition::Gt => Ordering::is_gt,
        Condition::Ge => Ordering::is_ge,
        Condition::LtU | Condition::LeU | Condition::GtU | Condition::GeU => return None,
    };
    let bit = |ordering: Ordering| u8::from(holds(ordering)) << (ordering as i8 + 1);
    Some(bit(Ordering::Less) | bit(Ordering::Equal) | bit(Ordering::Greater))
}
