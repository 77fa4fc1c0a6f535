//! The `.sbc` module format of svm.

mod evaluate;
mod id;
mod instruction;
mod module;
mod operand;
mod operator;
mod table;
mod types;

pub use id::{ClassId, ClassSetId, ConstantId, FileId, GlobalId, LocationId, NameId, NativeId, RoutineId, SelectorId};
pub use instruction::Instruction;
pub use module::{Class, ClassSet, DebugInfo, Handler, Location, Method, Module, NativeImport, Routine, Selector};
pub use operand::{FieldIndex, PartIndex, Pc, Reg};
pub use operator::{BinaryOp, Condition, Conversion, Fault, UnaryOp};
pub use types::{Signature, Storage, Type};
