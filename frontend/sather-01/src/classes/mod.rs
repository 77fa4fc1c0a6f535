//! The classes of a program and of the library, and what follows from their declarations, each when first asked for.

mod agreement;
mod basic;
mod c_class;
mod catalog;
mod conformance;
mod features;
mod inheritance;
mod operations;
mod resolve;
mod types;
mod validate;

use bumpalo::Bump;
use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::libraries::{Libraries, drop_library_warnings};
use svm_frontend_base::source::{SourceMap, Span};

use crate::syntax::is_internal_name;
pub(super) use basic::Basic;
pub(super) use catalog::{ClassIndex, Known};
pub(super) use features::{Feature, FeatureId};
pub(super) use operations::Operation;
pub(super) use resolve::Scope;
pub(super) use types::TypeId;

/// After this many diagnostics there are no more suggestions, since each compares a name with all the others.
const MOST_SUGGESTIONS: usize = 100;

pub(super) struct Universe<'a> {
    pub arena: &'a Bump,
    pub sources: SourceMap,
    pub libraries: Libraries,
    /// What checking the same code would report again. So whoever only tries a feature out may discard these.
    pub diagnostics: Vec<Diagnostic>,
    /// What is reported only once, because the answer is cached. These are never discarded.
    permanent_diagnostics: Vec<Diagnostic>,
    /// Set when a limit on types has been passed, after which nothing more is instantiated.
    has_passed_limit: bool,
    catalog: catalog::Catalog<'a>,
    types: types::Types<'a>,
    features: features::Features<'a>,
    basics: FxHashMap<ClassIndex, Option<Basic>>,
    conformance: conformance::ConformanceCache<'a>,
}

impl<'a> Universe<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        Self {
            arena,
            sources: SourceMap::default(),
            libraries: Libraries::default(),
            diagnostics: Vec::new(),
            permanent_diagnostics: Vec::new(),
            has_passed_limit: false,
            catalog: Default::default(),
            types: Default::default(),
            features: Default::default(),
            basics: FxHashMap::default(),
            conformance: Default::default(),
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    pub fn has_passed_limit(&self) -> bool {
        self.has_passed_limit
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().chain(&self.permanent_diagnostics).any(Diagnostic::is_error)
    }

    /// The candidate that `wrong` was most likely meant to be.
    pub fn closest<'n>(&self, wrong: &str, candidates: impl Iterator<Item = &'n str>) -> Option<&'n str> {
        let candidates = candidates.filter(|name| !is_internal_name(name));
        (self.diagnostics.len() < MOST_SUGGESTIONS).then(|| closest(wrong, candidates))?
    }

    /// How a message refers to `span`.
    pub fn place(&self, span: Span) -> String {
        self.sources.get(span.source).place(span.start)
    }

    /// All that has been reported, and the files that it points into.
    pub fn finish(mut self) -> (Vec<Diagnostic>, SourceMap) {
        self.diagnostics.append(&mut self.permanent_diagnostics);
        drop_library_warnings(&mut self.diagnostics, &self.sources);
        (self.diagnostics, self.sources)
    }
}

/// "no arguments", "1 argument", "2 arguments".
pub(super) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
