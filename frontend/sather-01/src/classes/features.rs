//! The features of a type, and the rest of what it has by inheritance.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::source::Span;
use svm_frontend_ir::push;

use super::{ClassIndex, Scope, TypeId, Universe, inheritance};
use crate::syntax::tree::{Definition, Name};

/// The elements that a class has from `ARRAY`, `ARRAY2`, `ARRAY3` or `ARRAY4`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ArrayPart {
    pub dimensions: usize,
    pub element: TypeId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FeatureId(usize);

/// A feature of one type.
#[derive(Clone, Copy)]
pub(crate) struct Feature<'a> {
    pub name: Name<'a>,
    pub definition: &'a Definition<'a>,
    /// Its `self_type` is the type that has the feature.
    pub scope: Scope<'a>,
}

/// What the last mention of a name in a class does.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Defined(FeatureId),
    /// By the `UNDEFINE` at this place.
    Removed(Span),
}

/// A type with all that it inherits.
///
/// In the shape of `$A`, `SELF_TYPE` is `$A`, so that the signatures of every descendant conform to those of `$A`.
#[derive(Default)]
pub(crate) struct Shape<'a> {
    /// In the order of the text.
    pub features: Vec<FeatureId>,
    /// The class itself, and all that it inherits from.
    pub ancestors: Vec<TypeId>,
    pub array: Option<ArrayPart>,
    /// Whether a parent could not be found, so that features may be missing.
    pub is_incomplete: bool,
    pub(super) by_name: FxHashMap<&'a str, Binding>,
    pub(super) ancestor_classes: FxHashSet<ClassIndex>,
}

impl Shape<'_> {
    pub fn descends_from(&self, class: ClassIndex) -> bool {
        self.ancestor_classes.contains(&class)
    }

    /// Where `name` is removed with `UNDEFINE`, if it is.
    pub fn removal(&self, name: &str) -> Option<Span> {
        if let Binding::Removed(span) = *self.by_name.get(name)? { Some(span) } else { None }
    }
}

/// The features and the shapes that have been worked out.
#[derive(Default)]
pub(super) struct Features<'a> {
    list: Vec<Feature<'a>>,
    shapes: FxHashMap<TypeId, Rc<Shape<'a>>>,
}

impl<'a> Features<'a> {
    pub fn add(&mut self, feature: Feature<'a>) -> FeatureId {
        FeatureId(push(&mut self.list, feature))
    }
}

impl<'a> Universe<'a> {
    pub fn shape(&mut self, ty: TypeId) -> Rc<Shape<'a>> {
        if let Some(shape) = self.features.shapes.get(&ty) {
            return shape.clone();
        }
        let reported = self.diagnostics.len();
        let shape = inheritance::shape_of(self, ty);
        self.permanent_diagnostics.extend(self.diagnostics.drain(reported..));
        self.features.shapes.entry(ty).or_insert(Rc::new(shape)).clone()
    }

    pub fn feature(&self, id: FeatureId) -> Feature<'a> {
        self.features.list[id.0]
    }

    pub fn find_feature(&mut self, ty: TypeId, name: &str) -> Option<FeatureId> {
        if let Binding::Defined(id) = *self.shape(ty).by_name.get(name)? { Some(id) } else { None }
    }

    /// `CLASS::name`
    pub fn qualified_name(&self, id: FeatureId) -> String {
        let feature = self.feature(id);
        format!("{}::{}", self.type_name(feature.scope.self_type), feature.name.text)
    }

    /// Whether the feature is neither inherited nor generic, so that its text is meant for exactly this class.
    pub fn is_own_text(&self, id: FeatureId) -> bool {
        let scope = self.feature(id).scope;
        scope.arguments.is_empty() && self.ty(scope.self_type).is_some_and(|owner| owner.class == scope.class)
    }
}
