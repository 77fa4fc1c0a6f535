//! Diagnostics as plain data, for editors and other tools.

use super::{Diagnostic, Severity, render};
use crate::source::{SourceMap, Span};

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Whether it stops the compilation.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where it is wrong. Absent when the fault lies in no one place.
    pub primary: Option<Label>,
    /// Other places that have a part in the fault.
    pub related: Vec<Label>,
    /// Further facts.
    pub notes: Vec<String>,
    /// What to write instead.
    pub help: Option<String>,
    /// All of the above as people are shown it, without colour.
    pub rendered: String,
}

/// A stretch of a source file, and what is said about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The name of the [`Source`](crate::source::Source). Those of the standard library start with `stdlib/`.
    pub file: String,
    /// The first character.
    pub start: Position,
    /// Just after the last character.
    pub end: Position,
    /// May be empty.
    pub text: String,
}

/// A place in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in Unicode characters. A tab is one.
    pub column: u32,
}

impl Report {
    pub(super) fn of(entry: &Diagnostic, sources: &SourceMap) -> Self {
        let label = |span: Span, text: &str| {
            let source = sources.get(span.source);
            let [start, end] = [span.start, span.end].map(|offset| {
                let (line, column) = source.position(offset);
                Position { line, column }
            });
            Label { file: source.name().to_owned(), start, end, text: text.to_owned() }
        };
        Self {
            severity: entry.severity,
            message: entry.message.clone(),
            primary: entry.span.map(|span| label(span, &entry.label)),
            related: entry.related.iter().map(|(span, text)| label(*span, text)).collect(),
            notes: entry.notes.clone(),
            help: entry.help.clone(),
            rendered: render::render(std::slice::from_ref(entry), sources, false),
        }
    }
}
