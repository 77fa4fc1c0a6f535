//! The classes of a program: which there are, how they are related, what features they have and how they are laid out.
//!
//! Generic classes and `include` are templates, and everything here is worked out when it is first asked for. Naming
//! a library class does not even parse its file. Only [`validate`] is eager, and only about the program's own classes.

mod catalog;
mod conformance;
mod crossing;
mod damage;
mod describe;
mod external;
mod generic;
mod inclusion;
mod layout;
mod members;
mod on_demand;
mod part_index;
mod subtyping;
mod types;
mod validate;

use bumpalo::Bump;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::libraries::Libraries;
use svm_frontend_base::source::{SourceMap, Span};
use svm_stdlib::Library;

use super::check::Sightings;
use super::syntax::Names;
pub(crate) use catalog::Origin;
pub(crate) use crossing::Crossing;
pub(crate) use generic::ClassKey;
pub(crate) use inclusion::declared_names;
pub(crate) use layout::Scalar;
pub(crate) use members::{Member, MemberId, MemberKind, Variable, VariableKey};
pub(crate) use types::{Category, Closure, Parameter, Scope, Signature, TypeId};

/// All that is known about the classes of one compilation. Each file of this module looks after one of its tables.
pub(crate) struct Universe<'a> {
    pub arena: &'a Bump,
    pub names: Names,
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub libraries: Libraries,
    catalog: catalog::Catalog<'a>,
    damage: damage::Damage,
    on_demand: on_demand::OnDemand<'a>,
    types: types::Types<'a>,
    graph: subtyping::TypeGraph<'a>,
    compositions: inclusion::Compositions<'a>,
    members: members::Members<'a>,
    layouts: layout::Layouts<'a>,
    /// Whether library classes are held to the same rules as the program's. Its own tests turn this on.
    pub distrusts_library: bool,
    /// Where the checker notes the names it meets, if an editor has asked it to.
    pub sightings: Option<Sightings>,
}

impl<'a> Universe<'a> {
    pub fn new(arena: &'a Bump, library: &'a Library) -> Self {
        Self {
            arena,
            names: Names::new(),
            sources: SourceMap::default(),
            diagnostics: Vec::new(),
            libraries: Libraries::default(),
            catalog: catalog::Catalog::new(library),
            damage: Default::default(),
            on_demand: Default::default(),
            types: types::Types::new(),
            graph: Default::default(),
            compositions: Default::default(),
            members: Default::default(),
            layouts: Default::default(),
            distrusts_library: false,
            sightings: None,
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if !diagnostic.span.is_some_and(|span| self.damage.covers(span)) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether to look for what a wrong name was meant to be. That takes time, so it stops after many faults.
    pub fn offers_suggestions(&self) -> bool {
        const MOST_SUGGESTIONS: usize = 200;
        self.diagnostics.len() < MOST_SUGGESTIONS
    }

    /// Whether faults in the declarations of a class from `origin` are looked for.
    fn validates(&self, origin: Origin) -> bool {
        origin == Origin::Program || self.distrusts_library
    }
}
