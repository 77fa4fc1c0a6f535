//! What a class gets from its parents. Inheriting copies their text, in which the last definition of a name wins.

use rustc_hash::FxHashSet;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::features::{ArrayPart, Binding, Shape};
use super::{ClassIndex, Feature, Scope, TypeId, Universe};
use crate::syntax::tree::{Definition, Item, TypeSpec};

pub(super) const MOST_ANCESTORS: usize = 1_000;

pub(super) fn shape_of<'a>(universe: &mut Universe<'a>, ty: TypeId) -> Shape<'a> {
    let class = universe.plain(ty);
    let mut walk = Walk {
        universe,
        shape: Shape::default(),
        self_type: ty,
        path: Vec::new(),
        visited: FxHashSet::default(),
        parent: Span::NOWHERE,
        array_parent: None,
    };
    walk.read_class(class);
    walk.shape.features.reverse();
    walk.shape
}

/// A walk backwards over the text of a class and its ancestors, so that the first definition met is the one that wins.
struct Walk<'a, 'w> {
    universe: &'w mut Universe<'a>,
    shape: Shape<'a>,
    self_type: TypeId,
    /// From the class itself to the ancestor that is being read.
    path: Vec<TypeId>,
    visited: FxHashSet<TypeId>,
    /// Where the class's own text names the parent that is being read.
    parent: Span,
    /// Where it names the parent that has brought the array portion.
    array_parent: Option<Span>,
}

impl<'a> Walk<'a, '_> {
    fn read_class(&mut self, class: TypeId) {
        let Some(ty) = self.universe.ty(class) else {
            self.shape.is_incomplete = true;
            return;
        };
        self.shape.ancestors.push(class);
        self.shape.ancestor_classes.insert(ty.class);
        self.path.push(class);
        self.visited.insert(class);
        if let Some(dimensions) = self.universe.standard_name(ty.class).and_then(array_dimensions) {
            self.add_array_part(ArrayPart { dimensions, element: ty.arguments[0] });
        }
        let scope = Scope { class: ty.class, arguments: ty.arguments, self_type: self.self_type };
        for item in self.universe.class(ty.class).items.iter().rev() {
            match item {
                Item::Parent(parent) => self.read_parent(parent, scope),
                Item::Undefine(names) => {
                    for name in *names {
                        self.shape.by_name.entry(name.text).or_insert(Binding::Removed(name.span));
                    }
                }
                Item::Definition(definition) => self.read_definition(definition, scope),
            }
        }
        self.path.pop();
    }

    fn read_definition(&mut self, definition: &'a Definition<'a>, scope: Scope<'a>) {
        for &name in definition.names.iter().rev() {
            self.shape.by_name.entry(name.text).or_insert_with(|| {
                let id = self.universe.features.add(Feature { name, definition, scope });
                self.shape.features.push(id);
                Binding::Defined(id)
            });
        }
    }

    fn read_parent(&mut self, spec: &TypeSpec<'a>, scope: Scope<'a>) {
        let universe = &mut *self.universe;
        let parent = universe.resolve(spec, scope);
        let parent = universe.plain(parent);
        if self.path.len() == 1 {
            self.parent = spec.span;
        }
        let is_parameter = universe.class(scope.class).parameters.iter().any(|it| it.text == spec.name.text);
        let fault = if spec.is_dispatched {
            "a parent is named without `$`".to_owned()
        } else if self.visited.contains(&parent) {
            if !self.path.contains(&parent) {
                // Its text has been met later in the class, where it overrides this copy.
                return;
            }
            format!("`{}` inherits from itself", universe.type_name(parent))
        } else if universe.is_c_class(parent) {
            "the class `C` cannot be inherited".to_owned()
        } else if is_parameter && universe.basic(parent).is_some() {
            format!("the basic class `{}` cannot be inherited through a type parameter", universe.type_name(parent))
        } else if self.shape.ancestors.len() > MOST_ANCESTORS {
            let message = format!("a class has more than {MOST_ANCESTORS} ancestors");
            self.shape.is_incomplete = true;
            return universe.report_limit(Diagnostic::error(self.parent, message));
        } else {
            return self.read_class(parent);
        };
        self.shape.is_incomplete = true;
        universe.error(spec.span, fault);
    }

    fn add_array_part(&mut self, part: ArrayPart) {
        let universe = &mut *self.universe;
        let (kept, kept_at) = (*self.shape.array.get_or_insert(part), *self.array_parent.get_or_insert(self.parent));
        if kept != part && !universe.mentions_error(kept.element) && !universe.mentions_error(part.element) {
            let message = format!("`{}` inherits from more than one array class", universe.type_name(self.path[0]));
            let other = format!("the other comes from the parent at {}", universe.place(kept_at));
            let error = Diagnostic::error(self.parent, message);
            universe.report(error.note(other).note("an object has only one array portion"));
        }
    }
}

/// Gives nothing unless `name` is that of one of the library's array classes.
fn array_dimensions(name: &str) -> Option<usize> {
    ["ARRAY", "ARRAY2", "ARRAY3", "ARRAY4"].iter().position(|&array| array == name).map(|position| position + 1)
}

impl Universe<'_> {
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
}
