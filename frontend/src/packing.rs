//! Turns source files into the tokens that a library module keeps, and back.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{Dependency, Library, LibraryFile, Token};

use crate::diagnostics::Diagnostic;
use crate::{Dialect, Source};

/// A library of `files`, with no dependencies yet. Each comes with its dialect and the places of its tokens.
pub(crate) fn pack<'s>(files: impl Iterator<Item = (&'s Source, Dialect, Vec<Range<u32>>)>) -> Library {
    let mut library = Library::default();
    let mut known = FxHashMap::default();
    for (source, dialect, places) in files {
        let mut tokens = Vec::new();
        let (mut last_line, mut last_column) = (1, 1);
        for place in places {
            let text = &source.bytes()[place.start as usize..place.end as usize];
            let spelling = *known.entry(text).or_insert_with(|| {
                library.spellings.push(text.to_vec());
                library.spellings.len() as u32 - 1
            });
            let (line, column) = source.position(place.start);
            let columns = column - if line == last_line { last_column } else { 1 };
            tokens.push(Token { spelling, lines: line - last_line, columns });
            (last_line, last_column) = source.position(place.end);
        }
        let (name, language) = (source.stored_name().to_owned(), dialect.stored_name().to_owned());
        library.files.push(LibraryFile { name, language, tokens });
    }
    library
}

/// The files of `library`, which is what `module` holds, or the message that refuses it.
pub(crate) fn unpack(module: &Source, library: &Library) -> Result<Vec<Source>, String> {
    let refuse = |why: String| format!("cannot load {}: {why}", module.name());
    let texts = library.texts().map_err(|error| refuse(error.to_string()))?;
    let restore = |(file, text): (&LibraryFile, Vec<u8>)| match Dialect::stored_as(&file.language) {
        Some(dialect) => Ok(Source::in_library(module, &file.name, text).written_in(dialect)),
        None => Err(refuse(format!("it is written in {:?}, which needs a newer svm", file.language))),
    };
    library.files.iter().zip(texts).map(restore).collect()
}

/// Those of `modules` whose classes `library` names. Each class comes with its number of type parameters.
pub(crate) fn dependencies<'m>(
    library: &Library,
    modules: impl Iterator<Item = (&'m Source, impl Iterator<Item = (&'m str, usize)>)>,
) -> Vec<Dependency> {
    let words: FxHashSet<&[u8]> = library.spellings.iter().map(Vec::as_slice).collect();
    let dependencies = modules.map(|(module, classes)| {
        let named = classes.filter(|(name, _)| words.contains(name.as_bytes()));
        let classes = named.map(|(name, count)| (name.to_owned(), count as u32)).collect();
        Dependency { name: module.stored_name().to_owned(), classes }
    });
    dependencies.filter(|dependency| !dependency.classes.is_empty()).collect()
}

/// An error for each library that `module` needs, unless every class that was taken from it `is_defined`.
pub(crate) fn missing_dependencies(
    module: &Source,
    mut is_defined: impl FnMut(&str, usize) -> bool,
) -> Vec<Diagnostic> {
    let missing = |Dependency { name, classes }: &Dependency| {
        let (class, _) = classes.iter().find(|(class, count)| !is_defined(class, *count as usize))?;
        let (user, name, class) = (module.name(), name.escape_debug(), class.escape_debug());
        let message = format!("`{user}` needs the library `{name}`, which defines `{class}`");
        Some(Diagnostic::general(message).help("add that library, or its sources, to the inputs"))
    };
    module.as_library().into_iter().flat_map(|library| &library.dependencies).filter_map(missing).collect()
}
