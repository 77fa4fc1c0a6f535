//! Source files and their class definitions, found by name and number of parameters in the program or in the library.

use std::hash::{Hash, Hasher};

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::libraries::Libraries;
use svm_frontend_base::source::{Source, SourceId, SourceMap, Span};
use svm_stdlib::Library;

use crate::reports::Reports;
use crate::syntax::tree::{Class, ClassKind, Name};
use crate::syntax::{self, Names, Symbol};

/// Offsets in a file are 32 bits wide; this leaves a wide margin.
const LARGEST_SOURCE: usize = 1 << 28;

/// Where text was written. The library sees only its own classes; the program sees its own first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Program,
    Library,
}

/// What finds a class: who is asking, its name, and its number of parameters.
pub(crate) type ClassKey = (Origin, Symbol, usize);

/// What is known of a class without parsing it. Each definition is equal only to itself.
#[derive(Debug)]
pub(super) struct Definition<'a> {
    /// Its place in the catalog.
    position: usize,
    pub name: Symbol,
    /// The text of `name`.
    pub spelling: &'a str,
    pub parameter_count: usize,
    pub origin: Origin,
}

impl PartialEq for Definition<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

impl Eq for Definition<'_> {}

impl Hash for Definition<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.position.hash(state);
    }
}

#[derive(Clone, Copy)]
enum Text<'a> {
    Parsed(&'a Class<'a>),
    InLibraryFile(usize),
}

pub(crate) struct Catalog<'a> {
    arena: &'a Bump,
    sources: SourceMap,
    standard: &'a Library,
    /// The files of the standard library that have been parsed, by their positions in it.
    standard_files: FxHashMap<usize, (SourceId, &'a [Class<'a>])>,
    /// The library modules among the inputs. Their classes count as the program's.
    modules: Libraries,
    definitions: Vec<(&'a Definition<'a>, Text<'a>)>,
    by_name: FxHashMap<ClassKey, &'a Definition<'a>>,
    /// The names of unknown classes that have been met.
    unknown: FxHashSet<Span>,
}

impl<'a> Catalog<'a> {
    pub(super) fn new(arena: &'a Bump, standard: &'a Library) -> Self {
        let (sources, standard_files, modules, definitions, by_name, unknown) = Default::default();
        Self { arena, sources, standard, standard_files, modules, definitions, by_name, unknown }
    }

    pub fn sources(&self) -> &SourceMap {
        &self.sources
    }

    pub fn into_sources(self) -> SourceMap {
        self.sources
    }

    pub fn modules(&self) -> &Libraries {
        &self.modules
    }

    pub fn is_library_source(&self, id: SourceId) -> bool {
        self.standard_files.values().any(|&(source, _)| source == id)
    }

    /// Parses a file of the program, or the files of a library module, and defines their classes.
    pub fn add_input(&mut self, input: &Source, names: &mut Names, reports: &mut Reports) {
        match self.modules.open(input) {
            Ok(files) => files.into_iter().for_each(|file| _ = self.add_source(file, names, reports)),
            Err(refusal) => reports.add(*refusal),
        }
    }

    /// Parses a file of the program, and defines its classes.
    pub fn add_source(&mut self, source: Source, names: &mut Names, reports: &mut Reports) -> &'a [Class<'a>] {
        let classes = self.parse_program_file(source, names, reports);
        for class in classes {
            self.define(class, names, reports);
            let (name, parameters) = (class.name, class.parameters.iter().map(|it| names.text(it.name.symbol)));
            self.modules.declare(&self.sources, name.span.source, names.text(name.symbol), parameters);
        }
        classes
    }

    /// Reports each library module that another needs, unless the inputs define the classes that were taken from it.
    pub fn require_dependencies(&self, names: &mut Names, reports: &mut Reports) {
        reports
            .extend(self.modules.missing_dependencies(|class, count| self.program_defines(names.intern(class), count)));
    }

    pub(super) fn parse_program_file(
        &mut self,
        source: Source,
        names: &mut Names,
        reports: &mut Reports,
    ) -> &'a [Class<'a>] {
        if source.bytes().len() > LARGEST_SOURCE {
            reports.add(Diagnostic::general(format!("`{}` is larger than {} MB", source.name(), LARGEST_SOURCE >> 20)));
            return &[];
        }
        self.parse(source, Origin::Program, names, reports).1
    }

    fn parse(
        &mut self,
        source: Source,
        origin: Origin,
        names: &mut Names,
        reports: &mut Reports,
    ) -> (SourceId, &'a [Class<'a>]) {
        let (id, mut diagnostics) = (self.sources.add(source), Vec::new());
        let file = syntax::parse(&self.sources, id, self.arena, names, &mut diagnostics);
        diagnostics.retain(|diagnostic| origin == Origin::Program || diagnostic.is_error());
        reports.add_parsed(diagnostics, file.spoilt);
        (id, file.classes)
    }

    /// Makes `class` one of the program's.
    pub(super) fn define(&mut self, class: &'a Class<'a>, names: &mut Names, reports: &mut Reports) {
        let key = (Origin::Program, class.name.symbol, class.parameters.len());
        if let Some(&first) = self.by_name.get(&key) {
            let error = Diagnostic::error(class.name.span, format!("the class `{}` is defined twice", first.spelling));
            let first = self.syntax(first, names, reports).name.span;
            reports.add(error.related(first, "first defined here"));
        } else {
            let definition = self.add(key, Text::Parsed(class), names);
            self.by_name.insert(key, definition);
        }
    }

    /// Defines a class that no name leads to.
    pub(super) fn add_unlisted(&mut self, class: &'a Class<'a>, origin: Origin, names: &Names) -> &'a Definition<'a> {
        self.add((origin, class.name.symbol, class.parameters.len()), Text::Parsed(class), names)
    }

    fn add(&mut self, (origin, name, parameter_count): ClassKey, text: Text<'a>, names: &Names) -> &'a Definition<'a> {
        let (position, spelling) = (self.definitions.len(), self.arena.alloc_str(names.text(name)));
        let definition = self.arena.alloc(Definition { position, name, spelling, parameter_count, origin });
        self.definitions.push((definition, text));
        definition
    }

    /// The program's definitions, in the order they were written.
    pub(super) fn of_program(&self) -> Vec<&'a Definition<'a>> {
        self.definitions.iter().map(|&(definition, _)| definition).filter(|it| it.origin == Origin::Program).collect()
    }

    /// What finds each of them.
    pub fn program_keys(&self) -> Vec<ClassKey> {
        self.of_program().into_iter().map(|it| (Origin::Program, it.name, it.parameter_count)).collect()
    }

    pub(super) fn program_defines(&self, name: Symbol, parameter_count: usize) -> bool {
        self.by_name.contains_key(&(Origin::Program, name, parameter_count))
    }

    /// The key for the class `name` with `count` type arguments, which text from `origin` mentions. The text of a
    /// library module sees only the classes that it saw when it was built.
    pub(super) fn key_of(&self, origin: Origin, name: Name, count: usize, names: &Names) -> ClassKey {
        let sees_program = self.modules.can_see(name.span.source, names.text(name.symbol), count);
        (if sees_program { origin } else { Origin::Library }, name.symbol, count)
    }

    pub(super) fn find(&mut self, key @ (_, name, count): ClassKey, names: &Names) -> Option<&'a Definition<'a>> {
        let in_library = (Origin::Library, name, count);
        if let Some(&known) = self.by_name.get(&key).or_else(|| self.by_name.get(&in_library)) {
            return Some(known);
        }
        let text = Text::InLibraryFile(self.standard.find(names.text(name), count)?.file);
        let definition = self.add(in_library, text, names);
        self.by_name.insert(in_library, definition);
        Some(definition)
    }

    /// The text of a definition. This is what parses a file of the standard library.
    pub(super) fn syntax(
        &mut self,
        definition: &Definition,
        names: &mut Names,
        reports: &mut Reports,
    ) -> &'a Class<'a> {
        let (source, classes) = match self.definitions[definition.position].1 {
            Text::Parsed(class) => return class,
            Text::InLibraryFile(file) => self.standard_file(file, names, reports),
        };
        let is_wanted = |class: &&Class| {
            class.name.symbol == definition.name && class.parameters.len() == definition.parameter_count
        };
        let class = classes.iter().find(is_wanted).unwrap_or_else(|| {
            let span = Span { source, start: 0, end: 0 };
            reports.error(span, format!("this file should define `{}`", definition.spelling));
            self.arena.alloc(empty_class(Name { symbol: definition.name, span }))
        });
        self.definitions[definition.position].1 = Text::Parsed(class);
        class
    }

    fn standard_file(
        &mut self,
        position: usize,
        names: &mut Names,
        reports: &mut Reports,
    ) -> (SourceId, &'a [Class<'a>]) {
        if let Some(&parsed) = self.standard_files.get(&position) {
            return parsed;
        }
        let file = &self.standard.files()[position];
        let parsed =
            self.parse(Source::new(format!("stdlib/{}", file.path), &*file.text), Origin::Library, names, reports);
        self.standard_files.insert(position, parsed);
        parsed
    }

    /// Reports that [`Self::find`] has no class for the name at `span`.
    pub(super) fn report_unknown(
        &self,
        (origin, name, count): ClassKey,
        span: Span,
        names: &Names,
        reports: &mut Reports,
    ) {
        let text = names.text(name);
        let missing = Diagnostic::error(span, format!("there is no class `{text}`"));
        if !reports.offers_suggestions() {
            return reports.add(missing);
        }
        let own = self.definitions.iter().filter(|(definition, _)| definition.origin == origin);
        let visible = own
            .map(|(definition, _)| (definition.spelling, definition.parameter_count))
            .chain(self.standard.classes().iter().map(|class| (&*class.name, class.parameters)));
        reports.add(match visible.clone().find(|&(other, _)| other == text) {
            Some((_, expected)) => {
                let plural = if expected == 1 { "" } else { "s" };
                Diagnostic::error(span, format!("`{text}` takes {expected} type argument{plural}, not {count}"))
            }
            None => missing.suggest(usual_name(text).or_else(|| closest(text, visible.map(|(other, _)| other)))),
        });
    }

    /// Notes that the name at `span` is of no class. Tells whether that is news: a template is read many times.
    pub(super) fn note_unknown(&mut self, span: Span) -> bool {
        self.unknown.insert(span)
    }
}

/// A reference class without features, whose whole text is its name.
pub(super) fn empty_class<'a>(name: Name) -> Class<'a> {
    let (kind, span) = (ClassKind::Reference, name.span);
    Class { kind, name, parameters: &[], supertypes: &[], subtypes: &[], elements: &[], written_types: &[], span }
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
