//! Source files, and positions in them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use svm_bytecode::Library;

use crate::Dialect;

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

#[derive(Debug)]
struct LineIndex {
    starts: Vec<u32>,
    /// The offsets of the bytes that go on with a UTF-8 character, and so take no column.
    continuations: Vec<u32>,
}

impl Source {
    /// A file that messages and backtraces call `name`.
    ///
    /// The text may be ASCII, UTF-8, Latin-1, or UTF-16, with or without a byte-order mark, and may end its lines with LF, CRLF
    /// or CR. String literals keep their bytes, except that UTF-16 becomes UTF-8.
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
        let lines = self.contents.lines.get_or_init(|| LineIndex::new(self.bytes()));
        let line = lines.starts.partition_point(|&start| start <= offset);
        let characters_before = |end: u32| end - lines.continuations.partition_point(|&at| at < end) as u32;
        (line as u32, characters_before(offset) - characters_before(lines.starts[line - 1]) + 1)
    }
}

impl LineIndex {
    fn new(bytes: &[u8]) -> Self {
        let offsets =
            |wanted: fn(u8) -> bool| (0..).zip(bytes).filter(move |&(_, &byte)| wanted(byte)).map(|(at, _)| at);
        let starts = std::iter::once(0).chain(offsets(|byte| byte == b'\n').map(|at: u32| at + 1)).collect();
        let is_multibyte = !bytes.is_ascii() && str::from_utf8(bytes).is_ok();
        let continuations = if is_multibyte { offsets(|byte| byte & 0xc0 == 0x80).collect() } else { Vec::new() };
        Self { starts, continuations }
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

/// Removes a byte-order mark, recodes UTF-16, and makes every line end in LF.
fn normalize(bytes: Vec<u8>) -> Vec<u8> {
    let from_utf16 = |text: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = text.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units).into_bytes()
    };
    let mut bytes = match bytes.as_slice() {
        [0xef, 0xbb, 0xbf, text @ ..] => text.to_vec(),
        [0xff, 0xfe, text @ ..] => from_utf16(text, u16::from_le_bytes),
        [0xfe, 0xff, text @ ..] => from_utf16(text, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero halves of its first two characters.
        [1..=255, 0, 1..=255, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => bytes,
    };
    // DOS ended text files with Control-Z.
    bytes.pop_if(|last| *last == 0x1a);
    // In a file that has line feeds, a lone return is a blank or part of a literal.
    if !bytes.contains(&b'\n') {
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    bytes
}

/// Text as it is shown to people: UTF-8 if it is that, and otherwise Latin-1.
pub fn decode(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

/// An entry of a [`SourceMap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(pub u32);

/// A range of bytes in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// For code that the compiler makes up, and that no message or backtrace points to.
    pub const NOWHERE: Span = Span { source: SourceId(0), start: 0, end: 0 };

    pub fn new(source: SourceId, bytes: Range<usize>) -> Self {
        Self { source, start: bytes.start as u32, end: bytes.end as u32 }
    }

    /// The offsets, to index the file's text with.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`, unless an include has put that in another file.
    pub fn to(self, last: Span) -> Span {
        if last.source == self.source { Span { end: last.end.max(self.start), ..self } } else { self }
    }
}

/// The files of one compilation.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    sources: Vec<Source>,
}

impl SourceMap {
    pub fn add(&mut self, source: Source) -> SourceId {
        self.sources.push(source);
        SourceId(self.sources.len() as u32 - 1)
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.sources[id.0 as usize]
    }

    fn iter(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter()
    }

    /// The files that did not come from a library module.
    pub fn own(&self) -> impl Iterator<Item = &Source> {
        self.iter().filter(|source| !source.is_precompiled())
    }

    /// What a module calls each file.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(Source::stored_name)
    }

    pub fn bytes(&self, span: Span) -> &[u8] {
        &self.get(span.source).bytes()[span.range()]
    }

    /// The text of `span`, on one line.
    pub fn excerpt(&self, span: Span) -> String {
        let text = decode(self.bytes(span));
        text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }
}
