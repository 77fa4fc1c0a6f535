//! The class declarations of the program, of its library modules and of the predefined library.

use rustc_hash::FxHashMap;
use svm_bytecode::Library;
use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::source::{Source, Span, distinct};

use super::{TypeId, Universe};
use crate::syntax::tree::{Class, ClassSpecifier};
use crate::syntax::{self, Tokens};

/// Literals have these types, so a program's own class of the same name could only mislead.
const RESERVED: [&str; 8] = ["SAME", "OB", "BOOL", "CHAR", "INT", "FLTD", "STR", "STRING"];

/// The library's file of classes that only the library can name.
const INTERNAL_FILE: &str = "sather-k/internal.sa";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClassId(usize);

/// A class's name and its number of parameters.
type Key<'a> = (&'a str, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Internal,
    Predefined,
    Module,
    Program,
}

#[derive(Default)]
pub(super) struct Catalog<'a> {
    classes: Vec<&'a Class<'a>>,
    predefined: FxHashMap<Key<'a>, ClassId>,
    /// Those of the program and of its library modules.
    own: FxHashMap<Key<'a>, ClassId>,
    /// Indexed by `SourceId`.
    files: Vec<(Origin, Tokens)>,
}

impl<'a> Universe<'a> {
    /// Parses `sources` and the predefined library. After an error, some declarations may be missing.
    pub fn load(&mut self, sources: &[Source]) {
        for input in distinct(sources) {
            let origin = if input.as_library().is_some() { Origin::Module } else { Origin::Program };
            match self.libraries.open(input) {
                Ok(files) => files.into_iter().for_each(|file| self.add_file(file, origin)),
                Err(refusal) => self.report(*refusal),
            }
        }
        for file in svm_stdlib::dialect_files("sather-k") {
            let origin = if file.path == INTERNAL_FILE { Origin::Internal } else { Origin::Predefined };
            self.add_file(Source::new(format!("stdlib/{}", file.path), file.text.to_vec()), origin);
        }
        if self.error_count > 0 {
            return;
        }
        let files = self.catalog.files.iter().map(|(_, tokens)| tokens);
        let names = files.clone().flat_map(Tokens::class_names).chain([&b"SAME"[..], b"BITS"]).collect();
        let mut errors = Vec::new();
        let classes: Vec<_> =
            files.flat_map(|tokens| syntax::parse(&self.sources, tokens, &names, self.arena, &mut errors)).collect();
        errors.into_iter().for_each(|error| self.report(error));
        classes.into_iter().for_each(|class| self.define(class));
    }

    fn add_file(&mut self, source: Source, origin: Origin) {
        let (id, mut errors) = (self.sources.add(source.clone()), Vec::new());
        self.catalog.files.push((origin, syntax::tokenize(&source, id, &mut errors)));
        errors.into_iter().for_each(|error| self.report(error));
    }

    fn define(&mut self, class: &'a Class<'a>) {
        let (id, name) = (ClassId(self.catalog.classes.len()), class.name);
        self.catalog.classes.push(class);
        let parameters = class.parameters.iter().map(|parameter| parameter.name.text);
        self.libraries.declare(&self.sources, name.span.source, name.text, parameters);
        let key = (name.text, class.parameters.len());
        if self.is_predefined(name.span) {
            self.catalog.predefined.insert(key, id);
        } else if RESERVED.contains(&name.text) {
            self.error(name.span, format!("the predefined class `{}` cannot be declared again", name.text));
        } else if let Some(first) = self.catalog.own.insert(key, id) {
            let error = Diagnostic::error(name.span, format!("the class `{}` is declared twice", name.text));
            self.report(error.related(self.class(first).name.span, "first here"));
        }
    }

    /// Reports each library module that another needs, unless the inputs define the classes taken from it.
    pub fn require_dependencies(&mut self) {
        let missing =
            self.libraries.missing_dependencies(|class, count| self.catalog.own.contains_key(&(class, count)));
        missing.into_iter().for_each(|error| self.report(error));
    }

    pub fn class(&self, id: ClassId) -> &'a Class<'a> {
        self.catalog.classes[id.0]
    }

    fn origin(&self, span: Span) -> Origin {
        self.catalog.files[span.source.0 as usize].0
    }

    /// Whether `span` lies in the predefined library.
    pub fn is_predefined(&self, span: Span) -> bool {
        matches!(self.origin(span), Origin::Internal | Origin::Predefined)
    }

    /// Whether `span` lies in a source file of the program itself.
    pub fn is_in_program(&self, span: Span) -> bool {
        self.origin(span) == Origin::Program
    }

    /// The name of the class, if it is predefined.
    pub fn predefined_name(&self, id: ClassId) -> Option<&'a str> {
        let name = self.class(id).name;
        self.is_predefined(name.span).then_some(name.text)
    }

    pub(super) fn predefined_class(&self, name: &str, parameter_count: usize) -> ClassId {
        let class = self.catalog.predefined.get(&(name, parameter_count));
        *class.unwrap_or_else(|| panic!("the library of Sather-K, which is built in, has the class {name}"))
    }

    /// The classes of the program and its library modules, in the order they were written.
    pub fn own_classes(&self) -> Vec<ClassId> {
        (0..self.catalog.classes.len()).map(ClassId).filter(|&id| self.predefined_name(id).is_none()).collect()
    }

    /// Whether any `subtype of` clause could name the class `ty`.
    pub fn may_have_subtypes(&self, ty: TypeId) -> bool {
        let name = self.declaration(ty).map(|class| class.name.text);
        self.catalog.classes.iter().any(|class| {
            let could_be = |parent| Some(parent) == name || class.parameters.iter().any(|it| it.name.text == parent);
            class.inheritances.iter().any(|clause| clause.is_subtype && could_be(clause.class.name.text))
        })
    }

    /// The class that `name` means where it is written. A library's text never sees the classes of its clients.
    pub(super) fn find_class(&self, name: &str, parameter_count: usize, at: Span) -> Option<ClassId> {
        let key = (name, parameter_count);
        let origin_of = |id: &ClassId| self.origin(self.class(*id).name.span);
        let sees_own = !self.is_predefined(at) && self.libraries.can_see(at.source, name, parameter_count);
        let own = self.catalog.own.get(&key).filter(|_| sees_own);
        let is_visible = |id: &&ClassId| origin_of(id) == Origin::Predefined || self.is_predefined(at);
        own.or_else(|| self.catalog.predefined.get(&key).filter(is_visible)).copied()
    }

    pub(super) fn no_such_class(&self, specifier: &ClassSpecifier) -> Diagnostic {
        let name = specifier.name;
        let mut visible = self.catalog.classes.iter().filter(|class| self.origin(class.name.span) != Origin::Internal);
        let suggestion = closest(name.text, visible.clone().map(|class| class.name.text));
        match visible.find(|class| class.name.text == name.text).map(|class| class.parameters.len()) {
            Some(wanted) if wanted != specifier.arguments.len() => {
                let (plural, given) = (if wanted == 1 { "" } else { "s" }, specifier.arguments.len());
                Diagnostic::error(
                    specifier.span,
                    format!("`{}` takes {wanted} class argument{plural}, not {given}", name.text),
                )
            }
            _ => Diagnostic::error(name.span, format!("there is no class `{}`", name.text)).suggest(suggestion),
        }
    }

    /// The program's own files, as a library.
    pub fn pack(&self) -> Library {
        let own = self.catalog.files.iter().filter(|(origin, _)| *origin == Origin::Program);
        self.libraries.pack(own.map(|(_, tokens)| tokens.packed()))
    }
}
