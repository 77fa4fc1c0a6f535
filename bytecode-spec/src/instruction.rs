//! The instruction table: the one definition of each instruction.
//!
//! An entry is its effect, its opcode, its mnemonic, its name, and its operands in the order of their encoding, each
//! with a kind from `operand.rs`. After `where` come the typing rules from `verify/rules.rs` that it must satisfy.
//! The opcodes are part of the file format: add entries, but never renumber them.

use crate::table::instructions;

instructions! {
    // Registers

    /// `dst := src`
    0 "move" Move { dst: Write, src: Read }
        where fits(src, dst);
    /// `dst := bits`: an integer, sign-extended; a float's IEEE bits, zero-extended; or 0 for void
    1 "const" Const { dst: Write, bits: Bits }
        where literal(bits, dst);
    /// `dst :=` the one object of `dst`'s class that starts out holding `constant`
    2 "bytes" Bytes { dst: Write, constant: Constant }
        where byte_array(dst);
    /// `dst := if test /= 0 then yes else no`
    3 "select" Select { dst: Write, test: Read, yes: Read, no: Read }
        where int32(test), fits(yes, dst), fits(no, dst);

    // Arithmetic

    /// `dst := op(src)`
    4 "unary" Unary { op: UnaryOp, dst: Write, src: Read }
        where same(src, dst), unary(op, dst);
    /// `dst := lhs op rhs`
    5 "binary" Binary { op: BinaryOp, dst: Write, lhs: Read, rhs: Read }
        where same(lhs, dst), same(rhs, dst), binary(op, dst);
    /// `dst := lhs op rhs`, with `rhs` sign-extended
    6 "binary_imm" BinaryImm { op: BinaryOp, dst: Write, lhs: Read, rhs: Int16 }
        where same(lhs, dst), integer(dst);
    /// `dst := src` as the type of `dst`
    7 "convert" Convert { conversion: Conversion, dst: Write, src: Read }
        where converts(conversion, src, dst);
    /// `dst := if lhs condition rhs then 1 else 0`
    8 "compare" Compare { condition: Condition, dst: Write, lhs: Read, rhs: Read }
        where int32(dst), compares(condition, lhs, rhs);

    // Jumps

    /// Go to `target`
    9 "jump" Jump { target: Target };
    /// Go to `target` if `lhs condition rhs`
    10 "branch" Branch { condition: Condition, lhs: Read, rhs: Read, target: Target }
        where compares(condition, lhs, rhs);
    /// Go to `target` if `lhs condition rhs`, with `rhs` sign-extended, or 0 for void
    11 "branch_imm" BranchImm { condition: Condition, lhs: Read, rhs: Int16, target: Target }
        where compares_imm(condition, lhs, rhs);
    /// Go to `targets[src - low]` (wrapping), or to `otherwise` if there is no such entry
    12 "switch" Switch { src: Read, low: Int32, targets: Targets, otherwise: Target }
        where int32(src);

    // Objects

    /// `dst :=` a new zeroed object of `dst`'s class
    13 "new" New { dst: Write }
        where plain(dst);
    /// `dst :=` a new zeroed object of `dst`'s class with `length` elements; faults if that is negative
    14 "new_array" NewArray { dst: Write, length: Read }
        where array(dst), int32(length);
    /// `dst := object.field`; faults on void
    15 "get_field" GetField { dst: Write, object: Read, field: Field }
        where loads_field(object, field, dst);
    /// `object.field := src`; faults on void
    16 "set_field" SetField { object: Read, field: Field, src: Read }
        where stores_field(object, field, src);
    /// `dst :=` the number of elements of `array`, which is 0 for void
    17 "length" Length { dst: Write, array: Read }
        where int32(dst), array(array);
    /// `dst := array[index].part`; faults on void and out of bounds
    18 "get_element" GetElement { dst: Write, array: Read, index: Read, part: Part }
        where int32(index), loads_part(array, part, dst);
    /// `array[index].part := src`; faults on void and out of bounds
    19 "set_element" SetElement { array: Read, index: Read, part: Part, src: Read }
        where int32(index), stores_part(array, part, src);
    /// Copy `count` elements from `from[from_index]` to `to[to_index]`; the ranges may overlap. Nothing happens if
    /// `count` is 0; else it faults on void and unless both ranges exist
    20 "copy_elements" CopyElements { to: Read, to_index: Read, from: Read, from_index: Read, count: Read }
        where same_elements(from, to), int32(to_index), int32(from_index), int32(count);
    /// `dst := global`
    21 "get_global" GetGlobal { dst: Write, global: Global }
        where loads_global(global, dst);
    /// `global := src`
    22 "set_global" SetGlobal { global: Global, src: Read }
        where stores_global(global, src);

    // Tests of references

    /// Fault if `src` is void
    23 "require" Require { src: Read }
        where reference(src);
    /// `dst := src`; faults unless `src` is void or of `dst`'s class
    24 "cast" Cast { dst: Write, src: Read }
        where exact(dst), reference(src);
    /// `dst := if src is an object of a class in set then 1 else 0`
    25 "instance_of" InstanceOf { dst: Write, src: Read, set: ClassSet }
        where int32(dst), reference(src);

    // Calls

    /// `results := routine(args)`; results are written left to right
    26 "call" Call { routine: Routine, args: Reads, results: Writes }
        where calls(routine, args, results);
    /// `results := args[0].selector(args[1..])`; faults on void and if the class has no such method
    27 "dispatch" Dispatch { selector: Selector, args: Reads, results: Writes }
        where calls(selector, args, results);
    /// `results := native(args)`
    28 "call_native" CallNative { native: Native, args: Reads, results: Writes }
        where calls(native, args, results);
    /// `results := import(args)`, by the host or by C
    33 "call_foreign" CallForeign { import: Foreign, args: Reads, results: Writes }
        where calls(import, args, results);

    // Ways out of a routine

    /// Give `values` to the caller
    29 "return" Return { values: Reads }
        where returns(values);
    /// Raise the object `src`; faults on void
    30 "raise" Raise { src: Read }
        where reference(src);
    /// As `raise`, for the exception that a handler has just turned down: it keeps its backtrace
    31 "reraise" Reraise { src: Read }
        where reference(src);
    /// Fault, with `message` as the explanation
    32 "fail" Fail { fault: Fault, message: Constant };
}

impl Instruction {
    /// Whether execution can go on to the next instruction without a jump.
    pub const fn falls_through(&self) -> bool {
        use Instruction::*;
        !matches!(self, Jump { .. } | Switch { .. } | Return { .. } | Raise { .. } | Reraise { .. } | Fail { .. })
    }
}
