//! What every language needs to turn its checked program into a [`Program`](super::Program).
//!
//! A lowering starts from the entry point or the exports, and makes only what those reach. So each function, class and
//! selector gets its id when it is first mentioned, and its contents later. The types here keep track of what is still
//! owed. They are generic over the language's own types and members, and ask for its rules through a trait each.
//!
//! | State | Owes | The language says |
//! | --- | --- | --- |
//! | [`FunctionQueue`] | the body of each function | |
//! | [`ClassTable`] | the fields of each class | [`ClassRules`] |
//! | [`DispatchTable`] | the methods of each class, and the members of each class set | [`DispatchRules`] |
//! | [`ExportTable`] | | [`ExportRules`] |
//!
//! The program itself grows in [`Tables`].

mod classes;
mod dispatch;
mod exports;
mod queue;
mod start_order;
mod tables;
mod text_key;

pub use classes::{ClassLayout, ClassRules, ClassTable};
pub use dispatch::{DispatchRules, DispatchTable};
pub use exports::{ExportRules, ExportTable, ExportedRoutine};
pub use queue::FunctionQueue;
pub use start_order::Initializer;
pub use tables::{Tables, push};
pub use text_key::TextKey;
