//! The instruction table.

use crate::{BinaryOp, Condition, Conversion, Fault, UnaryOp};
use crate::{ClassSetId, ConstantId, GlobalId, NativeId, RoutineId, SelectorId};

/// A register of the running routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(pub u16);

/// The position of an instruction in its routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pc(pub u32);

/// A position in [`Class::fields`](crate::Class::fields).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldIndex(pub u16);

/// A position in [`Class::element`](crate::Class::element).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartIndex(pub u16);

macro_rules! indexed {
    ($($name:ident),*) => {$(
        impl $name {
            /// The number as an index.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indexed!(Reg, Pc, FieldIndex, PartIndex);

/// One step of a routine. An instruction reads all its operands before it writes any, and writes none if it raises.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// `dst := src`; `src` fits `dst`
    Move { dst: Reg, src: Reg },
    /// `dst := bits`: an integer, sign-extended; a float's IEEE bits, zero-extended; or 0 for void
    Const { dst: Reg, bits: i64 },
    /// `dst :=` the one object of `dst`'s class that starts out holding `constant`; its elements are single `U8`s
    Bytes { dst: Reg, constant: ConstantId },
    /// `dst := if test /= 0 then yes else no`; `test` is `I32`
    Select { dst: Reg, test: Reg, yes: Reg, no: Reg },
    /// `dst := op(src)`
    Unary { op: UnaryOp, dst: Reg, src: Reg },
    /// `dst := lhs op rhs`
    Binary { op: BinaryOp, dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst := lhs op rhs`; integers only, `rhs` sign-extended
    BinaryImm { op: BinaryOp, dst: Reg, lhs: Reg, rhs: i16 },
    /// `dst := src` as the (different) numeric type of `dst`
    Convert { conversion: Conversion, dst: Reg, src: Reg },
    /// `dst := if lhs condition rhs then 1 else 0`; `dst` is `I32`; any two references may be compared
    Compare { condition: Condition, dst: Reg, lhs: Reg, rhs: Reg },
    /// Go to `target`
    Jump { target: Pc },
    /// Go to `target` if `lhs condition rhs`
    Branch { condition: Condition, lhs: Reg, rhs: Reg, target: Pc },
    /// Go to `target` if `lhs condition rhs`; an integer with `rhs` sign-extended, or a reference with 0 for void
    BranchImm { condition: Condition, lhs: Reg, rhs: i16, target: Pc },
    /// Go to `targets[src - low]` (wrapping), or to `otherwise` if there is no such entry; `src` is `I32`
    Switch { src: Reg, low: i32, targets: Box<[Pc]>, otherwise: Pc },
    /// `dst :=` a new zeroed object of `dst`'s class, which has no array portion
    New { dst: Reg },
    /// `dst :=` a new zeroed object of `dst`'s class with `length` elements; faults if that is negative
    NewArray { dst: Reg, length: Reg },
    /// `dst := object.field`; faults on void
    GetField { dst: Reg, object: Reg, field: FieldIndex },
    /// `object.field := src`; faults on void
    SetField { object: Reg, field: FieldIndex, src: Reg },
    /// `dst :=` the number of elements of `array`, which is 0 for void
    Length { dst: Reg, array: Reg },
    /// `dst := array[index].part`; faults on void and out of bounds
    GetElement { dst: Reg, array: Reg, index: Reg, part: PartIndex },
    /// `array[index].part := src`; faults on void and out of bounds
    SetElement { array: Reg, index: Reg, part: PartIndex, src: Reg },
    /// Copy `count` elements from `from[from_index]` to `to[to_index]`. The classes have equal element types and the
    /// ranges may overlap. Nothing happens if `count` is 0; else it faults on void and unless both ranges exist
    CopyElements { to: Reg, to_index: Reg, from: Reg, from_index: Reg, count: Reg },
    /// `dst := global`
    GetGlobal { dst: Reg, global: GlobalId },
    /// `global := src`
    SetGlobal { global: GlobalId, src: Reg },
    /// Fault if `src` is void
    Require { src: Reg },
    /// `dst := src`; faults unless `src` is void or of `dst`'s class
    Cast { dst: Reg, src: Reg },
    /// `dst := if src is an object of a class in set then 1 else 0`
    InstanceOf { dst: Reg, src: Reg, set: ClassSetId },
    /// `results := routine(args)`; results are written left to right
    Call { routine: RoutineId, args: Box<[Reg]>, results: Box<[Reg]> },
    /// `results := args[0].selector(args[1..])`; faults on void and if the class has no such method
    Dispatch { selector: SelectorId, args: Box<[Reg]>, results: Box<[Reg]> },
    /// `results := native(args)`
    CallNative { native: NativeId, args: Box<[Reg]>, results: Box<[Reg]> },
    /// Give `values` to the caller
    Return { values: Box<[Reg]> },
    /// Raise the object `src`; faults on void
    Raise { src: Reg },
    /// As `Raise`, for the exception that a handler has just turned down: it keeps its backtrace
    Reraise { src: Reg },
    /// Fault, with `message` as the explanation
    Fail { fault: Fault, message: ConstantId },
}
