//! The `.sbc` module format of svm.

mod id;
mod instruction;
mod module;
mod operator;
mod types;

pub use id::{ClassId, ClassSetId, ConstantId, FileId, GlobalId, LocationId, NameId, NativeId, RoutineId, SelectorId};
pub use instruction::{FieldIndex, Instruction, PartIndex, Pc, Reg};
pub use module::{Class, ClassSet, DebugInfo, Handler, Location, Method, Module, NativeImport, Routine, Selector};
pub use operator::{BinaryOp, Condition, Conversion, Fault, UnaryOp};
pub use types::{Signature, Storage, Type};
