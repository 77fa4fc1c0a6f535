//! The errors and warnings of one compilation so far.
//!
//! A syntax error in a routine *spoils* its statements from there to the routine's end. The rest of the program can
//! still be checked, and whatever else is said about a spoilt statement is dropped.

use std::collections::BTreeSet;

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

#[derive(Default)]
pub(crate) struct Reports {
    diagnostics: Vec<Diagnostic>,
    /// How many of those are errors.
    errors: usize,
    /// These do not overlap.
    spoilt: BTreeSet<Span>,
    /// How many syntax errors have left every declaration whole.
    contained_errors: usize,
}

/// A point in the sequence of reports. The default is its start.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark(usize);

fn count_errors(diagnostics: &[Diagnostic]) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
}

impl Reports {
    pub fn add(&mut self, diagnostic: Diagnostic) {
        if !diagnostic.span.is_some_and(|span| self.is_spoilt(span)) {
            self.errors += usize::from(diagnostic.is_error());
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::error(span, message));
    }

    /// Adds what the parser says about a file. `spoilt` is absent if its errors may have lost declarations too.
    pub fn add_parsed(&mut self, diagnostics: Vec<Diagnostic>, spoilt: Option<Vec<Span>>) {
        let errors = count_errors(&diagnostics);
        self.errors += errors;
        self.diagnostics.extend(diagnostics);
        if let Some(spoilt) = spoilt {
            self.spoilt.extend(spoilt);
            self.contained_errors += errors;
        }
    }

    fn is_spoilt(&self, span: Span) -> bool {
        let last = self.spoilt.range(..=Span { end: u32::MAX, ..span }).next_back();
        last.is_some_and(|spoilt| spoilt.source == span.source && span.start < spoilt.end)
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// How many errors may have lost a class or a feature, each use of which would be one more error.
    pub fn uncontained_errors(&self) -> usize {
        self.errors.saturating_sub(self.contained_errors)
    }

    pub fn has_all_declarations(&self) -> bool {
        self.uncontained_errors() == 0
    }

    /// Whether a syntax error may have hidden some calls.
    pub fn has_lost_statements(&self) -> bool {
        !self.spoilt.is_empty()
    }

    /// Whether to look for what a wrong name was meant to be. That takes time, so it stops after many faults.
    pub fn offers_suggestions(&self) -> bool {
        const MOST_SUGGESTIONS: usize = 200;
        self.diagnostics.len() < MOST_SUGGESTIONS
    }

    pub fn mark(&self) -> Mark {
        Mark(self.diagnostics.len())
    }

    /// Withdraws what has been reported since `mark`.
    pub fn take_since(&mut self, mark: Mark) -> Vec<Diagnostic> {
        let taken = self.diagnostics.split_off(mark.0);
        self.errors -= count_errors(&taken);
        taken
    }

    pub fn into_vec(self) -> Vec<Diagnostic> {
        self.diagnostics
    }
}

impl Extend<Diagnostic> for Reports {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.add(diagnostic));
    }
}
