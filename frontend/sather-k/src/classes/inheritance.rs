//! Gathers the features of a class: those of `OB`, those that it inherits, and last its own.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::diagnostics::Diagnostic;

use super::{ArrayPart, Attribute, Constant, Home, Instance, Member, MemberKind, Scalar, Scope, ScopeId, Table};
use super::{Type, TypeId, Universe, no_locals};
use crate::syntax::tree::{Attributes, Feature, Inheritance, Name};

/// A class that is inherited along several paths is read once for each.
const MAX_INHERITED_TEXTS: usize = 400;

/// The features of one scope, those that it inherits included.
#[derive(Default)]
struct Features<'a> {
    members: Vec<Member<'a>>,
    bounds: Vec<&'a str>,
}

/// Fills the table of the class `owner`.
struct Gathering<'a, 'g> {
    universe: &'g mut Universe<'a>,
    table: &'g mut Table<'a>,
    owner: TypeId,
}

impl<'a> Universe<'a> {
    /// Gives the members of the class `owner`, and fills in the rest of its `table`.
    pub(super) fn inherit(&mut self, owner: TypeId, text: Instance<'a>, table: &mut Table<'a>) -> Vec<Member<'a>> {
        let (root, scope) = (self.root_scope(owner), self.scopes.add(Scope { text, same: owner, heir: None }));
        let mut members = Vec::new();
        let mut gathering = Gathering { universe: self, table, owner };
        if !gathering.universe.is_external(owner) {
            gathering.add_own_features(root, &mut members);
        }
        let features = gathering.features(scope);
        members.extend(features.members);
        discard_overridden(&mut members);
        table.bounds = features.bounds;
        let mut seen = FxHashSet::default();
        let attributes = members.iter().filter_map(|member| Some((member.name, member.attribute()?)));
        table.attributes = attributes.filter(|&(_, attribute)| seen.insert(attribute)).collect();
        members
    }
}

/// Keeps the last of the members that differ only in their results. An attribute replaces the whole of another.
fn discard_overridden(members: &mut Vec<Member>) {
    let (mut signatures, mut attributes) = (FxHashSet::default(), FxHashMap::default());
    members.reverse();
    members.retain(|member| {
        let is_current = |attribute| *attributes.entry(member.name.text).or_insert(attribute) == attribute;
        member.attribute().is_none_or(is_current)
            && signatures.insert((member.name.text, member.is_stream, member.signature.parameters))
    });
    members.reverse();
}

impl<'a> Gathering<'a, '_> {
    fn features(&mut self, scope: ScopeId) -> Features<'a> {
        self.table.scopes.push(scope);
        let text = self.universe.scope(scope).text;
        let mut features = Features::default();
        for clause in self.universe.class(text.class).inheritances {
            let Some(parent) = self.parent_scope(clause, scope) else { continue };
            let mut inherited = self.features(parent);
            self.take_over_bounds(clause, text, inherited.bounds, &mut features.bounds);
            inherited.members = self.universe.apply_modifications(&inherited.members, clause, scope);
            inherited.members.iter_mut().for_each(|member| member.is_private |= clause.is_private);
            features.members.extend(inherited.members);
        }
        match self.universe.predefined_name(text.class) {
            Some("ROW") => self.add_array_part(scope, 1, Some(text.shape), &mut features),
            Some("ARR" | "ARRAY") => self.add_array_part(scope, text.shape, None, &mut features),
            name => {
                self.add_scalar_part(scope, name.and_then(Scalar::of_predefined));
                self.add_own_bounds(scope, &mut features);
            }
        }
        self.add_own_features(scope, &mut features.members);
        discard_overridden(&mut features.members);
        features
    }

    /// The scope of the text that `clause` inherits. There is none for `OB`, or after an error.
    fn parent_scope(&mut self, clause: &'a Inheritance<'a>, scope: ScopeId) -> Option<ScopeId> {
        let universe = &mut *self.universe;
        let ty = universe.resolve_class(&clause.class, scope, &no_locals);
        let (name, heir) = (universe.type_name(ty), universe.class(universe.scope(scope).text.class));
        let is_parameter = universe.parameter_named(&clause.class, scope).is_some();
        let mut path = std::iter::successors(Some(universe.scope(scope)), |it| Some(universe.scope(it.heir?.0)));
        let fault = match universe.ty(ty) {
            Type::Error => return None,
            Type::Class(text) if path.any(|it| it.text == text || (it.text.class == text.class && !is_parameter)) => {
                format!("`{}` inherits from itself", universe.class(text.class).name.text)
            }
            _ if self.table.scopes.len() > MAX_INHERITED_TEXTS => {
                let owner = universe.declaration(self.owner)?.name;
                universe
                    .error(owner.span, format!("`{}` inherits more than {MAX_INHERITED_TEXTS} classes", owner.text));
                return None;
            }
            _ if universe.is(ty, "ROW") => "no class may inherit from `ROW` or `BITS`".to_owned(),
            _ if heir.is_external != universe.is_external(ty) || (heir.is_external && clause.is_subtype) => {
                "an external class can only include, and be included by, another".to_owned()
            }
            // Every class has their features already.
            _ if universe.is(ty, "OB") => return None,
            _ if clause.is_subtype && heir.is_value != universe.is_value(ty) => {
                let [own, other] = if heir.is_value { ["value", "reference"] } else { ["reference", "value"] };
                format!("the {own} class `{}` cannot be a subtype of the {other} class `{name}`", heir.name.text)
            }
            Type::Class(text) => {
                if clause.is_subtype && universe.scope(scope).heir.is_none() {
                    self.table.supertypes.push((ty, clause.class.span));
                }
                return Some(universe.scopes.add(Scope { text, same: self.owner, heir: Some((scope, clause)) }));
            }
            _ => format!("only a class can be inherited, and `{name}` is not one"),
        };
        universe.error(clause.class.span, fault);
        None
    }

    /// In `class M[*,*] is include ARRAY[*,*](INT) end`, the stars make the bounds of `ARRAY` those of `M`.
    /// Adds to `taken` the `names` of the parent's bounds for which `clause` has stars.
    fn take_over_bounds(
        &mut self,
        clause: &Inheritance,
        heir: Instance,
        names: Vec<&'a str>,
        taken: &mut Vec<&'a str>,
    ) {
        let written = clause.class.bounds;
        let is_star = |position: usize| written.get(position).map_or(heir.shape > 0, Option::is_none);
        let starred: Vec<_> = (0..names.len()).filter(|&position| is_star(position)).map(|at| names[at]).collect();
        if starred.is_empty() {
            return;
        }
        if starred.len() != heir.shape {
            let name = self.universe.class(heir.class).name.text;
            let message =
                format!("the number of stars must be that of the bounds of `{name}`, which is {}", heir.shape);
            self.universe.error(clause.class.span, message);
        } else if !std::mem::replace(taken, starred).is_empty() {
            self.universe.error(clause.class.span, "a class can take over the bounds of only one other");
        }
    }

    fn add_own_bounds(&mut self, scope: ScopeId, features: &mut Features<'a>) {
        let class = self.universe.class(self.universe.scope(scope).text.class);
        let names: Vec<Name> = class.bounds.iter().flatten().copied().collect();
        if names.len() == class.bounds.len() {
            features.bounds = names.iter().map(|name| name.text).collect();
            for (position, name) in names.into_iter().enumerate() {
                self.add_attribute(name, scope, Home::Bound(position), None, &mut features.members);
            }
        } else if !names.is_empty() {
            self.universe.error(class.name.span, "the bounds of a class are either all names or all stars");
        } else if features.bounds.is_empty() {
            let error = Diagnostic::error(class.name.span, "stars stand for inherited bounds, and this class has none");
            self.universe.report(error.help("name the bounds, or inherit an array class with stars"));
        }
    }

    fn add_array_part(&mut self, scope: ScopeId, dimension: usize, length: Option<usize>, features: &mut Features<'a>) {
        let text = self.universe.scope(scope).text;

        if self.table.array.replace(ArrayPart { scope, element: text.arguments[0], dimension, length }).is_some() {
            self.refuse_owner("inherits `ARR` or `ARRAY` more than once");
        }
        for position in 0..dimension {
            let name = Name {
                text: self.universe.arena.alloc_str(&format!("asize{position}")),
                ..self.universe.class(text.class).name
            };
            features.members.push(self.public_member(name, scope, MemberKind::Extent(position)));
            features.bounds.extend(length.is_none().then_some(name.text));
        }
    }

    fn add_scalar_part(&mut self, scope: ScopeId, scalar: Option<Scalar>) {
        if scalar.is_some() && self.table.scalar.is_some_and(|earlier| Some(earlier) != scalar) {
            let name = self.universe.class(self.universe.scope(scope).text.class).name.text;
            self.refuse_owner(&format!("inherits `{name}` as well as another simple value class"));
        }
        self.table.scalar = self.table.scalar.or(scalar);
    }

    fn refuse_owner(&mut self, fault: &str) {
        if let Some(class) = self.universe.declaration(self.owner) {
            self.universe.error(class.name.span, format!("`{}` {fault}", class.name.text));
        }
    }

    fn add_own_features(&mut self, scope: ScopeId, members: &mut Vec<Member<'a>>) {
        for feature in self.universe.class(self.universe.scope(scope).text.class).features {
            match feature {
                Feature::Method(method) => {
                    let member = self.public_member(method.name, scope, MemberKind::Method(method));
                    members.push(Member { is_private: method.is_private, is_stream: method.is_stream, ..member });
                }
                Feature::Attributes(syntax) => {
                    let constant = syntax.declaration.value.filter(|_| syntax.declaration.is_const);
                    let home = match constant.and_then(|value| self.universe.evaluate(value, scope, &no_locals)) {
                        Some(value) if !matches!(value, Constant::Text(_)) => Home::Constant,
                        Some(_) => Home::Shared,
                        None if syntax.is_shared => Home::Shared,
                        None => Home::Object,
                    };
                    for &name in syntax.declaration.names {
                        self.add_attribute(name, scope, home, Some(syntax), members);
                    }
                }
            }
        }
    }

    fn add_attribute(
        &mut self,
        name: Name<'a>,
        scope: ScopeId,
        home: Home,
        syntax: Option<&'a Attributes<'a>>,
        members: &mut Vec<Member<'a>>,
    ) {
        let attribute =
            Attribute { owner: self.owner, scope, ty: self.universe.attribute_type(syntax, scope), home, syntax };
        let id = self.universe.members.add_attribute(attribute);
        let is_private = syntax.is_some_and(|it| it.is_private);
        members.push(Member { is_private, ..self.public_member(name, scope, MemberKind::Reader(id)) });
        if syntax.is_none_or(|it| !it.declaration.is_const) {
            let is_readonly = syntax.is_none_or(|it| it.is_readonly);
            let writer = self.public_member(name, scope, MemberKind::Writer(id));
            members.push(Member { is_private: is_private || is_readonly, ..writer });
        }
    }

    fn public_member(&mut self, name: Name<'a>, scope: ScopeId, kind: MemberKind<'a>) -> Member<'a> {
        let signature = self.universe.signature_in(kind, scope);
        Member { name, owner: self.owner, scope, is_private: false, is_stream: false, signature, kind }
    }
}
