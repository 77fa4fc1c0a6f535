//! The natives that keep a value of several cells whole when threads race on it. SPEC.md's memory model defines them.

use svm_bytecode::{NativeImport, Signature, Type};

/// A native that stands before or after the accesses to one value's cells, in the same block if they are reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    BeginRead,
    EndRead,
    BeginWrite,
    EndWrite,
}

impl Bracket {
    pub const ALL: [Self; 4] = [Self::BeginRead, Self::EndRead, Self::BeginWrite, Self::EndWrite];

    pub fn of(native: &NativeImport) -> Option<Self> {
        Self::ALL.into_iter().find(|bracket| bracket.name() == native.name)
    }

    /// Each takes the value's object and index first.
    pub fn import(self) -> NativeImport {
        let version = (self == Self::EndRead).then_some(Type::I32);
        let result = (self != Self::EndWrite).then_some(Type::I32);
        let params = [Type::Any, Type::I32].into_iter().chain(version).collect();
        NativeImport { name: self.name().to_owned(), signature: Signature { params, results: Vec::from_iter(result) } }
    }

    fn name(self) -> &'static str {
        match self {
            Self::BeginRead => "value_begin_read",
            Self::EndRead => "value_end_read",
            Self::BeginWrite => "value_begin_write",
            Self::EndWrite => "value_end_write",
        }
    }
}
