//! The parts of routines that syntax errors have spoilt. The rest of a program can still be checked.

use std::collections::BTreeSet;

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Universe;

#[derive(Default)]
pub(super) struct Damage {
    /// These do not overlap.
    spoilt: BTreeSet<Span>,
    /// How many syntax errors have left every declaration whole.
    contained_errors: usize,
}

impl Damage {
    /// Records the `errors` of a file, which have `spoilt` nothing but these statements.
    pub fn contain(&mut self, spoilt: Vec<Span>, errors: &[Diagnostic]) {
        self.spoilt.extend(spoilt);
        self.contained_errors += errors.iter().filter(|error| error.is_error()).count();
    }

    /// Whether what is said about `span` may only follow from a syntax error.
    pub fn covers(&self, span: Span) -> bool {
        let last = self.spoilt.range(..=Span { end: u32::MAX, ..span }).next_back();
        last.is_some_and(|spoilt| spoilt.source == span.source && span.start < spoilt.end)
    }
}

impl Universe<'_> {
    /// Whether no error so far has lost a class or a feature, each use of which would be one more error.
    pub fn has_all_declarations(&self) -> bool {
        self.uncontained_errors() == 0
    }

    pub(super) fn uncontained_errors(&self) -> usize {
        let errors = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        errors.saturating_sub(self.damage.contained_errors)
    }

    /// Whether a syntax error may have hidden some calls.
    pub fn has_lost_statements(&self) -> bool {
        !self.damage.spoilt.is_empty()
    }
}
