//! Fills the tables of a program, for a front end.

use rustc_hash::FxHashMap;
use svm_bytecode::{Class, ClassId, ConstantId, FileId, GlobalId, Location, LocationId, NameId, NativeId};
use svm_bytecode::{ForeignId, ForeignImport, Method, NativeImport, RoutineId, SelectorId, Type};
use svm_frontend_base::source::{SourceMap, Span};

use super::start_order::{Initializer, start_order};
use crate::{Builder, Callee, Function, Op, Program, Selector};

/// A program that is being made, in which equal constants and equal natives share an entry.
#[derive(Default)]
pub struct Tables {
    pub program: Program,
    constants: FxHashMap<Vec<u8>, ConstantId>,
    natives: FxHashMap<NativeImport, NativeId>,
}

impl Tables {
    /// Tables that go on from `program`, whose constants and natives must be distinct.
    pub fn extending(program: Program) -> Self {
        let constants = program.constants.iter().cloned().zip((0..).map(ConstantId::new)).collect();
        let natives = program.natives.iter().cloned().zip((0..).map(NativeId::new)).collect();
        Self { program, constants, natives }
    }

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

    pub fn add_function(&mut self, function: Function) -> RoutineId {
        RoutineId::new(push(&mut self.program.functions, function))
    }

    /// Gives its body to a function that was requested from a [`FunctionQueue`](super::FunctionQueue).
    pub fn define_function(&mut self, id: RoutineId, function: Function) {
        self.program.functions[id.index()] = function;
    }

    pub fn add_selector(&mut self, selector: Selector) -> SelectorId {
        SelectorId::new(push(&mut self.program.selectors, selector))
    }

    pub fn add_method(&mut self, class: ClassId, selector: SelectorId, routine: RoutineId) {
        self.program.classes[class.index()].methods.push(Method { selector, routine });
    }

    pub fn add_foreign_import(&mut self, import: ForeignImport) -> ForeignId {
        ForeignId::new(push(&mut self.program.foreign.imports, import))
    }

    pub fn add_global(&mut self, ty: Type) -> GlobalId {
        GlobalId::new(push(&mut self.program.globals, ty))
    }

    pub fn add_name(&mut self, name: String) -> NameId {
        NameId::new(push(&mut self.program.debug.names, name))
    }

    /// The start of `span`, in `routine`. [`Tables::finish`] must be given the same `sources`.
    pub fn add_location(&mut self, sources: &SourceMap, span: Span, routine: NameId) -> LocationId {
        let (line, column) = sources.get(span.source).position(span.start);
        let location = Location { file: FileId(span.source.0), line, column, routine, inlined_at: None };
        LocationId::new(push(&mut self.program.debug.locations, location))
    }

    /// Has the program start by running each of `initializers` after those that it depends on. All that they call must
    /// have been defined.
    pub fn run_at_start(&mut self, initializers: &[Initializer]) {
        let mut code = Builder::new("initializer".to_owned());
        for routine in start_order(&self.program, initializers) {
            code.emit(Op::Call(Callee::Direct(routine)), &[], &[]);
        }
        code.return_values(&[]);
        self.program.initializer = Some(self.add_function(code.function));
    }

    pub fn finish(mut self, sources: &SourceMap) -> Program {
        self.program.debug.files = sources.names().map(str::to_owned).collect();
        self.program
    }
}

/// Appends `entry`, and gives its position.
pub fn push<T>(table: &mut Vec<T>, entry: T) -> usize {
    table.push(entry);
    table.len() - 1
}
