//! The `.sbc` module format of svm: what a compiler must produce and a VM may rely on. `SPEC.md` is its definition.
//!
//! A [`Module`] is plain data. [`write()`] and [`read`] turn it into a file and back, [`verify()`] proves it safe to
//! run, and [`disassemble()`] shows it. Start reading at `instruction.rs`, the table that defines each [`Instruction`].
//!
//! ```
//! use svm_bytecode::{BinaryOp, Instruction, Module, Reg, Routine, RoutineId, Signature, Type};
//!
//! let answer = Routine {
//!     name: "answer".into(),
//!     signature: Signature { params: vec![], results: vec![Type::I32] },
//!     locals: vec![Type::I32],
//!     code: vec![
//!         Instruction::Const { dst: Reg(0), bits: 6 },
//!         Instruction::BinaryImm { op: BinaryOp::Mul, dst: Reg(0), lhs: Reg(0), rhs: 7 },
//!         Instruction::Return { values: [Reg(0)].into() },
//!     ],
//!     ..Routine::default()
//! };
//! let module = Module { routines: vec![answer], entry: Some(RoutineId(0)), ..Module::default() };
//!
//! let file = svm_bytecode::write(&module);
//! let loaded = svm_bytecode::read(&file)?;
//! svm_bytecode::verify(&loaded)?;
//! assert_eq!(loaded, module);
//! assert!(svm_bytecode::disassemble(&loaded).contains("binary_imm.mul r0, r0, 7"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod disassemble;
mod evaluate;
mod exports;
mod foreign;
mod format;
mod id;
mod instruction;
mod library;
pub mod limits;
#[cfg(test)]
mod listing;
mod module;
mod operand;
mod operator;
mod table;
mod types;
mod verify;

pub use disassemble::disassemble;
pub use exports::{Export, Exports, Form, SourceType};
pub use foreign::{Callback, Foreign, ForeignImport, ForeignParam, ForeignType, Passing, Prototype};
pub use format::{FORMAT_VERSION, ReadError, is_module, read, write};
pub use id::ForeignId;
pub use id::SourceTypeId;
pub use id::{ClassId, ClassSetId, ConstantId, FileId, GlobalId, LocationId, NameId, NativeId, RoutineId, SelectorId};
pub use instruction::Instruction;
pub use library::{Dependency, Library, LibraryFile, Token};
pub use module::{Class, ClassSet, DebugInfo, Handler, Location, Method, Module, NativeImport, Routine, Selector};
pub use operand::{FieldIndex, PartIndex, Pc, Reg};
pub use operator::{BinaryOp, Condition, Conversion, Fault, UnaryOp};
pub use types::{Signature, Storage, Type};
pub use verify::{VerifyError, verify};
