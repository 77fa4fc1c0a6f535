//! The files of one compilation, and stretches of their text.

use std::ops::Range;

use super::{Source, decode};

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
    #[inline]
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

    #[inline]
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

    #[inline]
    pub fn bytes(&self, span: Span) -> &[u8] {
        &self.get(span.source).bytes()[span.range()]
    }

    /// The text of `span`, on one line.
    pub fn excerpt(&self, span: Span) -> String {
        let text = decode(self.bytes(span));
        text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }
}
