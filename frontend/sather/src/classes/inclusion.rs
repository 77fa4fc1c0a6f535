//! The tree of texts that `include` puts together to make a class.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::catalog::Definition;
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
    pub definition: &'a Definition<'a>,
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
    declarations: FxHashMap<&'a Definition<'a>, Rc<Declarations<'a>>>,
    indexes: FxHashMap<TypeId, Rc<PartIndex<'a>>>,
}

impl<'a> Compositions<'a> {
    pub fn declarations(&mut self, part: &Part<'a>) -> Rc<Declarations<'a>> {
        let index = || {
            let mut declarations = Declarations::default();
            for element in part.class.elements {
                for (position, name) in declared_names(element).iter().enumerate() {
                    declarations.entry(name.symbol).or_default().push((element, position));
                }
            }
            Rc::new(declarations)
        };
        self.declarations.entry(part.definition).or_insert_with(index).clone()
    }

    pub fn part_index(&mut self, class: &Composition<'a>) -> Rc<PartIndex<'a>> {
        self.indexes.entry(class.root.scope.same).or_insert_with(|| Rc::new(PartIndex::of(&class.root))).clone()
    }
}

pub(super) fn composition<'a>(universe: &mut Universe<'a>, ty: TypeId) -> Option<Composition<'a>> {
    if let Some(&composition) = universe.compositions.by_type.get(&ty) {
        return Some(composition);
    }
    let mut composer =
        Composer { universe, owner: ty, path: Vec::new(), part_count: 0, element: None, primitive: None };
    let root = composer.part(ty, None)?;
    let composition = Composition { root, element: composer.element, primitive: composer.primitive };
    universe.compositions.by_type.insert(ty, composition);
    Some(composition)
}

/// Whether `ty` has a path of inclusions to `AREF` or `AVAL`.
pub(crate) fn has_array_part(universe: &mut Universe, ty: TypeId) -> bool {
    composition(universe, ty).is_some_and(|composition| composition.element.is_some())
}

/// Whether `ty` has a path of inclusions to a class called `name`.
pub(crate) fn includes(universe: &mut Universe, ty: TypeId, name: Symbol) -> bool {
    composition(universe, ty).is_some_and(|composition| composition.root.includes(name))
}

/// Follows the inclusions of one class.
struct Composer<'a, 'u> {
    universe: &'u mut Universe<'a>,
    owner: TypeId,
    /// The classes whose include clauses lead to the current one.
    path: Vec<&'a Definition<'a>>,
    part_count: u32,
    element: Option<TypeId>,
    primitive: Option<Scalar>,
}

impl<'a> Composer<'a, '_> {
    /// The part for the text of `ty`. `clause` is the owner's own include clause that leads here.
    fn part(&mut self, ty: TypeId, clause: Option<Span>) -> Option<Part<'a>> {
        let TypeKind::Class(definition, _) = self.universe.types.kind(ty) else { return None };
        let (class, scope) = self.universe.class_text(ty)?;
        let (scope, number) = (Scope { same: self.owner, ..scope }, self.part_count);
        self.part_count += 1;
        self.note_storage(ty, clause.unwrap_or(class.name.span));
        self.path.push(definition);
        let mut inclusions = Vec::new();
        for element in class.elements {
            let ElementKind::Include(include) = element.kind else { continue };
            let included = self.universe.resolve(&include.ty, scope);
            if let Some(error) = self.inclusion_fault(&include.ty, included, scope) {
                self.universe.reports.add(error);
            } else if let Some(part) = self.part(included, clause.or(Some(include.ty.span))) {
                inclusions.push(Inclusion {
                    clause: include,
                    is_private: element.visibility == Visibility::Private,
                    part,
                });
            }
        }
        self.path.pop();
        let inclusions = self.universe.arena.alloc_slice_copy(&inclusions);
        Some(Part { number, end: self.part_count, definition, class, scope, inclusions })
    }

    fn inclusion_fault(&mut self, written: &tree::Type, ty: TypeId, scope: Scope) -> Option<Diagnostic> {
        let is_parameter = matches!(written.kind, tree::TypeKind::Named(name, [])
            if scope.parameters.iter().any(|parameter| parameter.name.symbol == name.symbol));
        let message = match (self.universe.category(ty), self.universe.types.kind(ty)) {
            _ if is_parameter => "a type parameter cannot be included".to_owned(),
            (Category::Abstract, _) => "an abstract class cannot be included; name it after `<` instead".to_owned(),
            (Category::External | Category::Closure, _) => {
                format!("`{}` cannot be included", self.universe.types.name(ty))
            }
            (_, TypeKind::Class(definition, _)) if self.path.contains(&definition) => {
                format!("`{}` includes itself", self.universe.types.name(ty))
            }
            _ if self.part_count >= MOST_PARTS => {
                format!("`{}` includes more than {MOST_PARTS} classes", self.universe.types.name(self.owner))
            }
            _ => return None,
        };
        Some(Diagnostic::error(written.span, message))
    }

    /// Records the storage that the owner gains by including `ty`.
    fn note_storage(&mut self, ty: TypeId, at: Span) {
        self.primitive = self.primitive.or(self.universe.types.primitive(ty));
        let (element, needed, rule) =
            match [Known::Aref, Known::Aval].map(|name| self.universe.types.builtin_arguments(ty, name)) {
                [Some(&[element]), _] => (element, Category::Reference, "an immutable class cannot include `AREF`"),
                [_, Some(&[element])] => (element, Category::Immutable, "a reference class cannot include `AVAL`"),
                _ => return,
            };
        if ![needed, Category::Partial].contains(&self.universe.category(self.owner)) {
            return self.universe.reports.error(at, rule);
        }
        let first = *self.element.get_or_insert(element);
        if first != element {
            let [owner, first, second] = [self.owner, first, element].map(|ty| self.universe.types.name(ty));
            let message = format!("`{owner}` would have array elements of both `{first}` and `{second}`");
            self.universe.reports.error(at, message);
        }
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
