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

/// Expands a table of operators to an enum and its encoding, and to `accepts` if the entries say `for` which types.
macro_rules! operators {
    ($(#[$meta:meta])* $table:ident {
        $($(#[doc = $doc:literal])+ $code:literal $mnemonic:literal $name:ident $(for $domain:ident)?;)*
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

            #[cfg(test)]
            pub(crate) const ROWS: &[$crate::listing::Row] = &[$($crate::listing::Row {
                code: $code,
                mnemonic: $mnemonic,
                operands: &[$(stringify!($domain))?],
                rules: &[],
                doc: &[$($doc),+],
            }),*];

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

        impl $crate::format::wire::Wire for $table {
            fn encode(&self, output: &mut Vec<u8>) {
                output.push(*self as u8);
            }

            fn decode(input: &mut $crate::format::wire::Input<'_>) -> Result<Self, $crate::format::wire::Malformed> {
                Self::from_code(input.byte()?).ok_or("an operator is unknown; a newer svm may know it")
            }
        }

        operators! { @accepts $table $($($name $domain)?)* }
    };
    (@accepts $table:ident) => {};
    (@accepts $table:ident $($name:ident $domain:ident)+) => {
        impl $table {
            /// Whether it is defined for operands of type `ty`.
            #[inline(always)]
            pub const fn accepts(self, ty: $crate::Type) -> bool {
                match self {
                    $(Self::$name => $crate::table::Domain::$domain.contains(ty),)+
                }
            }
        }
    };
}

/// Expands the instruction table to the enum, its encoding, its type check, and the walk over operands on which the
/// visitors, the disassembler and the verifier's range checks are built.
macro_rules! instructions {
    ($(
        $(#[doc = $doc:literal])+
        $opcode:literal $mnemonic:literal $name:ident { $($operand:ident: $kind:ident),* }
        $(where $($rule:ident($($argument:ident),*)),+)?;
    )*) => {
        use $crate::format::wire::{Input, Malformed, Wire};
        use $crate::operand::{Operand, kind};
        use $crate::verify::{Verdict, rules::Rules};

        /// One step of a routine. An instruction reads all its operands before it writes any, and writes none if it
        /// raises.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Instruction {
            $($(#[doc = $doc])+ $name { $($operand: kind::$kind),* },)*
        }

        impl Instruction {
            #[cfg(test)]
            pub(crate) const ROWS: &[$crate::listing::Row] = &[$($crate::listing::Row {
                code: $opcode,
                mnemonic: $mnemonic,
                operands: &[$(concat!(stringify!($operand), ": ", stringify!($kind))),*],
                rules: &[$($(concat!(stringify!($rule), "(", stringify!($($argument),*), ")")),+)?],
                doc: &[$($doc),+],
            }),*];

            /// Its name in listings.
            pub const fn mnemonic(&self) -> &'static str {
                match self {
                    $(Self::$name { .. } => $mnemonic,)*
                }
            }

            /// Visits the operands in the order of the table.
            #[inline]
            pub(crate) fn for_each_operand<'a>(&'a self, mut visit: impl FnMut(Operand<'a>)) {
                match self {
                    $(Self::$name { $($operand),* } => { $(visit(Operand::$kind($operand));)* })*
                }
            }

            /// Applies the typing rules.
            #[expect(unused_variables, reason = "some operands need only exist")]
            pub(crate) fn check(&self, rules: &Rules<'_>) -> Verdict {
                match self {
                    $(Self::$name { $($operand),* } => { $($(rules.$rule($($argument),*)?;)+)? })*
                }
                Ok(())
            }
        }

        impl Wire for Instruction {
            fn encode(&self, output: &mut Vec<u8>) {
                match self {
                    $(Self::$name { $($operand),* } => {
                        output.push($opcode);
                        $($operand.encode(output);)*
                    })*
                }
            }

            fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
                match input.byte()? {
                    $($opcode => Ok(Self::$name { $($operand: input.get()?),* }),)*
                    _ => Err("an opcode is unknown; a newer svm may know it"),
                }
            }
        }
    };
}

pub(crate) use {instructions, operators};
