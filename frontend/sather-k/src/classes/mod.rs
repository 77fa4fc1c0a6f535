//! Types and their members, made from syntax trees on demand.
//!
//! Generic classes and inheritance are textual: a class that inherits `A(INT)` reads the text of `A(T)` again, as its
//! own. Each such reading is a [`Scope`]. The [`Table`] of a class has the features of all its scopes, each with its
//! types resolved.
//!
//! Many questions, such as [`Universe::conforms`], take `&mut self` because they may have to make a table first.

mod catalog;
mod conformance;
mod constants;
mod evaluation;
mod inheritance;
mod members;
mod modifications;
mod numbers;
mod resolve;
mod scopes;
mod signatures;
mod tables;
mod types;
mod validate;

use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::libraries::Libraries;
use svm_frontend_base::source::{SourceMap, Span};

pub(super) use catalog::ClassId;
pub(super) use constants::Constant;
pub(super) use evaluation::LocalValue;
use evaluation::no_locals;
pub(super) use members::{Attribute, AttributeId, CALL, Home, Member, MemberId, MemberKind};
pub(super) use numbers::{Number, Scalar};
pub(super) use scopes::{Scope, ScopeId};
pub(super) use tables::{ArrayPart, Table};
pub(super) use types::{Instance, Parameter, Signature, Type, TypeId};

/// All that one compilation knows of its classes.
pub(super) struct Universe<'a> {
    pub arena: &'a Bump,
    pub sources: SourceMap,
    pub libraries: Libraries,
    pub diagnostics: Vec<Diagnostic>,
    error_count: usize,
    catalog: catalog::Catalog<'a>,
    types: types::Types<'a>,
    scopes: scopes::Scopes<'a>,
    members: members::Members<'a>,
    tables: FxHashMap<TypeId, Rc<Table<'a>>>,
    /// For a class: itself, and all its supertypes.
    ancestors: FxHashMap<TypeId, Rc<FxHashSet<TypeId>>>,
    constants: evaluation::ConstantCache<'a>,
    /// The classes that have got a table since [`Universe::validate`] last ran.
    unvalidated_classes: Vec<TypeId>,
    /// The instantiations that have been made since then, each with the place that first asked for it.
    unvalidated_instantiations: Vec<(TypeId, Span)>,
}

impl<'a> Universe<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        Self {
            arena,
            sources: SourceMap::default(),
            libraries: Libraries::default(),
            diagnostics: Vec::new(),
            error_count: 0,
            catalog: Default::default(),
            types: types::Types::new(),
            scopes: Default::default(),
            members: Default::default(),
            tables: FxHashMap::default(),
            ancestors: FxHashMap::default(),
            constants: Default::default(),
            unvalidated_classes: Vec::new(),
            unvalidated_instantiations: Vec::new(),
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
