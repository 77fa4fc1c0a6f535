//! The kinds of operand that the instruction table names, and the visitors that pick out one role.

use crate::Instruction;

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

macro_rules! operand_kinds {
    ($($(#[$doc:meta])* $kind:ident = $ty:ty;)*) => {
        /// The Rust type of each kind of operand.
        pub(crate) mod kind {
            use crate::{ClassSetId, ConstantId, ForeignId, GlobalId, NativeId, RoutineId, SelectorId};
            use crate::{FieldIndex, PartIndex, Pc, Reg};
            $($(#[$doc])* pub type $kind = $ty;)*
        }

        /// One operand of an instruction.
        #[derive(Clone, Copy)]
        pub(crate) enum Operand<'a> {
            $($kind(&'a kind::$kind),)*
        }
    };
}

operand_kinds! {
    /// A register that is read.
    Read = Reg;
    /// A register that is written.
    Write = Reg;
    /// Registers that are read.
    Reads = Box<[Reg]>;
    /// Registers that are written.
    Writes = Box<[Reg]>;
    /// An instruction to go to.
    Target = Pc;
    /// Instructions to go to.
    Targets = Box<[Pc]>;
    /// A value of the type of the register written.
    Bits = i64;
    /// A signed immediate.
    Int32 = i32;
    /// A short signed immediate.
    Int16 = i16;
    /// A field of an object.
    Field = FieldIndex;
    /// A part of an array element.
    Part = PartIndex;
    /// A set of classes.
    ClassSet = ClassSetId;
    /// A byte string.
    Constant = ConstantId;
    /// A global variable.
    Global = GlobalId;
    /// A routine of the VM.
    Native = NativeId;
    /// A routine of the host or of C.
    Foreign = ForeignId;
    /// A routine of the module.
    Routine = RoutineId;
    /// An operation to dispatch.
    Selector = SelectorId;
    /// An operation on one number.
    UnaryOp = crate::UnaryOp;
    /// An operation on two numbers.
    BinaryOp = crate::BinaryOp;
    /// A way to change a number's type.
    Conversion = crate::Conversion;
    /// A comparison.
    Condition = crate::Condition;
    /// A reason to stop.
    Fault = crate::Fault;
}

impl Instruction {
    /// Visits the registers that it reads, in the order of its operands.
    #[inline]
    pub fn for_each_read(&self, mut visit: impl FnMut(Reg)) {
        self.for_each_operand(|operand| match operand {
            Operand::Read(register) => visit(*register),
            Operand::Reads(registers) => registers.iter().copied().for_each(&mut visit),
            _ => {}
        });
    }

    /// Visits the registers that it writes, in the order of its operands.
    #[inline]
    pub fn for_each_write(&self, mut visit: impl FnMut(Reg)) {
        self.for_each_operand(|operand| match operand {
            Operand::Write(register) => visit(*register),
            Operand::Writes(registers) => registers.iter().copied().for_each(&mut visit),
            _ => {}
        });
    }

    /// Visits the instructions that it can jump to. The next instruction and handlers are not among them.
    #[inline]
    pub fn for_each_target(&self, mut visit: impl FnMut(Pc)) {
        self.for_each_operand(|operand| match operand {
            Operand::Target(target) => visit(*target),
            Operand::Targets(targets) => targets.iter().copied().for_each(&mut visit),
            _ => {}
        });
    }
}
