//! Which class a name means. A program's class hides the library's, except from the library's own text.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::{Source, SourceId, Span};

use super::{TypeId, Universe};
use crate::syntax::tree::{Class, Name};
use crate::syntax::{self, Origin};

/// Spans hold their offsets in 32 bits.
const LARGEST_SOURCE: usize = 256 << 20;

/// The names on which the language itself depends.
const RESERVED: [&str; 15] = [
    "ARRAY",
    "ARRAY2",
    "ARRAY3",
    "ARRAY4",
    "BOOL",
    "CHAR",
    "CLASS_TYPE",
    "DOUBLE",
    "F_OB",
    "INT",
    "OB",
    "REAL",
    "SELF_TYPE",
    "STR",
    "UNDEFINE",
];

/// The declaration of a class, whatever its type arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClassIndex(usize);

/// The library's classes that the compiler uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Known {
    Bool,
    Char,
    Int,
    Double,
    Str,
    Ob,
    ClassType,
    Err,
    Runtime,
    Copier,
    Machine,
}

impl Known {
    fn name(self) -> &'static str {
        match self {
            Self::Bool => "BOOL",
            Self::Char => "CHAR",
            Self::Int => "INT",
            Self::Double => "DOUBLE",
            Self::Str => "STR",
            Self::Ob => "OB",
            Self::ClassType => "CLASS_TYPE",
            Self::Err => "ERR",
            Self::Runtime => "_RUNTIME",
            Self::Copier => "_COPIER",
            Self::Machine => "_VM",
        }
    }
}

#[derive(Default)]
pub(super) struct Catalog<'a> {
    classes: Vec<Class<'a>>,
    program: FxHashMap<&'a str, ClassIndex>,
    library: FxHashMap<&'a str, ClassIndex>,
    library_files: FxHashSet<SourceId>,
    has_lost_declarations: bool,
}

impl<'a> Universe<'a> {
    /// Parses a file of the program, or the files of a library module, and defines their classes.
    pub fn add_input(&mut self, input: &Source) {
        match self.libraries.open(input) {
            Ok(files) => files.into_iter().for_each(|file| self.add_source(file, Origin::Program)),
            Err(refusal) => self.refuse_input(*refusal),
        }
    }

    fn add_source(&mut self, source: Source, origin: Origin) {
        if source.bytes().len() > LARGEST_SOURCE {
            let message = format!("`{}` is larger than {} MB", source.name(), LARGEST_SOURCE >> 20);
            return self.refuse_input(Diagnostic::general(message));
        }
        let id = self.sources.add(source);
        let file = syntax::parse(&self.sources, id, origin, self.arena, &mut self.diagnostics);
        self.catalog.has_lost_declarations |= !file.has_all_declarations;
        self.catalog.library_files.extend((origin == Origin::Library).then_some(id));
        for &class in file.classes {
            self.define(class, origin);
            self.libraries.declare(&self.sources, id, class.name.text, class.parameters.iter().map(|it| it.text));
        }
    }

    /// Reports each library module that another needs, unless the inputs define the classes that were taken from it.
    pub fn require_dependencies(&mut self) {
        let missing = self.libraries.missing_dependencies(|name, _| self.program_class(name).is_some());
        self.diagnostics.extend(missing);
    }

    pub fn add_standard_library(&mut self) {
        for file in svm_stdlib::dialect_files("sather-0.1") {
            self.add_source(Source::new(format!("stdlib/{}", file.path), &*file.text), Origin::Library);
        }
    }

    fn refuse_input(&mut self, error: Diagnostic) {
        self.report(error);
        self.catalog.has_lost_declarations = true;
    }

    /// Whether every input could be read, so that a name which is not found is really missing.
    pub fn has_all_declarations(&self) -> bool {
        !self.catalog.has_lost_declarations
    }

    fn define(&mut self, class: Class<'a>, origin: Origin) {
        let Name { text: name, span } = class.name;
        let names = if origin == Origin::Library { &mut self.catalog.library } else { &mut self.catalog.program };
        if origin == Origin::Program && RESERVED.contains(&name) {
            let error = Diagnostic::error(span, format!("`{name}` is part of the language, and cannot be redefined"));
            self.report(error.help("give the class another name"));
        } else if let Some(&ClassIndex(index)) = names.get(name) {
            let first = self.catalog.classes[index];
            if name == "C" {
                self.catalog.classes[index].items = self.arena.alloc_slice_copy(&[first.items, class.items].concat());
            } else {
                let error = Diagnostic::error(span, format!("the class `{name}` is defined twice"));
                self.report(error.related(first.name.span, "first defined here"));
            }
        } else {
            names.insert(name, ClassIndex(self.catalog.classes.len()));
            self.catalog.classes.push(class);
        }
    }

    pub fn class(&self, index: ClassIndex) -> Class<'a> {
        self.catalog.classes[index.0]
    }

    /// The classes of the program and of its library modules, in the order they were written.
    pub fn program_classes(&self) -> Vec<ClassIndex> {
        let mut classes: Vec<_> = self.catalog.program.values().copied().collect();
        classes.sort_unstable();
        classes
    }

    /// Those that have no parameters.
    pub fn plain_program_classes(&mut self) -> Vec<TypeId> {
        let mut classes = self.program_classes();
        classes.retain(|&class| self.class(class).parameters.is_empty());
        classes.into_iter().map(|class| self.instance(class, &[])).collect()
    }

    pub fn program_class(&self, name: &str) -> Option<ClassIndex> {
        self.catalog.program.get(name).copied()
    }

    pub fn is_in_standard_library(&self, span: Span) -> bool {
        self.catalog.library_files.contains(&span.source)
    }

    pub fn is_in_module(&self, span: Span) -> bool {
        self.sources.get(span.source).is_precompiled()
    }

    /// The class that `name` means where it is written.
    pub(super) fn find_class(&self, name: Name) -> Option<ClassIndex> {
        let sees_program =
            !self.is_in_standard_library(name.span) && self.libraries.can_see_name(name.span.source, name.text);
        self.catalog.program.get(name.text).filter(|_| sees_program).or(self.catalog.library.get(name.text)).copied()
    }

    pub(super) fn unknown_class(&self, name: Name, parameters: &[Name]) -> Diagnostic {
        let error = Diagnostic::error(name.span, format!("there is no class `{}`", name.text));
        let classes = self.catalog.program.keys().chain(self.catalog.library.keys()).copied();
        let candidates = classes.chain(parameters.iter().map(|it| it.text));
        match name.text {
            "UNDEFINE" => Diagnostic::error(name.span, "`UNDEFINE` is not a type")
                .note("it removes a feature from a class, as in `name:UNDEFINE`"),
            "STR_SCAN" => error.note("the report names this class, but does not define it"),
            "SAME" => error.help("write `SELF_TYPE`"),
            "FLT" => error.help("write `REAL`"),
            "FLTD" => error.help("write `DOUBLE`"),
            _ => error.suggest(self.closest(name.text, candidates.chain(["SELF_TYPE"]))),
        }
    }

    pub fn known(&mut self, known: Known) -> TypeId {
        self.instance(self.catalog.library[known.name()], &[])
    }

    /// `ARRAY{element}`.
    pub fn array_of(&mut self, element: TypeId) -> TypeId {
        self.instance(self.catalog.library["ARRAY"], &[element])
    }

    /// The name of `class`, if it is the standard library's.
    pub(super) fn standard_name(&self, class: ClassIndex) -> Option<&'a str> {
        let name = self.class(class).name;
        self.is_in_standard_library(name.span).then_some(name.text)
    }
}
