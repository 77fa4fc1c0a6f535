//! Class definitions, found by name and number of parameters in the program or in the library.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::source::{Source, SourceId, Span};
use svm_stdlib::Library;

use super::{TypeId, Universe};
use crate::syntax::tree::{Class, ClassKind, Name};
use crate::syntax::{self, Symbol};

/// Offsets in a file are 32 bits wide; this leaves a wide margin.
const LARGEST_SOURCE: usize = 1 << 28;

/// Where text was written. The library sees only its own classes; the program sees its own first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Program,
    Library,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DefinitionId(u32);

#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    pub name: Symbol,
    pub parameter_count: usize,
    pub origin: Origin,
    text: Text<'a>,
}

#[derive(Clone, Copy)]
enum Text<'a> {
    Parsed(&'a Class<'a>),
    InLibraryFile(usize),
}

pub(super) struct Catalog<'a> {
    library: &'a Library,
    definitions: Vec<Definition<'a>>,
    by_name: FxHashMap<(Origin, Symbol, usize), DefinitionId>,
    library_files: FxHashMap<usize, (SourceId, &'a [Class<'a>])>,
}

impl<'a> Catalog<'a> {
    pub fn new(library: &'a Library) -> Self {
        Self { library, definitions: Vec::new(), by_name: FxHashMap::default(), library_files: FxHashMap::default() }
    }

    pub fn get(&self, id: DefinitionId) -> Definition<'a> {
        self.definitions[id.0 as usize]
    }

    /// The program's definitions, in the order they were written.
    pub fn of_program(&self) -> Vec<DefinitionId> {
        let all = (0..).map(DefinitionId).zip(&self.definitions);
        all.filter(|(_, definition)| definition.origin == Origin::Program).map(|(id, _)| id).collect()
    }

    pub fn program_defines(&self, name: Symbol, parameter_count: usize) -> bool {
        self.by_name.contains_key(&(Origin::Program, name, parameter_count))
    }

    /// Defines a class that no name leads to.
    pub fn add_unlisted(&mut self, class: &'a Class<'a>, origin: Origin) -> DefinitionId {
        let (name, parameter_count) = (class.name.symbol, class.parameters.len());
        self.definitions.push(Definition { name, parameter_count, origin, text: Text::Parsed(class) });
        DefinitionId(self.definitions.len() as u32 - 1)
    }

    fn add(&mut self, definition: Definition<'a>) -> DefinitionId {
        let id = DefinitionId(self.definitions.len() as u32);
        self.definitions.push(definition);
        self.by_name.insert((definition.origin, definition.name, definition.parameter_count), id);
        id
    }
}

impl<'a> Universe<'a> {
    /// Parses a file of the program, and defines its classes.
    pub fn add_source(&mut self, source: Source) -> &'a [Class<'a>] {
        let classes = self.parse_program_file(source);
        for class in classes {
            self.define(class);
            let (name, parameters) = (class.name, class.parameters.iter().map(|it| self.names.text(it.name.symbol)));
            self.libraries.declare(&self.sources, name.span.source, self.names.text(name.symbol), parameters);
        }
        classes
    }

    /// Parses a file of the program, or the files of a library module, and defines their classes.
    pub fn add_input(&mut self, input: &Source) {
        match self.libraries.open(input) {
            Ok(files) => files.into_iter().for_each(|file| _ = self.add_source(file)),
            Err(refusal) => self.report(*refusal),
        }
    }

    /// Reports each library module that another needs, unless the inputs define the classes that were taken from it.
    pub fn require_dependencies(&mut self) {
        let is_defined = |class: &str, count| self.catalog.program_defines(self.names.intern(class), count);
        self.diagnostics.extend(self.libraries.missing_dependencies(is_defined));
    }

    /// Whether the class of `ty` came from a library module.
    pub fn is_precompiled(&mut self, ty: TypeId) -> bool {
        self.class_text(ty).is_some_and(|(class, _)| self.sources.get(class.name.span.source).is_precompiled())
    }

    pub(super) fn parse_program_file(&mut self, source: Source) -> &'a [Class<'a>] {
        if source.bytes().len() > LARGEST_SOURCE {
            let message = format!("`{}` is larger than {} MB", source.name(), LARGEST_SOURCE >> 20);
            self.report(Diagnostic::general(message));
            return &[];
        }
        self.parse(source).1
    }

    pub(super) fn define(&mut self, class: &'a Class<'a>) {
        let (name, parameter_count) = (class.name.symbol, class.parameters.len());
        if let Some(&first) = self.catalog.by_name.get(&(Origin::Program, name, parameter_count)) {
            let message = format!("the class `{}` is defined twice", self.names.text(name));
            let first = self.syntax(first).name.span;
            self.report(Diagnostic::error(class.name.span, message).related(first, "first defined here"));
        } else {
            self.catalog.add(Definition { name, parameter_count, origin: Origin::Program, text: Text::Parsed(class) });
        }
    }

    fn parse(&mut self, source: Source) -> (SourceId, &'a [Class<'a>]) {
        let (id, reported) = (self.sources.add(source), self.diagnostics.len());
        let file = syntax::parse(&self.sources, id, self.arena, &mut self.names, &mut self.diagnostics);
        if let Some(spoilt) = file.spoilt {
            self.damage.contain(spoilt, &self.diagnostics[reported..]);
        }
        (id, file.classes)
    }

    /// Where to look for the class `name` with `count` type arguments, which text from `origin` mentions.
    pub(super) fn origin_searched(&self, origin: Origin, name: Name, count: usize) -> Origin {
        let sees_program = self.libraries.can_see(name.span.source, self.names.text(name.symbol), count);
        if sees_program { origin } else { Origin::Library }
    }

    /// The definition that text from `origin` means by a name and a number of type arguments.
    pub(super) fn find_definition(&mut self, origin: Origin, name: Symbol, count: usize) -> Option<DefinitionId> {
        let known = |origin| self.catalog.by_name.get(&(origin, name, count)).copied();
        known(origin).or_else(|| known(Origin::Library)).or_else(|| {
            let text = Text::InLibraryFile(self.catalog.library.find(self.names.text(name), count)?.file);
            Some(self.catalog.add(Definition { name, parameter_count: count, origin: Origin::Library, text }))
        })
    }

    /// The text of a definition. This is what parses a library file.
    pub(super) fn syntax(&mut self, id: DefinitionId) -> &'a Class<'a> {
        let definition = self.catalog.get(id);
        let (source, classes) = match definition.text {
            Text::Parsed(class) => return class,
            Text::InLibraryFile(file) => self.library_file(file),
        };
        let is_wanted = |class: &&Class| {
            class.name.symbol == definition.name && class.parameters.len() == definition.parameter_count
        };
        let class = classes.iter().find(is_wanted).unwrap_or_else(|| self.stand_in(definition.name, source));
        self.catalog.definitions[id.0 as usize].text = Text::Parsed(class);
        class
    }

    pub fn is_library_source(&self, id: SourceId) -> bool {
        self.catalog.library_files.values().any(|&(source, _)| source == id)
    }

    fn library_file(&mut self, position: usize) -> (SourceId, &'a [Class<'a>]) {
        if let Some(&parsed) = self.catalog.library_files.get(&position) {
            return parsed;
        }
        let (file, reported) = (&self.catalog.library.files()[position], self.diagnostics.len());
        let parsed = self.parse(Source::new(format!("stdlib/{}", file.path), &*file.text));
        let found = self.diagnostics.split_off(reported);
        self.diagnostics.extend(found.into_iter().filter(Diagnostic::is_error));
        self.catalog.library_files.insert(position, parsed);
        parsed
    }

    /// An empty class, in place of a library class that did not parse.
    fn stand_in(&mut self, symbol: Symbol, source: SourceId) -> &'a Class<'a> {
        let span = Span { source, start: 0, end: 0 };
        self.error(span, format!("this file should define `{}`", self.names.text(symbol)));
        self.arena.alloc(Class {
            kind: ClassKind::Reference,
            name: Name { symbol, span },
            parameters: &[],
            supertypes: &[],
            subtypes: &[],
            elements: &[],
            written_types: &[],
            span,
        })
    }

    /// The error for a class that [`Self::find_definition`] did not find.
    pub(super) fn unknown_class(&self, origin: Origin, name: Name, count: usize) -> Diagnostic {
        let text = self.names.text(name.symbol);
        let missing = Diagnostic::error(name.span, format!("there is no class `{text}`"));
        if !self.offers_suggestions() {
            return missing;
        }
        let own = self.catalog.definitions.iter().filter(|definition| definition.origin == origin);
        let visible = own
            .map(|definition| (self.names.text(definition.name), definition.parameter_count))
            .chain(self.catalog.library.classes().iter().map(|class| (&*class.name, class.parameters)));
        match visible.clone().find(|&(other, _)| other == text) {
            Some((_, expected)) => {
                let plural = if expected == 1 { "" } else { "s" };
                Diagnostic::error(name.span, format!("`{text}` takes {expected} type argument{plural}, not {count}"))
            }
            None => missing.suggest(usual_name(text).or_else(|| closest(text, visible.map(|(other, _)| other)))),
        }
    }
}

/// The library's class for a type that other languages call `name`.
fn usual_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "STRING" => "STR",
        "INTEGER" => "INT",
        "FLOAT" | "REAL" => "FLT",
        "DOUBLE" => "FLTD",
        "BOOLEAN" => "BOOL",
        "CHARACTER" => "CHAR",
        "OBJECT" | "ANY" => "$OB",
        _ => return None,
    })
}
