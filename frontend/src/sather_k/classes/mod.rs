//! Types and their members, made from syntax trees on demand.
//!
//! Generic classes and inheritance are textual. A [`Scope`] is the text of one class, as one instantiation of one heir
//! reads it. The [`Table`] of a class has the features of all its scopes, each with its types resolved.

mod catalog;
mod conformance;
mod constants;
mod inheritance;
mod members;
mod numbers;
mod resolve;
mod types;
mod validate;

use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::diagnostics::Diagnostic;
use crate::source::{SourceMap, Span};
pub(super) use catalog::ClassId;
pub(super) use constants::Constant;
pub(super) use members::{ArrayPart, Attribute, AttributeId, CALL, Home, Member, MemberId, MemberKind, Table};
pub(super) use numbers::{Number, Scalar};
pub(super) use resolve::{Scope, ScopeId};
pub(super) use types::{Instance, Signature, Type, TypeId};

/// All that one compilation knows of its classes.
pub(super) struct Universe<'a> {
    pub arena: &'a Bump,
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    error_count: usize,
    catalog: catalog::Catalog<'a>,
    types: types::Types<'a>,
    scopes: Vec<Scope<'a>>,
    members: Vec<Member<'a>>,
    attributes: Vec<Attribute<'a>>,
    tables: FxHashMap<TypeId, Rc<Table<'a>>>,
    relations: conformance::Relations,
    constants: constants::Named<'a>,
    /// The classes that have got a table since [`Universe::validate`] last ran.
    unvalidated: Vec<TypeId>,
    /// Likewise the instantiations, each with the place that first asked for it.
    unbounded: Vec<(TypeId, Span)>,
}

impl<'a> Universe<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        Self {
            arena,
            sources: SourceMap::default(),
            diagnostics: Vec::new(),
            error_count: 0,
            catalog: Default::default(),
            types: types::Types::new(),
            scopes: Vec::new(),
            members: Vec::new(),
            attributes: Vec::new(),
            tables: FxHashMap::default(),
            relations: Default::default(),
            constants: Default::default(),
            unvalidated: Vec::new(),
            unbounded: Vec::new(),
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.error_count += usize::from(diagnostic.is_error());
        self.diagnostics.push(diagnostic);
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    pub fn error_count(&self) -> usize {
        self.error_count
    }
}
