//! The interpreter's own instructions: fixed 64-bit words, one for each bytecode instruction.
//!
//! ```text
//! | opcode: 8 | x: 8 | a: 16 | b: 16 | c: 16 |        `wide` is b and c together
//! ```
//!
//! Only common cases have an opcode, specialised by type. All others are `General`, which runs the bytecode instruction
//! itself. So does a specialised instruction whose check fails, which leaves one place to report faults from.

use svm_bytecode::{BinaryOp, Condition, Type};

#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub(super) struct Op {
    pub opcode: Opcode,
    pub x: u8,
    pub a: u16,
    pub b: u16,
    pub c: u16,
}

impl Op {
    pub fn new(opcode: Opcode, a: u16, b: u16, c: u16) -> Self {
        Self { opcode, x: 0, a, b, c }
    }

    pub fn with_wide(opcode: Opcode, a: u16, wide: u32) -> Self {
        Self::new(opcode, a, wide as u16, (wide >> 16) as u16)
    }

    #[inline(always)]
    pub fn wide(&self) -> u32 {
        u32::from(self.b) | u32::from(self.c) << 16
    }
}

macro_rules! opcodes {
    (
        plain { $($(#[$doc:meta])* $plain:ident,)* }
        $($(#[$family_doc:meta])* fn $select:ident($operator:ident) { $($name:ident = $op:ident $ty:ident,)* })*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(super) enum Opcode {
            $($(#[$doc])* $plain,)*
            $($($name,)*)*
        }

        impl Opcode {$(
            $(#[$family_doc])*
            pub fn $select(operator: $operator, ty: Type) -> Option<Self> {
                match (operator, ty) {
                    $(($operator::$op, Type::$ty) => Some(Self::$name),)*
                    _ => None,
                }
            }
        )*}
    };
}

opcodes! {
    plain {
        /// Run the bytecode instruction at this position
        General,
        /// `R[a] := R[b]`
        Move,
        /// `R[a] := wide`, sign-extended
        Const,
        /// `R[a] := pool[wide]`
        ConstPooled,
        /// `R[a] := R[b]`, from `I32` to `F64`
        IntToDouble,
        /// `R[a] := sqrt(R[b])`, for `F64`
        SqrtF64,
        /// `R[a] := R[b] condition R[c]`, for `I32`; bits 0, 1 and 2 of `x` give the result for less, equal and greater
        CompareI32,
        /// Go `wide` instructions on
        Jump,
        /// `R[a] :=` a new object of class `wide`
        New,
        /// `R[a] :=` the cell at offset `c` of `R[b]`
        GetField8,
        GetField32,
        GetField64,
        /// The cell at offset `c` of `R[b]` `:= R[a]`
        SetField8,
        SetField32,
        SetField64,
        SetFieldReference,
        /// `R[a] :=` the length of `R[b]`
        Length,
        /// `R[a] := R[b][R[c]]`, placed as `parts[x]` says
        GetElement8,
        GetElement32,
        GetElement64,
        /// `R[b][R[c]] := R[a]`, placed as `parts[x]` says
        SetElement8,
        SetElement32,
        SetElement64,
        SetElementReference,
        /// `R[a] := globals[wide]`
        GetGlobal,
        /// `globals[wide] := R[a]`
        SetGlobal,
        /// Fault if `R[a]` is void
        Require,
        /// Make the call `calls[wide]`
        Call,
        /// Make the call `calls[wide]`, through its inline cache
        Dispatch,
        /// Call the native of `calls[wide]`
        CallNative,
        /// Call the foreign import of `calls[wide]`
        CallForeign,
        /// Return the first `x` of `R[a]`, `R[b]` and `R[c]`
        Return,
    }

    /// `R[a] := R[b] op R[c]`
    fn binary(BinaryOp) {
        AddI32 = Add I32, SubI32 = Sub I32, MulI32 = Mul I32,
        AddCheckedI32 = AddChecked I32, SubCheckedI32 = SubChecked I32, MulCheckedI32 = MulChecked I32,
        DivEuclidI32 = DivEuclid I32, DivEuclidCheckedI32 = DivEuclidChecked I32, RemEuclidI32 = RemEuclid I32,
        DivUnsignedI32 = DivUnsigned I32, RemUnsignedI32 = RemUnsigned I32,
        AndI32 = And I32, OrI32 = Or I32, XorI32 = Xor I32,
        ShiftLeftI32 = ShiftLeft I32, ShiftRightI32 = ShiftRight I32, ShiftRightUnsignedI32 = ShiftRightUnsigned I32,
        AddF32 = Add F32, SubF32 = Sub F32, MulF32 = Mul F32, DivF32 = Div F32,
        AddF64 = Add F64, SubF64 = Sub F64, MulF64 = Mul F64, DivF64 = Div F64,
    }

    /// `R[a] := R[b] op c`
    fn binary_immediate(BinaryOp) {
        AddImm = Add I32, SubImm = Sub I32, MulImm = Mul I32,
        AddCheckedImm = AddChecked I32, SubCheckedImm = SubChecked I32, MulCheckedImm = MulChecked I32,
        DivEuclidImm = DivEuclid I32, DivEuclidCheckedImm = DivEuclidChecked I32, RemEuclidImm = RemEuclid I32,
        DivUnsignedImm = DivUnsigned I32, RemUnsignedImm = RemUnsigned I32,
        AndImm = And I32, OrImm = Or I32, XorImm = Xor I32,
        ShiftLeftImm = ShiftLeft I32, ShiftRightImm = ShiftRight I32, ShiftRightUnsignedImm = ShiftRightUnsigned I32,
    }

    /// Go `c` instructions on if `R[a] condition R[b]`. References compare as `I64`
    fn branch(Condition) {
        IfEqI32 = Eq I32, IfNeI32 = Ne I32, IfLtI32 = Lt I32, IfLeI32 = Le I32, IfLtUI32 = LtU I32, IfLeUI32 = LeU I32,
        IfEqI64 = Eq I64, IfNeI64 = Ne I64,
        IfLtF64 = Lt F64, IfLeF64 = Le F64, IfLtUF64 = LtU F64, IfLeUF64 = LeU F64,
    }

    /// Go `c` instructions on if `R[a] condition b`. References compare as `I64`
    fn branch_immediate(Condition) {
        IfEqImm = Eq I32, IfNeImm = Ne I32, IfLtImm = Lt I32, IfLeImm = Le I32, IfGtImm = Gt I32, IfGeImm = Ge I32,
        IfLtUImm = LtU I32, IfGeUImm = GeU I32,
        IfEqImmI64 = Eq I64, IfNeImmI64 = Ne I64,
    }
}
