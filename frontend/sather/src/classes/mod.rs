//! The classes of a program: which there are, how they are related, what features they have and how they are laid out.
//!
//! Generic classes and `include` are templates, and everything here is worked out when it is first asked for. Naming
//! a library class does not even parse its file. Only [`validate`] is eager, and only about the program's own classes.
//!
//! A [`Universe`] is a set of tables, each of which answers what it already knows. A question that may add to several
//! of them, and may parse a file or report an error on the way, is put to the universe.
//!
//! | Table | Holds | Questions | Worked out by |
//! | --- | --- | --- | --- |
//! | [`Catalog`] | files, and the class definitions in them | [`resolve`] | the parser |
//! | [`Types`] | each instantiated class and closure type | [`resolve`] | |
//! | [`TypeGraph`] | the supertypes of each type | [`subtyping`] | |
//! | [`Compositions`] | the texts that each class includes | | [`inclusion`] |
//! | [`Members`] | what can be called on each type | [`members`] | [`features`] |
//! | [`Layouts`] | the scalars of each value and object | [`layout`] | |
//!
//! The other modules are passes over a universe.

mod catalog;
pub(crate) mod conformance;
pub(crate) mod crossing;
mod describe;
pub(crate) mod external;
mod features;
pub(crate) mod generic;
pub(crate) mod inclusion;
mod layout;
mod members;
mod offered;
mod part_index;
mod resolve;
mod scalar;
mod subtyping;
mod types;
pub(crate) mod validate;

use bumpalo::Bump;
use svm_stdlib::Library;

use crate::reports::Reports;
use crate::syntax::Names;
use catalog::Catalog;
pub(crate) use catalog::{ClassKey, Origin};
pub(crate) use crossing::Crossing;
use inclusion::Compositions;
pub(crate) use inclusion::declared_names;
use layout::Layouts;
use members::Members;
pub(crate) use members::{Member, MemberId, MemberKind, Variable, VariableKey};
pub(crate) use offered::OfferedFiles;
pub(crate) use resolve::{Category, Scope};
pub(crate) use scalar::Scalar;
use subtyping::TypeGraph;
pub(crate) use types::{Closure, Parameter, Signature, TypeId, Types};

/// All that is known about the classes of one compilation.
pub(crate) struct Universe<'a> {
    pub arena: &'a Bump,
    pub names: Names,
    pub reports: Reports,
    pub catalog: Catalog<'a>,
    pub types: Types<'a>,
    pub members: Members<'a>,
    graph: TypeGraph<'a>,
    compositions: Compositions<'a>,
    layouts: Layouts<'a>,
    /// Whether library classes are held to the same rules as the program's. Its own tests turn this on.
    pub distrusts_library: bool,
}

impl<'a> Universe<'a> {
    pub fn new(arena: &'a Bump, library: &'a Library) -> Self {
        Self {
            arena,
            names: Names::new(),
            reports: Reports::default(),
            catalog: Catalog::new(arena, library),
            types: Types::new(),
            members: Members::default(),
            graph: TypeGraph::default(),
            compositions: Compositions::default(),
            layouts: Layouts::default(),
            distrusts_library: false,
        }
    }

    /// Whether faults in the declarations of a class from `origin` are looked for.
    fn validates(&self, origin: Origin) -> bool {
        origin == Origin::Program || self.distrusts_library
    }
}
