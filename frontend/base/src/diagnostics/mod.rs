//! Errors and warnings, for every source language.

mod characters;
mod render;
mod report;
mod spelling;

use std::fmt;

use rustc_hash::FxHashSet;

use crate::source::{Source, SourceMap, Span};
pub use characters::stray_character;
pub use report::{Label, Position, Report};
pub use spelling::closest;

/// How much a [`Report`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The program cannot be compiled.
    Error,
    /// The program can run, but may not do what was meant.
    Warning,
}

/// One error or warning.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// What is wrong. Absent when the fault lies in no one place.
    pub span: Option<Span>,
    label: String,
    related: Vec<(Span, String)>,
    notes: Vec<String>,
    help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::general(message) }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// An error in the program as a whole.
    pub fn general(message: impl Into<String>) -> Self {
        let (message, label) = (message.into(), String::new());
        Self { severity: Severity::Error, message, span: None, label, related: vec![], notes: vec![], help: None }
    }

    /// Adds text beside the faulty source.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.label = text.into();
        self
    }

    /// Points to another place that has a part in the fault.
    pub fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related.push((span, text.into()));
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Says what to write instead.
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    /// Offers `name`, if there is one, as what was meant.
    pub fn suggest(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// Makes a warning of an error in code that the program never runs.
    pub fn unreached(self) -> Self {
        Self { severity: Severity::Warning, ..self.note("`main` does not reach this, so the program can still run") }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// What was made, with the warnings, or else the errors.
pub type Outcome<T> = Result<(T, Diagnostics), Diagnostics>;

/// Succeeds if something was `made` and none of the `entries`, which point into `sources`, is an error.
pub fn conclude<T>(made: Option<T>, entries: Vec<Diagnostic>, sources: SourceMap) -> Outcome<T> {
    let made = made.filter(|_| !entries.iter().any(Diagnostic::is_error));
    let diagnostics = Diagnostics::new(entries, sources);
    match made {
        Some(made) => Ok((made, diagnostics)),
        None => Err(diagnostics),
    }
}

/// The errors and warnings of a compilation, with the sources that they point into.
#[derive(Clone, Default)]
pub struct Diagnostics {
    entries: Vec<Diagnostic>,
    sources: SourceMap,
}

// These are for the front ends, and no part of the stable API.
#[doc(hidden)]
impl Diagnostics {
    /// Puts errors first and in source order, and drops the repeats that checking one text several times gives.
    pub fn new(mut entries: Vec<Diagnostic>, sources: SourceMap) -> Self {
        let mut seen = FxHashSet::default();
        entries.retain(|entry| seen.insert((entry.span, entry.message.clone())));
        entries.sort_by_key(|entry| (entry.severity, entry.span.map(|span| (span.source, span.start))));
        Self { entries, sources }
    }

    /// Notes on the first message what `advice` has to say about the file that it points into.
    pub fn with_advice_on_first(mut self, advice: impl FnOnce(&Source) -> Option<String>) -> Self {
        if let Some(first) = self.entries.first_mut() {
            first.notes.extend(first.span.and_then(|span| advice(self.sources.get(span.source))));
        }
        self
    }
}

impl Diagnostics {
    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Each error and warning as data, in the order they are rendered.
    pub fn reports(&self) -> impl Iterator<Item = Report> {
        self.entries.iter().map(|entry| Report::of(entry, &self.sources))
    }

    /// The messages with their source excerpts, each ending in a newline. `colour` adds terminal escapes.
    pub fn render(&self, colour: bool) -> String {
        render::render(&self.entries, &self.sources, colour)
    }
}

#[doc(hidden)]
impl From<Diagnostic> for Diagnostics {
    fn from(general: Diagnostic) -> Self {
        Self::new(vec![general], SourceMap::default())
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.render(false).trim_end())
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Diagnostics {}
