//! The types of registers, of memory cells and of routines.

use crate::ClassId;

/// The type of a register. All-zero bits are a value of every type: 0, 0.0 or void.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    /// A 32-bit integer; the operator decides whether it is signed. Booleans and characters are held as these.
    I32,
    /// A 64-bit integer.
    I64,
    /// An IEEE single.
    F32,
    /// An IEEE double.
    F64,
    /// Void, or an object of any class.
    Any,
    /// Void, or an object of exactly this class.
    Ref(ClassId),
}

impl Type {
    /// Whether this is `I32` or `I64`.
    pub const fn is_integer(self) -> bool {
        matches!(self, Type::I32 | Type::I64)
    }

    /// Whether this is `F32` or `F64`.
    pub const fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64)
    }

    /// Whether this is `Any` or `Ref`.
    pub const fn is_reference(self) -> bool {
        matches!(self, Type::Any | Type::Ref(_))
    }

    /// Whether a value of this type may be put, unchanged, where `target` is expected.
    pub fn fits(self, target: Type) -> bool {
        self == target || (target == Type::Any && self.is_reference())
    }
}

/// The type of a field or of one part of an array element.
///
/// The narrow kinds are read into an `I32` register with the extension their name says, and keep the low bits of what
/// is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Storage {
    /// One byte, unsigned.
    U8,
    /// One byte, signed.
    I8,
    /// Two bytes, unsigned.
    U16,
    /// Two bytes, signed.
    I16,
    /// A whole register.
    Full(Type),
}

impl Storage {
    /// The type of the register that holds this cell's value.
    pub const fn register_type(self) -> Type {
        match self {
            Storage::Full(ty) => ty,
            _ => Type::I32,
        }
    }
}

/// What a call takes and gives.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The parameters, in order.
    pub params: Vec<Type>,
    /// The results, in order.
    pub results: Vec<Type>,
}
