//! The sizes that a valid module stays within, so that a VM can pack ids and offsets into fixed fields.

/// The bytes of a file, and so of one constant.
pub const MAX_BYTES: usize = 1 << 30;
/// The entries of each table of a module, the instructions of a routine, and the targets of a `switch`.
pub const MAX_ENTRIES: usize = (1 << 24) - 1;
/// The registers of a routine, parameters included; also the parameters, and the results, of a signature.
pub const MAX_REGISTERS: usize = 65_535;
/// The fields of a class, and the parts of its element.
pub const MAX_FIELDS: usize = 65_535;
/// The parameters, and the results, of a selector. It bounds the work of checking one method.
pub const MAX_SELECTOR_ARITY: usize = 4_096;
/// The registers of an exported tuple.
pub const MAX_TUPLE_REGISTERS: usize = 64;
/// The bytes of text that a library's tokens stand for.
pub const MAX_LIBRARY_TEXT: usize = 1 << 28;
/// The parameters of a foreign function or a callback.
pub const MAX_FOREIGN_PARAMS: usize = 255;
