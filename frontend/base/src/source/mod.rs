//! Source files, and positions in them.

mod encoding;
mod lines;
mod map;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use svm_bytecode::Library;

use crate::Dialect;
pub use encoding::decode;
use encoding::normalize;
use lines::LineIndex;
pub use map::{SourceId, SourceMap, Span};

/// An input of the compiler: a source file, or the classes of a library module.
#[derive(Clone, Debug)]
pub struct Source {
    contents: Arc<Contents>,
    stored_name: Option<Arc<str>>,
    dialect: Option<Dialect>,
    /// The classes that it is said to define, if it is to be parsed only when one is needed.
    offered: Option<Arc<[String]>>,
}

#[derive(Debug)]
struct Contents {
    name: String,
    bytes: Vec<u8>,
    lines: OnceLock<LineIndex>,
    form: Form,
}

#[derive(Debug)]
enum Form {
    Text,
    /// A whole library, which has no text of its own.
    Library(Library),
    /// The text of one file of the library `module`.
    InLibrary {
        module: Source,
        is_stripped: bool,
    },
}

impl Source {
    /// A file that messages and backtraces call `name`.
    ///
    /// The text may be ASCII, UTF-8, Latin-1, or UTF-16, with or without a byte-order mark, and may end its lines
    /// with LF, CRLF or CR. String literals keep their bytes, except that UTF-16 becomes UTF-8.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::with_form(name.into(), normalize(bytes.into()), Form::Text)
    }

    /// The classes of a library module, which messages call `name`. They need not have been verified.
    pub fn library(name: impl Into<String>, library: Library) -> Self {
        Self::with_form(name.into(), Vec::new(), Form::Library(library))
    }

    /// Sets the name that the compiled module records, so that it need not depend on where the file was found.
    /// The compiler's own messages keep the first name.
    pub fn stored_as(self, name: &str) -> Self {
        Self { stored_name: Some(name.into()), ..self }
    }

    /// Sets the dialect. By default a file is Sather 1.0 if its syntax shows that, and otherwise Sather 1.2.
    /// A file whose name ends in `.sis` is always SISAL.
    pub fn written_in(self, dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    /// Leaves the file unparsed unless the program needs one of `classes` and has no other class of that name.
    /// A library needs them all, and so does the check of a program that has no `main`.
    pub fn only_for(self, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { offered: Some(classes.into_iter().map(Into::into).collect()), ..self }
    }

    /// The text as people see it, whatever its encoding.
    pub fn text(&self) -> String {
        decode(self.bytes())
    }
}

// These are for the front ends, and no part of the stable API.
#[doc(hidden)]
impl Source {
    /// The file `name` of a library. A stripped file has no name, and takes that of its `module`.
    pub(crate) fn in_library(module: &Source, name: &str, text: Vec<u8>) -> Self {
        let is_stripped = name.is_empty();
        let name = if is_stripped { module.stored_name() } else { name };
        Self::with_form(name.to_owned(), text, Form::InLibrary { module: module.clone(), is_stripped })
    }

    fn with_form(name: String, bytes: Vec<u8>, form: Form) -> Self {
        let contents = Arc::new(Contents { name, bytes, lines: OnceLock::new(), form });
        Self { contents, stored_name: None, dialect: None, offered: None }
    }

    pub fn dialect(&self) -> Option<Dialect> {
        self.dialect
    }

    pub fn offered(&self) -> Option<&[String]> {
        self.offered.as_deref()
    }

    pub fn name(&self) -> &str {
        &self.contents.name
    }

    pub fn stored_name(&self) -> &str {
        self.stored_name.as_deref().unwrap_or(self.name())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.contents.bytes
    }

    pub fn as_library(&self) -> Option<&Library> {
        if let Form::Library(library) = &self.contents.form { Some(library) } else { None }
    }

    /// The library module that this file is part of.
    pub(crate) fn module(&self) -> Option<&Source> {
        if let Form::InLibrary { module, .. } = &self.contents.form { Some(module) } else { None }
    }

    pub(crate) fn is_part_of(&self, module: &Source) -> bool {
        self.module().is_some_and(|own| Arc::ptr_eq(&own.contents, &module.contents))
    }

    pub fn is_precompiled(&self) -> bool {
        self.module().is_some()
    }

    pub fn is_stripped(&self) -> bool {
        matches!(self.contents.form, Form::InLibrary { is_stripped: true, .. })
    }

    /// How a message refers to `offset`.
    pub fn place(&self, offset: u32) -> String {
        let (line, column) = self.position(offset);
        if self.is_stripped() { self.name().to_owned() } else { format!("{}:{line}:{column}", self.name()) }
    }

    /// How a module refers to `offset`, unless the file is stripped.
    pub fn stored_place(&self, offset: u32) -> Option<String> {
        let (line, column) = self.position(offset);
        (!self.is_stripped()).then(|| format!("{}:{line}:{column}", self.stored_name()))
    }

    /// The line and the column of `offset`, both counted from 1. In a stripped file, both are 0.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        if self.is_stripped() {
            return (0, 0);
        }
        self.contents.lines.get_or_init(|| LineIndex::new(self.bytes())).position(offset)
    }
}

/// The `inputs` without repeats, since naming a file twice is harmless.
pub fn distinct(inputs: &[Source]) -> impl Iterator<Item = &Source> {
    let mut seen = FxHashMap::<_, Vec<_>>::default();
    inputs.iter().filter(move |input| {
        // Libraries have no text to tell them apart.
        let libraries = seen.entry((input.name(), input.bytes())).or_default();
        let is_new = !libraries.contains(&input.as_library());
        libraries.extend(is_new.then(|| input.as_library()));
        is_new
    })
}
