//! What a class gets from its parents. Inheriting copies their text, in which the last definition of a name wins.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ClassIndex, Scope, TypeId, Universe};
use crate::diagnostics::Diagnostic;
use crate::sather_01::syntax::tree::{Definition, Item, Name, TypeSpec};
use crate::source::Span;

const MOST_ANCESTORS: usize = 1_000;

/// The built-in class from which a basic class descends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basic {
    Bool,
    Char,
    Int,
    Real,
    Double,
    /// `F_OB`
    Pointer,
}

impl Basic {
    pub fn is_float(self) -> bool {
        matches!(self, Self::Real | Self::Double)
    }

    pub fn is_number(self) -> bool {
        self == Self::Int || self.is_float()
    }
}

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
    /// Its `self_type` has the feature.
    pub scope: Scope<'a>,
}

/// A type with all that it inherits. In that of `$A`, `SELF_TYPE` is `$A`, so that every descendant agrees with it.
#[derive(Default)]
pub(crate) struct Shape<'a> {
    /// In the order of the text.
    pub features: Vec<FeatureId>,
    /// The class itself is one.
    pub ancestors: Vec<TypeId>,
    pub array: Option<ArrayPart>,
    /// Whether a parent could not be found, so that features may be missing.
    pub is_incomplete: bool,
    by_name: FxHashMap<&'a str, Result<FeatureId, Span>>,
    has_ancestor: FxHashSet<ClassIndex>,
}

impl Shape<'_> {
    pub fn descends_from(&self, class: ClassIndex) -> bool {
        self.has_ancestor.contains(&class)
    }

    /// Where `name` is removed with `UNDEFINE`, if it is.
    pub fn removal(&self, name: &str) -> Option<Span> {
        self.by_name.get(name)?.err()
    }
}

#[derive(Default)]
pub(super) struct Heritage<'a> {
    shapes: FxHashMap<TypeId, Rc<Shape<'a>>>,
    features: Vec<Feature<'a>>,
    basics: FxHashMap<ClassIndex, Option<Basic>>,
}

/// A walk backwards over the text of a class and its ancestors, so that the first definition met is the one that wins.
struct Walk<'a> {
    shape: Shape<'a>,
    self_type: TypeId,
    path: Vec<TypeId>,
    visited: FxHashSet<TypeId>,
    /// The parent in the class's own text that is being read.
    parent: Span,
    /// The one that has brought the array portion.
    array_parent: Option<Span>,
}

impl<'a> Universe<'a> {
    pub fn feature(&self, id: FeatureId) -> Feature<'a> {
        self.heritage.features[id.0]
    }

    pub fn find_feature(&mut self, ty: TypeId, name: &str) -> Option<FeatureId> {
        self.shape(ty).by_name.get(name)?.ok()
    }

    /// `CLASS::name`
    pub fn qualified_name(&self, id: FeatureId) -> String {
        let feature = self.feature(id);
        format!("{}::{}", self.type_name(feature.scope.self_type), feature.name.text)
    }

    /// Whether the feature is written in the class that has it, and that has no parameters.
    pub fn is_own_text(&self, id: FeatureId) -> bool {
        let scope = self.feature(id).scope;
        scope.arguments.is_empty() && self.get(scope.self_type).is_some_and(|owner| owner.class == scope.class)
    }

    /// The classes that `class` names as its parents, other than by a type parameter.
    pub(super) fn named_parents(&self, class: ClassIndex) -> impl Iterator<Item = (ClassIndex, Span)> {
        let text = self.class(class);
        text.items.iter().filter_map(move |item| match item {
            Item::Parent(parent) if text.parameters.iter().all(|it| it.text != parent.name.text) => {
                Some((self.find_class(parent.name)?, parent.span))
            }
            _ => None,
        })
    }

    pub fn basic(&mut self, ty: TypeId) -> Option<Basic> {
        self.basic_class(self.get(ty)?.class, 0)
    }

    /// This goes by names alone, since resolving a parent's arguments may need the answer.
    pub(super) fn basic_class(&mut self, class: ClassIndex, depth: usize) -> Option<Basic> {
        if let Some(&known) = self.heritage.basics.get(&class) {
            return known;
        }
        self.heritage.basics.insert(class, None);
        let basic = match self.standard_name(class) {
            Some("BOOL") => Some(Basic::Bool),
            Some("CHAR") => Some(Basic::Char),
            Some("INT") => Some(Basic::Int),
            Some("REAL") => Some(Basic::Real),
            Some("DOUBLE") => Some(Basic::Double),
            Some("F_OB") => Some(Basic::Pointer),
            _ if depth > MOST_ANCESTORS => None,
            _ => {
                let parents: Vec<_> = self.named_parents(class).collect();
                parents.into_iter().find_map(|(parent, _)| self.basic_class(parent, depth + 1))
            }
        };
        self.heritage.basics.insert(class, basic);
        basic
    }

    pub fn shape(&mut self, ty: TypeId) -> Rc<Shape<'a>> {
        if let Some(shape) = self.heritage.shapes.get(&ty) {
            return shape.clone();
        }
        let (reported, class) = (self.diagnostics.len(), self.plain(ty));
        let mut walk = Walk {
            shape: Shape::default(),
            self_type: ty,
            path: Vec::new(),
            visited: FxHashSet::default(),
            parent: Span::NOWHERE,
            array_parent: None,
        };
        self.read_backwards(class, &mut walk);
        self.lasting.extend(self.diagnostics.drain(reported..));
        walk.shape.features.reverse();
        self.heritage.shapes.entry(ty).or_insert(Rc::new(walk.shape)).clone()
    }

    fn read_backwards(&mut self, class: TypeId, walk: &mut Walk<'a>) {
        let Some(ty) = self.get(class) else { return walk.shape.is_incomplete = true };
        walk.shape.ancestors.push(class);
        walk.shape.has_ancestor.insert(ty.class);
        walk.path.push(class);
        walk.visited.insert(class);
        if let Some(dimensions) = self.array_dimensions(ty.class) {
            self.add_array_part(ArrayPart { dimensions, element: ty.arguments[0] }, walk);
        }
        let scope = Scope { class: ty.class, arguments: ty.arguments, self_type: walk.self_type };
        for item in self.class(ty.class).items.iter().rev() {
            match item {
                Item::Parent(parent) => self.read_parent(parent, scope, walk),
                Item::Undefine(names) => {
                    names.iter().for_each(|name| _ = walk.shape.by_name.entry(name.text).or_insert(Err(name.span)));
                }
                Item::Definition(definition) => {
                    for &name in definition.names.iter().rev() {
                        walk.shape.by_name.entry(name.text).or_insert_with(|| {
                            let id = FeatureId(self.heritage.features.len());
                            self.heritage.features.push(Feature { name, definition, scope });
                            walk.shape.features.push(id);
                            Ok(id)
                        });
                    }
                }
            }
        }
        walk.path.pop();
    }

    fn read_parent(&mut self, spec: &TypeSpec<'a>, scope: Scope<'a>, walk: &mut Walk<'a>) {
        let parent = self.resolve(spec, scope);
        let parent = self.plain(parent);
        if walk.path.len() == 1 {
            walk.parent = spec.span;
        }
        let is_parameter = self.class(scope.class).parameters.iter().any(|it| it.text == spec.name.text);
        let fault = if spec.is_dispatched {
            "a parent is named without `$`".to_owned()
        } else if walk.visited.contains(&parent) {
            if !walk.path.contains(&parent) {
                // Its text has been met later in the class, where it overrides this copy.
                return;
            }
            format!("`{}` inherits from itself", self.type_name(parent))
        } else if self.is_c_class(parent) {
            "the class `C` cannot be inherited".to_owned()
        } else if is_parameter && self.basic(parent).is_some() {
            format!("the basic class `{}` cannot be inherited through a type parameter", self.type_name(parent))
        } else if walk.shape.ancestors.len() > MOST_ANCESTORS {
            let message = format!("a class has more than {MOST_ANCESTORS} ancestors");
            walk.shape.is_incomplete = true;
            return self.exhaust(Diagnostic::error(walk.parent, message));
        } else {
            return self.read_backwards(parent, walk);
        };
        walk.shape.is_incomplete = true;
        self.error(spec.span, fault);
    }

    fn array_dimensions(&self, class: ClassIndex) -> Option<usize> {
        let name = self.standard_name(class)?;
        ["ARRAY", "ARRAY2", "ARRAY3", "ARRAY4"].iter().position(|&array| array == name).map(|position| position + 1)
    }

    fn add_array_part(&mut self, part: ArrayPart, walk: &mut Walk<'a>) {
        let (later, other) = (*walk.shape.array.get_or_insert(part), *walk.array_parent.get_or_insert(walk.parent));
        if later != part && !self.mentions_error(later.element) && !self.mentions_error(part.element) {
            let message = format!("`{}` inherits from more than one array class", self.type_name(walk.path[0]));
            let other = format!("the other comes from the parent at {}", self.place(other));
            self.report(
                Diagnostic::error(walk.parent, message).note(other).note("an object has only one array portion"),
            );
        }
    }
}
