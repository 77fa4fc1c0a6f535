//! The classes of library modules: bringing them into a compilation, and packing a compilation's own into one.
//!
//! Once parsed they are classes of the program, with one difference: their text sees only the classes that it saw
//! when the library was built. A client that defines its own `LIST{T}` thus does not change what a library means.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::Library;

use super::{Origin, TypeId, Universe};
use crate::diagnostics::Diagnostic;
use crate::packing;
use crate::sather::syntax::tree::{Class, Name};
use crate::sather::syntax::{self, Symbol};
use crate::source::{Source, SourceId};

/// A class's name and its number of type parameters.
type Key = (Symbol, usize);

#[derive(Default)]
pub(super) struct Precompiled<'a> {
    libraries: Vec<Loaded<'a>>,
    /// For each file of a library, that library's position.
    owners: FxHashMap<SourceId, usize>,
}

struct Loaded<'a> {
    module: Source,
    classes: Vec<&'a Class<'a>>,
    /// Its own classes, and those of its dependencies that it names.
    visible: FxHashSet<Key>,
}

impl<'a> Universe<'a> {
    /// Parses the files of `library`, which is what `module` holds, and defines their classes.
    pub fn add_library(&mut self, module: &Source, library: &Library) {
        // Copies of one library are one library.
        if self.precompiled.libraries.iter().any(|loaded| loaded.module.as_library() == Some(library)) {
            return;
        }
        let files = match packing::unpack(module, library) {
            Ok(files) => files,
            Err(refusal) => return self.report(Diagnostic::general(refusal)),
        };
        let mut classes: Vec<&Class> = Vec::new();
        for file in files {
            let defined = self.add_source(file);
            let owner = self.precompiled.libraries.len();
            self.precompiled.owners.extend(defined.first().map(|class| (class.name.span.source, owner)));
            classes.extend(defined);
        }
        let own = classes.iter().map(|class| (class.name.symbol, class.parameters.len()));
        let used = library.dependencies.iter().flat_map(|dependency| &dependency.classes);
        let visible = own.chain(used.map(|(name, count)| (self.names.intern(name), *count as usize))).collect();
        self.precompiled.libraries.push(Loaded { module: module.clone(), classes, visible });
    }

    /// Reports each library that another needs, unless the inputs define the classes that were taken from it.
    pub fn require_dependencies(&mut self) {
        let modules: Vec<Source> = self.precompiled.libraries.iter().map(|loaded| loaded.module.clone()).collect();
        for module in &modules {
            let is_defined = |class: &str, count| self.catalog.program_defines(self.names.intern(class), count);
            packing::missing_dependencies(module, is_defined).into_iter().for_each(|error| self.report(error));
        }
    }

    /// Where to look for the class `name` with `count` type arguments, which text from `origin` mentions.
    pub(super) fn origin_searched(&self, origin: Origin, name: Name, count: usize) -> Origin {
        match self.precompiled.owners.get(&name.span.source) {
            Some(&owner) if !self.precompiled.libraries[owner].visible.contains(&(name.symbol, count)) => {
                Origin::Library
            }
            _ => origin,
        }
    }

    /// Whether the class of `ty` came from a library module.
    pub fn is_precompiled(&mut self, ty: TypeId) -> bool {
        self.class_text(ty).is_some_and(|(class, _)| self.sources.get(class.name.span.source).is_precompiled())
    }

    /// The classes of all the library modules, each as it is declared: `PAIR{T,U}`.
    pub fn precompiled_class_names(&self) -> Vec<String> {
        let declared = |class: &&Class| {
            let name = self.names.text(class.name.symbol);
            let parameters: Vec<_> = class.parameters.iter().map(|it| self.names.text(it.name.symbol)).collect();
            if parameters.is_empty() { name.to_owned() } else { format!("{name}{{{}}}", parameters.join(",")) }
        };
        self.precompiled.libraries.iter().flat_map(|loaded| &loaded.classes).map(declared).collect()
    }

    /// The source files added so far, as a library.
    pub fn pack(&self) -> Library {
        let mut library = syntax::pack(self.sources.iter().filter(|source| !source.is_precompiled()));
        let modules = self.precompiled.libraries.iter().map(|loaded| {
            (&loaded.module, loaded.classes.iter().map(|it| (self.names.text(it.name.symbol), it.parameters.len())))
        });
        library.dependencies = packing::dependencies(&library, modules);
        library
    }
}
