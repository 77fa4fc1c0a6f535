//! What a module needs from its host or from C, and what it offers to C.
//!
//! Everything is described in C's terms. The conventions of other languages, such as the hidden lengths of Fortran's
//! strings, are for a compiler to spell out as further parameters.

use crate::{ClassId, RoutineId, Signature, Type};

/// The foreign tables of a [`Module`](crate::Module).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Foreign {
    /// The shared libraries to search before the C library, each a path or a name such as `lapack`.
    pub libraries: Vec<String>,
    /// What `call_foreign` can call.
    pub imports: Vec<ForeignImport>,
    /// The routines that C can call.
    pub callbacks: Vec<Callback>,
}

impl Foreign {
    /// Whether all the tables are empty.
    pub fn is_empty(&self) -> bool {
        self.libraries.is_empty() && self.imports.is_empty() && self.callbacks.is_empty()
    }
}

/// Something that the host supplies under a class and a name, or else C under a symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ForeignImport {
    /// The source class that declares it.
    pub class: String,
    /// Its name in that class.
    pub name: String,
    /// Its name in C, unless only the host can supply it.
    pub symbol: Option<String>,
    /// The function to call. Without one, the import takes nothing and gives the symbol's address as one `I64`.
    pub function: Option<Prototype>,
    /// Its declaration, as `file:line:column`. Absent in a stripped module.
    pub declared_at: Option<String>,
}

impl ForeignImport {
    /// The registers that `call_foreign` passes and receives.
    pub fn signature(&self) -> Signature {
        let address = || Signature { params: Vec::new(), results: vec![Type::I64] };
        self.function.as_ref().map_or_else(address, Prototype::signature)
    }
}

/// A routine of the module that C can call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Callback {
    /// Its name in C.
    pub symbol: String,
    /// How C calls it.
    pub prototype: Prototype,
    /// Has the [signature](Prototype::signature) of the prototype.
    pub routine: RoutineId,
}

/// The type of a C function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Prototype {
    /// The parameters, in order.
    pub params: Vec<ForeignParam>,
    /// What it returns, unless that is `void`.
    pub result: Option<ForeignType>,
}

impl Prototype {
    /// The types of the parameters and of the result.
    pub fn types(&self) -> impl Iterator<Item = ForeignType> {
        self.params.iter().map(|param| param.ty).chain(self.result)
    }

    /// Its registers: those of the parameters that pass a value in; then those of the result, and of the parameters
    /// that pass one out.
    pub fn signature(&self) -> Signature {
        let registers = |is_wanted: fn(Passing) -> bool| {
            self.params.iter().filter(move |param| is_wanted(param.passing)).flat_map(|param| param.ty.registers())
        };
        let result = self.result.into_iter().flat_map(ForeignType::registers);
        Signature {
            params: registers(Passing::passes_in).collect(),
            results: result.chain(registers(Passing::passes_out)).collect(),
        }
    }
}

/// A parameter of a C function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ForeignParam {
    /// The type of the value.
    pub ty: ForeignType,
    /// Whether C gets the value or an address.
    pub passing: Passing,
}

/// How a value reaches C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    /// As itself.
    Value,
    /// As the address of a copy.
    Address,
    /// As the address of a zeroed cell, which is read after the call.
    Out,
    /// As the address of a copy, which is read after the call.
    InOut,
}

impl Passing {
    /// Whether the caller supplies a value.
    pub const fn passes_in(self) -> bool {
        !matches!(self, Passing::Out)
    }

    /// Whether the caller receives a value.
    pub const fn passes_out(self) -> bool {
        matches!(self, Passing::Out | Passing::InOut)
    }
}

/// A type that can pass between a module and C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ForeignType {
    /// A truth value in one byte. Anything but 0 arrives as 1.
    Bool,
    /// A character of text, as a `char`. It arrives as 0 to 255.
    Char,
    /// `int8_t`
    I8,
    /// `uint8_t`
    U8,
    /// `int16_t`
    I16,
    /// `uint16_t`
    U16,
    /// `int32_t`
    I32,
    /// `uint32_t`
    U32,
    /// `int64_t`
    I64,
    /// `uint64_t`
    U64,
    /// `float`
    F32,
    /// `double`
    F64,
    /// `long double`, which the module sees as a double.
    LongDouble,
    /// Any pointer, which the module sees as a number.
    Pointer,
    /// `float _Complex`, as two registers. It cannot be passed by value.
    ComplexF32,
    /// `double _Complex`, likewise.
    ComplexF64,
    /// An object of this class, whose elements are numbers. C gets their address, or null for void. As a result from
    /// C, the elements must be bytes, and the object is a copy of a string that ends in a zero.
    Array(ClassId),
    /// An object of this class, or of any. Only a host can take or give one.
    Reference(Option<ClassId>),
}

impl ForeignType {
    /// The types of the registers that hold one value.
    pub fn registers(self) -> impl Iterator<Item = Type> {
        use ForeignType::*;
        let ty = match self {
            Bool | Char | I8 | U8 | I16 | U16 | I32 | U32 => Type::I32,
            I64 | U64 | Pointer => Type::I64,
            F32 | ComplexF32 => Type::F32,
            F64 | LongDouble | ComplexF64 => Type::F64,
            Array(class) | Reference(Some(class)) => Type::Ref(class),
            Reference(None) => Type::Any,
        };
        std::iter::repeat_n(ty, if self.is_complex() { 2 } else { 1 })
    }

    /// Whether it is one of the two complex types.
    pub const fn is_complex(self) -> bool {
        matches!(self, ForeignType::ComplexF32 | ForeignType::ComplexF64)
    }

    /// Its `sizeof` in C.
    pub const fn size(self) -> u32 {
        use ForeignType::*;
        match self {
            Bool | Char | I8 | U8 => 1,
            I16 | U16 => 2,
            I32 | U32 | F32 => 4,
            I64 | U64 | F64 | Pointer | ComplexF32 | Array(_) | Reference(_) => 8,
            LongDouble | ComplexF64 => 16,
        }
    }
}

/// The types that name no class, in the order of their codes, with their names in listings.
pub(crate) const SCALAR_TYPES: [(ForeignType, &str); 17] = {
    use ForeignType::*;
    [
        (Bool, "bool"),
        (Char, "char"),
        (I8, "i8"),
        (U8, "u8"),
        (I16, "i16"),
        (U16, "u16"),
        (I32, "i32"),
        (U32, "u32"),
        (I64, "i64"),
        (U64, "u64"),
        (F32, "f32"),
        (F64, "f64"),
        (LongDouble, "long_double"),
        (Pointer, "pointer"),
        (ComplexF32, "complex_f32"),
        (ComplexF64, "complex_f64"),
        (Reference(None), "any"),
    ]
};

/// In the order of their codes, with their prefixes in listings.
pub(crate) const PASSINGS: [(Passing, &str); 4] =
    [(Passing::Value, ""), (Passing::Address, "address "), (Passing::Out, "out "), (Passing::InOut, "inout ")];

/// The code and the name that one of those tables gives `entry`.
pub(crate) fn row<T: PartialEq>(table: &[(T, &'static str)], entry: T) -> (usize, &'static str) {
    let code = table.iter().position(|(listed, _)| *listed == entry).expect("the table lists every entry");
    (code, table[code].1)
}
