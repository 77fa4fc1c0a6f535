//! The library modules of a compilation: taking their files in, and packing the program's own into a new one.
//!
//! Once parsed, a library's classes are classes of the program, with one difference: their text sees only the classes
//! that it saw when the library was built. So a client's own `LIST{T}` does not change what a library means.
//!
//! A front end parses the files that [`Libraries::open`] gives, and [declares](Libraries::declare) their classes.

mod packing;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{Dependency, Library};

use crate::diagnostics::Diagnostic;
use crate::source::{Source, SourceId, SourceMap, Span};
pub use packing::{PackedFile, files_of};

#[derive(Default)]
pub struct Libraries {
    opened: Vec<Opened>,
    /// For each file of a library that declares a class, that library's position.
    owners: FxHashMap<SourceId, usize>,
}

struct Opened {
    module: Source,
    classes: Vec<Heading>,
    /// Its own classes, and those that it takes from other libraries: for each name, the numbers of type parameters.
    visible: FxHashMap<String, Vec<usize>>,
}

struct Heading {
    name: String,
    parameters: Vec<String>,
}

impl Libraries {
    /// The files that `input` adds to the program. A copy of a library that is already open adds none.
    pub fn open(&mut self, input: &Source) -> Result<Vec<Source>, Box<Diagnostic>> {
        let Some(library) = input.as_library() else { return files_of(input) };
        if self.opened.iter().any(|opened| opened.module.as_library() == Some(library)) {
            return Ok(Vec::new());
        }
        let files = files_of(input)?;
        let mut opened = Opened { module: input.clone(), classes: Vec::new(), visible: FxHashMap::default() };
        for (name, count) in library.dependencies.iter().flat_map(|dependency| &dependency.classes) {
            opened.make_visible(name, *count as usize);
        }
        self.opened.push(opened);
        Ok(files)
    }

    /// Notes a class that `file` declares, if that is a file of a library.
    pub fn declare<'n>(
        &mut self,
        sources: &SourceMap,
        file: SourceId,
        name: &str,
        parameters: impl Iterator<Item = &'n str>,
    ) {
        let Some(owner) = self.opened.iter().position(|opened| sources.get(file).is_part_of(&opened.module)) else {
            return;
        };
        let heading = Heading { name: name.to_owned(), parameters: parameters.map(str::to_owned).collect() };
        self.owners.insert(file, owner);
        self.opened[owner].make_visible(name, heading.parameters.len());
        self.opened[owner].classes.push(heading);
    }

    /// Whether the text of `file` may mean the program's class `name` with `count` type parameters.
    pub fn can_see(&self, file: SourceId, name: &str, count: usize) -> bool {
        self.owner(file).is_none_or(|owner| owner.visible.get(name).is_some_and(|counts| counts.contains(&count)))
    }

    /// As [`Self::can_see`], for a language in which no two classes share a name.
    pub fn can_see_name(&self, file: SourceId, name: &str) -> bool {
        self.owner(file).is_none_or(|owner| owner.visible.contains_key(name))
    }

    fn owner(&self, file: SourceId) -> Option<&Opened> {
        self.owners.get(&file).map(|&owner| &self.opened[owner])
    }

    /// An error for each library that an open one needs, unless every class that was taken from it `is_defined`.
    pub fn missing_dependencies(&self, mut is_defined: impl FnMut(&str, usize) -> bool) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for Opened { module, .. } in &self.opened {
            for Dependency { name, classes } in module.as_library().into_iter().flat_map(|it| &it.dependencies) {
                if let Some((class, _)) = classes.iter().find(|(class, count)| !is_defined(class, *count as usize)) {
                    let (user, name, class) = (module.name(), name.escape_debug(), class.escape_debug());
                    let message = format!("`{user}` needs the library `{name}`, which defines `{class}`");
                    errors.push(Diagnostic::general(message).help("add that library, or its sources, to the inputs"));
                }
            }
        }
        errors
    }

    /// The classes of all the libraries, as the language declares them: `PAIR{T,U}`, given `{`, `,` and `}`.
    pub fn class_headings(&self, [open, separator, close]: [&str; 3]) -> Vec<String> {
        let written = |Heading { name, parameters }: &Heading| match parameters.is_empty() {
            true => name.clone(),
            false => format!("{name}{open}{}{close}", parameters.join(separator)),
        };
        self.opened.iter().flat_map(|opened| &opened.classes).map(written).collect()
    }

    /// A new library of `files`. It depends on those of the open ones whose classes it names.
    pub fn pack<'s>(&self, files: impl Iterator<Item = PackedFile<'s>>) -> Library {
        let mut library = packing::pack(files);
        let words: FxHashSet<&[u8]> = library.spellings.iter().map(Vec::as_slice).collect();
        let dependency = |Opened { module, classes, .. }: &Opened| {
            let named = classes.iter().filter(|class| words.contains(class.name.as_bytes()));
            let classes = named.map(|class| (class.name.clone(), class.parameters.len() as u32)).collect();
            Dependency { name: module.stored_name().to_owned(), classes }
        };
        library.dependencies = self.opened.iter().map(dependency).filter(|it| !it.classes.is_empty()).collect();
        library
    }
}

impl Opened {
    /// Lets the library's text see the class `name` with `count` type parameters.
    fn make_visible(&mut self, name: &str, count: usize) {
        self.visible.entry(name.to_owned()).or_default().push(count);
    }
}

/// Drops the warnings about the text of libraries. Only their authors can act on those, and saw them when building.
pub fn drop_library_warnings(diagnostics: &mut Vec<Diagnostic>, sources: &SourceMap) {
    let is_in_library = |span: Span| sources.get(span.source).is_precompiled();
    diagnostics.retain(|diagnostic| diagnostic.is_error() || !diagnostic.span.is_some_and(is_in_library));
}
