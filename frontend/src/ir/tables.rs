//! Fills the tables of a program, for a front end.

use rustc_hash::FxHashMap;
use svm_bytecode::{Class, ClassId, ConstantId, FileId, GlobalId, Location, LocationId, NameId, NativeId};
use svm_bytecode::{NativeImport, Type};

use super::Program;
use crate::source::{SourceMap, Span};

/// A program that is being made, in which equal constants and equal natives share an entry.
#[derive(Default)]
pub(crate) struct Tables {
    pub program: Program,
    constants: FxHashMap<Vec<u8>, ConstantId>,
    natives: FxHashMap<NativeImport, NativeId>,
}

impl Tables {
    pub fn constant(&mut self, bytes: &[u8]) -> ConstantId {
        if let Some(&id) = self.constants.get(bytes) {
            return id;
        }
        let id = ConstantId::new(push(&mut self.program.constants, bytes.to_vec()));
        self.constants.insert(bytes.to_vec(), id);
        id
    }

    pub fn native(&mut self, import: NativeImport) -> NativeId {
        let add = |import: &NativeImport| NativeId::new(push(&mut self.program.natives, import.clone()));
        *self.natives.entry(import).or_insert_with_key(add)
    }

    pub fn add_class(&mut self, class: Class) -> ClassId {
        ClassId::new(push(&mut self.program.classes, class))
    }

    pub fn add_global(&mut self, ty: Type) -> GlobalId {
        GlobalId::new(push(&mut self.program.globals, ty))
    }

    pub fn add_name(&mut self, name: String) -> NameId {
        NameId::new(push(&mut self.program.debug.names, name))
    }

    /// The start of `span`, in `routine`. The program's files must come to be those of `sources`, in order.
    pub fn add_location(&mut self, sources: &SourceMap, span: Span, routine: NameId) -> LocationId {
        let (line, column) = sources.get(span.source).position(span.start);
        let location = Location { file: FileId(span.source.0), line, column, routine, inlined_at: None };
        LocationId::new(push(&mut self.program.debug.locations, location))
    }
}

/// Appends `entry`, and gives its position.
pub(crate) fn push<T>(table: &mut Vec<T>, entry: T) -> usize {
    table.push(entry);
    table.len() - 1
}
