//! The macros that expand the tables of `instruction.rs` and `operator.rs`.

use crate::Type;

/// The types that an operator accepts.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    Integers,
    Floats,
    Numbers,
    All,
}

impl Domain {
    #[inline(always)]
    pub(crate) const fn contains(self, ty: Type) -> bool {
        match self {
            Domain::Integers => ty.is_integer(),
            Domain::Floats => ty.is_float(),
            Domain::Numbers => !ty.is_reference(),
            Domain::All => true,
        }
    }
}

macro_rules! operators {
    ($(#[$meta:meta])* $table:ident {
        $($(#[doc = $doc:literal])+ $code:literal $mnemonic:literal $name:ident for $domain:ident;)*
    }) => {
        operators! { $(#[$meta])* $table { $($(#[doc = $doc])+ $code $mnemonic $name;)* } }

        impl $table {
            /// Whether it is defined for operands of type `ty`.
            #[inline(always)]
            pub const fn accepts(self, ty: $crate::Type) -> bool {
                match self {
                    $(Self::$name => $crate::table::Domain::$domain.contains(ty),)*
                }
            }
        }
    };
    ($(#[$meta:meta])* $table:ident {
        $($(#[doc = $doc:literal])+ $code:literal $mnemonic:literal $name:ident;)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum $table {
            $($(#[doc = $doc])+ $name = $code,)*
        }

        impl $table {
            /// Every entry, in the order of their codes.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The entry whose code, as `entry as u8` gives it, is `code`.
            #[inline(always)]
            pub const fn from_code(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$name),)*
                    _ => None,
                }
            }

            /// Its name in listings.
            pub const fn mnemonic(self) -> &'static str {
                match self {
                    $(Self::$name => $mnemonic,)*
                }
            }
        }
    };
}

macro_rules! instructions {
    ($(
        $(#[doc = $doc:literal])+
        $opcode:literal $mnemonic:literal $name:ident { $($operand:ident: $kind:ident),* }
        $(where $($rule:ident($($argument:ident),*)),+)?;
    )*) => {
        use $crate::operand::{Operand, kind};

        /// One step of a routine. An instruction reads all its operands before it writes any, and writes none if it
        /// raises.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Instruction {
            $($(#[doc = $doc])+ $name { $($operand: kind::$kind),* },)*
        }

        impl Instruction {
            /// Visits the operands in the order of the table.
            #[inline]
            pub(crate) fn for_each_operand<'a>(&'a self, mut visit: impl FnMut(Operand<'a>)) {
                match self {
                    $(Self::$name { $($operand),* } => { $(visit(Operand::$kind($operand));)* })*
                }
            }
        }
    };
}

pub(crate) use {instructions, operators};
