//! The subtype relation.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::source::Span;

use super::{Signature, TypeId, Types, Universe};
use crate::syntax::Known;
use crate::syntax::tree::{ClassKind, Mode};

/// An edge of the type graph, and the text that makes it.
pub(super) type Edge = (TypeId, Span);

#[derive(Default)]
pub(super) struct TypeGraph<'a> {
    /// The edges of each class's `<` clause.
    declared: FxHashMap<TypeId, &'a [Edge]>,
    /// For each type, the abstract types whose `>` clauses name it.
    adopters: FxHashMap<TypeId, Vec<TypeId>>,
    /// Abstract types whose `>` clauses are still to be read, and all that have ever been put there.
    unread: Vec<TypeId>,
    expected: FxHashSet<TypeId>,
    /// Transitive closures. A new `>` edge empties this.
    ancestors: FxHashMap<TypeId, &'a [TypeId]>,
}

impl TypeGraph<'_> {
    /// Makes sure that the `>` clause of `ty`, if it has one, is read before the next question about subtypes.
    pub fn expect_subtype_clause(&mut self, types: &Types, ty: TypeId) {
        if types.is_abstract(ty) && self.expected.insert(ty) {
            self.unread.push(ty);
        }
    }

    /// Adds the edge that the `>` clause of `above` makes.
    fn adopt(&mut self, below: TypeId, above: TypeId) {
        self.adopters.entry(below).or_default().push(above);
        self.ancestors.clear();
    }
}

impl<'a> Universe<'a> {
    /// Whether a value of type `sub` may stand where `sup` is wanted.
    pub fn is_subtype(&mut self, sub: TypeId, sup: TypeId) -> bool {
        if sub == sup || sub == TypeId::ERROR || sup == TypeId::ERROR || self.types.is_builtin(sup, Known::Ob) {
            return true;
        }
        match (self.types.closure(sub), self.types.closure(sup)) {
            (Some(sub), Some(sup)) => sub.is_iterator == sup.is_iterator && self.conforms(sub.signature, sup.signature),
            _ => self.types.is_abstract(sup) && self.is_ancestor(sup, sub),
        }
    }

    /// Whether a routine with signature `actual` can answer every call made through `required`.
    pub fn conforms(&mut self, actual: Signature, required: Signature) -> bool {
        let result_conforms = match (actual.result, required.result) {
            (Some(actual), Some(required)) => self.is_subtype(actual, required),
            (actual, required) => actual == required,
        };
        result_conforms
            && actual.parameters.len() == required.parameters.len()
            && actual.parameters.iter().zip(required.parameters).all(|(actual, required)| {
                actual.mode == required.mode && self.can_pass(actual.mode, required.ty, actual.ty)
            })
    }

    /// Whether an argument of type `argument` may be passed in `mode` to a parameter of type `formal`.
    pub fn can_pass(&mut self, mode: Mode, argument: TypeId, formal: TypeId) -> bool {
        match mode {
            Mode::In | Mode::Once => self.is_subtype(argument, formal),
            Mode::Out => self.is_subtype(formal, argument),
            Mode::Inout => argument == formal || argument == TypeId::ERROR || formal == TypeId::ERROR,
        }
    }

    /// Whether a path of one or more edges leads up from `ty` to `ancestor`.
    pub(super) fn is_ancestor(&mut self, ancestor: TypeId, ty: TypeId) -> bool {
        self.graph.expect_subtype_clause(&self.types, ancestor);
        self.supertypes(ty).binary_search(&ancestor).is_ok()
    }

    /// The abstract types that `ty` is declared to be below, directly or not, in ascending order.
    pub fn supertypes(&mut self, ty: TypeId) -> &'a [TypeId] {
        while let Some(above) = self.graph.unread.pop() {
            self.declared_subtypes(above).into_iter().for_each(|(below, _)| self.graph.adopt(below, above));
        }
        if let Some(ancestors) = self.graph.ancestors.get(&ty) {
            return ancestors;
        }
        let mut found = BTreeSet::new();
        let mut unexplored = vec![ty];
        while let Some(below) = unexplored.pop() {
            let declared = self.declared_supertypes(below).iter().map(|&(above, _)| above);
            let adopters = self.graph.adopters.get(&below).into_iter().flatten().copied();
            unexplored.extend(declared.chain(adopters).filter(|&above| found.insert(above)));
        }
        let ancestors = self.arena.alloc_slice_fill_iter(found);
        self.graph.ancestors.insert(ty, ancestors);
        ancestors
    }

    pub(super) fn declared_supertypes(&mut self, ty: TypeId) -> &'a [Edge] {
        if let Some(edges) = self.graph.declared.get(&ty) {
            return edges;
        }
        let Some((class, scope)) = self.class_text(ty) else { return &[] };
        let mut edges = Vec::new();
        for written in class.supertypes {
            let above = self.resolve(written, scope);
            if self.types.is_abstract(above) {
                edges.push((above, written.span));
            } else if above != TypeId::ERROR {
                let message = format!("`{}` is not abstract, so it can have no subtypes", self.types.name(above));
                self.reports.error(written.span, message);
            }
        }
        if class.kind == ClassKind::Spread {
            edges.push((self.builtin(Known::SpreadObject), class.name.span));
        }
        let edges = self.arena.alloc_slice_copy(&edges);
        self.graph.declared.insert(ty, edges);
        edges
    }

    pub(super) fn declared_subtypes(&mut self, ty: TypeId) -> Vec<Edge> {
        let Some((class, scope)) = self.class_text(ty) else { return Vec::new() };
        class.subtypes.iter().map(|written| (self.resolve(written, scope), written.span)).collect()
    }
}
