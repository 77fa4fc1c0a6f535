//! The routines that a library offers its host, and the source types in their signatures.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use svm_bytecode::{Export, Exports, RoutineId, SourceType, SourceTypeId};

use super::push;

/// How a host sees the types of a language.
pub trait ExportRules<Ty> {
    /// `table` gives the ids of the types within `ty`, which must not lead back to it.
    fn describe_for_host(&mut self, ty: Ty, table: &mut ExportTable<Ty>) -> SourceType;
}

/// An [`Export`], in the language's own types.
pub struct ExportedRoutine<Ty> {
    pub owner: Ty,
    pub name: String,
    pub params: Vec<Ty>,
    pub results: Vec<Ty>,
    pub routine: RoutineId,
}

/// Exports in which each type is described once.
pub struct ExportTable<Ty> {
    ids: FxHashMap<Ty, SourceTypeId>,
    exports: Exports,
}

impl<Ty> Default for ExportTable<Ty> {
    fn default() -> Self {
        Self { ids: FxHashMap::default(), exports: Exports::default() }
    }
}

impl<Ty: Copy + Eq + Hash> ExportTable<Ty> {
    pub fn add(&mut self, rules: &mut impl ExportRules<Ty>, exported: ExportedRoutine<Ty>) {
        let export = Export {
            owner: self.source_type(rules, exported.owner),
            name: exported.name,
            params: exported.params.into_iter().map(|ty| self.source_type(rules, ty)).collect(),
            results: exported.results.into_iter().map(|ty| self.source_type(rules, ty)).collect(),
            routine: exported.routine,
            resume: None,
        };
        self.exports.routines.push(export);
    }

    pub fn source_type(&mut self, rules: &mut impl ExportRules<Ty>, ty: Ty) -> SourceTypeId {
        if let Some(&id) = self.ids.get(&ty) {
            return id;
        }
        let described = rules.describe_for_host(ty, self);
        let id = SourceTypeId::new(push(&mut self.exports.types, described));
        self.ids.insert(ty, id);
        id
    }

    pub fn finish(self) -> Exports {
        self.exports
    }
}
