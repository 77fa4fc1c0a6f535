//! A whole program in the typed IR.

use svm_bytecode::Foreign;
use svm_bytecode::{Class, ClassSet, DebugInfo, Exports, NativeImport, RoutineId, SelectorId, Signature, Type};

use super::Function;

/// The tables of a [`svm_bytecode::Module`], under the same ids and rules, but in any order and with IR for code.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// A method's routine is an iterator exactly when its selector is. Methods need not be sorted.
    pub classes: Vec<Class>,
    pub class_sets: Vec<ClassSet>,
    pub selectors: Vec<Selector>,
    pub globals: Vec<Type>,
    /// `Op::Bytes` gives one object for each entry, so equal ones are never merged.
    pub constants: Vec<Vec<u8>>,
    pub natives: Vec<NativeImport>,
    pub foreign: Foreign,
    /// Indexed by [`RoutineId`].
    pub functions: Vec<Function>,
    pub initializer: Option<RoutineId>,
    pub entry: Option<RoutineId>,
    pub thread_entry: Option<RoutineId>,
    pub describe: Option<SelectorId>,
    /// Until iterators are lowered, the routine of an exported one is the iterator itself.
    pub exports: Exports,
    pub debug: DebugInfo,
}

impl Program {
    /// The functions that the VM and its host call.
    pub fn roots(&self) -> impl Iterator<Item = RoutineId> {
        let exported = self.exports.routines.iter().flat_map(|export| [Some(export.routine), export.resume]);
        let callbacks = self.foreign.callbacks.iter().map(|callback| callback.routine);
        [self.initializer, self.entry, self.thread_entry].into_iter().chain(exported).flatten().chain(callbacks)
    }
}

/// A dispatched routine or iterator.
#[derive(Clone, Debug)]
pub struct Selector {
    pub name: String,
    /// The receiver comes first and is `Any`. For an iterator: what starts it, and what each yield gives.
    pub signature: Signature,
    /// For an iterator, what each resumption takes.
    pub hot_params: Option<Vec<Type>>,
}
