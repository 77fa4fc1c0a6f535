//! The tree of texts that `include` puts together to make a class.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::catalog::DefinitionId;
use super::part_index::PartIndex;
use super::types::TypeKind;
use super::{Category, Scalar, Scope, TypeId, Universe};
use crate::syntax::tree::{self, ElementKind, Visibility};
use crate::syntax::{Known, Symbol};

/// How many texts one class may be made of, counting each path to a text.
const MOST_PARTS: u32 = 2_000;

/// The text of one class, as it is read in the class that finally includes it.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    /// Tells apart two inclusions of one text. The parts that it includes have the next numbers, up to `end`.
    pub number: u32,
    pub end: u32,
    pub definition: DefinitionId,
    pub class: &'a tree::Class<'a>,
    pub scope: Scope<'a>,
    pub inclusions: &'a [Inclusion<'a>],
}

#[derive(Clone, Copy)]
pub(super) struct Inclusion<'a> {
    pub clause: &'a tree::Include<'a>,
    pub is_private: bool,
    pub part: Part<'a>,
}

/// A whole class.
#[derive(Clone, Copy)]
pub(super) struct Composition<'a> {
    pub root: Part<'a>,
    /// The type of the elements, if there is a path to `AREF` or `AVAL`.
    pub element: Option<TypeId>,
    /// The machine value that the class is, or includes.
    pub primitive: Option<Scalar>,
}

/// Where each name is declared in one text: the element, and the position among the element's names.
pub(super) type Declarations<'a> = FxHashMap<Symbol, SmallVec<[(&'a tree::Element<'a>, usize); 1]>>;

#[derive(Default)]
pub(super) struct Compositions<'a> {
    by_type: FxHashMap<TypeId, Composition<'a>>,
    declarations: FxHashMap<DefinitionId, Rc<Declarations<'a>>>,
    pub indexes: FxHashMap<TypeId, Rc<PartIndex<'a>>>,
}

/// What is gathered while one class's inclusions are followed.
struct Walk {
    owner: TypeId,
    path: Vec<DefinitionId>,
    part_count: u32,
    element: Option<TypeId>,
    primitive: Option<Scalar>,
}

impl<'a> Universe<'a> {
    pub(super) fn composition(&mut self, ty: TypeId) -> Option<Composition<'a>> {
        if let Some(&composition) = self.compositions.by_type.get(&ty) {
            return Some(composition);
        }
        let mut walk = Walk { owner: ty, path: Vec::new(), part_count: 0, element: None, primitive: None };
        let root = self.part(ty, None, &mut walk)?;
        let composition = Composition { root, element: walk.element, primitive: walk.primitive };
        self.compositions.by_type.insert(ty, composition);
        Some(composition)
    }

    /// Whether `ty` has a path of inclusions to `AREF` or `AVAL`.
    pub fn has_array_part(&mut self, ty: TypeId) -> bool {
        self.composition(ty).is_some_and(|composition| composition.element.is_some())
    }

    /// Whether `ty` has a path of inclusions to a class called `name`.
    pub fn includes(&mut self, ty: TypeId, name: Symbol) -> bool {
        self.composition(ty).is_some_and(|composition| composition.root.includes(name))
    }

    /// The part for the text of `ty`. `clause` is the owner's own include clause that leads here.
    fn part(&mut self, ty: TypeId, clause: Option<Span>, walk: &mut Walk) -> Option<Part<'a>> {
        let TypeKind::Class(definition, _) = self.kind(ty) else { return None };
        let (class, scope) = self.class_text(ty)?;
        let (scope, number) = (Scope { same: walk.owner, ..scope }, walk.part_count);
        walk.part_count += 1;
        self.note_storage(ty, clause.unwrap_or(class.name.span), walk);
        walk.path.push(definition);
        let mut inclusions = Vec::new();
        for element in class.elements {
            let ElementKind::Include(include) = element.kind else { continue };
            let included = self.resolve(&include.ty, scope);
            if let Some(error) = self.cannot_include(&include.ty, included, scope, walk) {
                self.report(error);
            } else if let Some(part) = self.part(included, clause.or(Some(include.ty.span)), walk) {
                inclusions.push(Inclusion {
                    clause: include,
                    is_private: element.visibility == Visibility::Private,
                    part,
                });
            }
        }
        walk.path.pop();
        let inclusions = self.arena.alloc_slice_copy(&inclusions);
        Some(Part { number, end: walk.part_count, definition, class, scope, inclusions })
    }

    fn cannot_include(&mut self, written: &tree::Type, ty: TypeId, scope: Scope, walk: &Walk) -> Option<Diagnostic> {
        let is_parameter = matches!(written.kind, tree::TypeKind::Named(name, [])
            if scope.parameters.iter().any(|parameter| parameter.name.symbol == name.symbol));
        let message = match (self.category(ty), self.kind(ty)) {
            _ if is_parameter => "a type parameter cannot be included".to_owned(),
            (Category::Abstract, _) => "an abstract class cannot be included; name it after `<` instead".to_owned(),
            (Category::External | Category::Closure, _) => format!("`{}` cannot be included", self.type_name(ty)),
            (_, TypeKind::Class(definition, _)) if walk.path.contains(&definition) => {
                format!("`{}` includes itself", self.type_name(ty))
            }
            _ if walk.part_count >= MOST_PARTS => {
                format!("`{}` includes more than {MOST_PARTS} classes", self.type_name(walk.owner))
            }
            _ => return None,
        };
        Some(Diagnostic::error(written.span, message))
    }

    /// Records the storage that the owner gains by including `ty`.
    fn note_storage(&mut self, ty: TypeId, at: Span, walk: &mut Walk) {
        walk.primitive = walk.primitive.or(self.primitive(ty));
        let (element, needed, rule) = match [Known::Aref, Known::Aval].map(|name| self.builtin_arguments(ty, name)) {
            [Some(&[element]), _] => (element, Category::Reference, "an immutable class cannot include `AREF`"),
            [_, Some(&[element])] => (element, Category::Immutable, "a reference class cannot include `AVAL`"),
            _ => return,
        };
        if ![needed, Category::Partial].contains(&self.category(walk.owner)) {
            return self.error(at, rule);
        }
        let first = *walk.element.get_or_insert(element);
        if first != element {
            let [owner, first, second] = [walk.owner, first, element].map(|ty| self.type_name(ty));
            self.error(at, format!("`{owner}` would have array elements of both `{first}` and `{second}`"));
        }
    }

    pub(super) fn declarations(&mut self, part: &Part<'a>) -> Rc<Declarations<'a>> {
        let index = || {
            let mut declarations = Declarations::default();
            for element in part.class.elements {
                for (position, name) in declared_names(element).iter().enumerate() {
                    declarations.entry(name.symbol).or_default().push((element, position));
                }
            }
            Rc::new(declarations)
        };
        self.compositions.declarations.entry(part.definition).or_insert_with(index).clone()
    }
}

pub(crate) fn declared_names<'a>(element: &tree::Element<'a>) -> &'a [tree::Name] {
    match element.kind {
        ElementKind::Variables(variables) => variables.names,
        ElementKind::Routine(routine) => std::slice::from_ref(&routine.name),
        ElementKind::Include(_) => &[],
    }
}

impl Part<'_> {
    fn includes(&self, name: Symbol) -> bool {
        self.inclusions.iter().any(|Inclusion { part, .. }| part.class.name.symbol == name || part.includes(name))
    }

    /// The names that the elements which `is_wanted` accepts have after renaming, each once, in textual order.
    pub fn names(&self, is_wanted: fn(&tree::Element) -> bool) -> Vec<Symbol> {
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        self.gather_names(is_wanted, &mut names);
        names.retain(|&name| seen.insert(name));
        names
    }

    fn gather_names(&self, is_wanted: fn(&tree::Element) -> bool, names: &mut Vec<Symbol>) {
        for inclusion in self.inclusions {
            let (first, modifiers) = (names.len(), inclusion.clause.modifiers);
            inclusion.part.gather_names(is_wanted, names);
            if !modifiers.is_empty() {
                let renamed = |name| match modifiers.iter().find(|modifier| modifier.from.symbol == name) {
                    Some(modifier) => modifier.to.map(|(_, renamed)| renamed.symbol),
                    None => Some(name),
                };
                let included = names.split_off(first);
                names.extend(included.into_iter().filter_map(renamed));
            }
        }
        let own = self.class.elements.iter().filter(|element| is_wanted(element)).flat_map(declared_names);
        names.extend(own.map(|name| name.symbol));
    }
}
