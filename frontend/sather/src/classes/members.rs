//! The routines and iterators that a type has, accessors included, worked out one name at a time.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::inclusion::{Inclusion, Part, declared_names};
use super::{Category, Origin, Parameter, Scope, Signature, TypeId, Universe};
use crate::syntax::tree::{self, Body, ElementKind, Mode, VariableKind, Visibility};
use crate::syntax::{Known, Symbol};

/// How many supertypes an abstract class may have. It bounds the recursion that finds inherited signatures.
const MOST_SUPERTYPES: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MemberId(u32);

/// Something that can be called on values of one type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member<'a> {
    pub owner: TypeId,
    pub name: Symbol,
    pub signature: Signature<'a>,
    pub is_iterator: bool,
    pub is_private: bool,
    pub kind: MemberKind<'a>,
    /// The owner's include clause that brought it in.
    pub included_at: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum MemberKind<'a> {
    Routine(&'a tree::Routine<'a>, Scope<'a>),
    /// A signature of an abstract class.
    Abstract(&'a tree::Routine<'a>, Scope<'a>),
    Reader(Variable<'a>),
    Writer(Variable<'a>),
    /// The `call` or `call!` of a closure type.
    ClosureCall,
}

/// An attribute, a shared or a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable<'a> {
    pub key: VariableKey,
    pub ty: TypeId,
    pub declaration: &'a tree::Variables<'a>,
    /// Its place among the names of the declaration.
    pub position: usize,
    pub scope: Scope<'a>,
}

/// What a reader and its writer have in common, however they are renamed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VariableKey {
    pub owner: TypeId,
    part: u32,
    pub name: Symbol,
}

impl<'a> Member<'a> {
    /// Its name where it is declared, and the scope of the text there.
    pub fn declaration(&self) -> Option<(Span, Scope<'a>)> {
        match self.kind {
            MemberKind::Routine(routine, scope) | MemberKind::Abstract(routine, scope) => {
                Some((routine.name.span, scope))
            }
            MemberKind::Reader(variable) | MemberKind::Writer(variable) => {
                Some((variable.declaration.names[variable.position].span, variable.scope))
            }
            MemberKind::ClosureCall => None,
        }
    }

    pub fn span(&self) -> Option<Span> {
        self.declaration().map(|(span, _)| span)
    }

    /// Where its text was written.
    pub fn origin(&self) -> Origin {
        self.declaration().map_or(Origin::Library, |(_, scope)| scope.origin)
    }

    pub fn is_stub(&self) -> bool {
        matches!(self.kind, MemberKind::Routine(tree::Routine { body: Body::Stub, .. }, _))
    }

    pub fn variable(&self) -> Option<Variable<'a>> {
        match self.kind {
            MemberKind::Reader(variable) | MemberKind::Writer(variable) => Some(variable),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Members<'a> {
    all: Vec<Member<'a>>,
    by_name: FxHashMap<(TypeId, Symbol), &'a [MemberId]>,
}

impl<'a> Universe<'a> {
    pub fn member(&self, id: MemberId) -> Member<'a> {
        self.members.all[id.0 as usize]
    }

    /// The members of `ty` that are called `name`, private ones included.
    pub fn members_named(&mut self, ty: TypeId, name: Symbol) -> &'a [MemberId] {
        if let Some(found) = self.members.by_name.get(&(ty, name)) {
            return found;
        }
        // This ends the search in a cycle of supertypes, which is reported elsewhere.
        self.members.by_name.insert((ty, name), &[]);
        let members = match self.composition(ty) {
            Some(composition) if self.is_abstract(ty) => self.signatures(&composition.root, name),
            Some(composition) => self.features(&composition.root, name),
            None => Vec::from_iter(self.closure_call(ty).filter(|call| call.name == name)),
        };
        let first = self.members.all.len();
        let ids = self.arena.alloc_slice_fill_with(members.len(), |offset| MemberId((first + offset) as u32));
        self.members.all.extend(members);
        self.members.by_name.insert((ty, name), ids);
        ids
    }

    /// The names of the members of `ty`, in textual order.
    pub fn member_names(&mut self, ty: TypeId) -> Vec<Symbol> {
        let mut names = Vec::from_iter(self.closure_call(ty).map(|call| call.name));
        let (mut types, mut seen_types, mut seen_names) = (vec![ty], FxHashSet::default(), FxHashSet::default());
        while let Some(ty) = types.pop() {
            let own = self.composition(ty).map(|composition| composition.root.names(|_| true)).unwrap_or_default();
            names.extend(own.into_iter().filter(|&name| seen_names.insert(name)));
            if self.is_abstract(ty) {
                let supertypes = self.declared_supertypes(ty).iter().map(|&(above, _)| above);
                types.extend(supertypes.filter(|&above| seen_types.insert(above)));
            }
        }
        names
    }

    pub fn all_members(&mut self, ty: TypeId) -> Vec<MemberId> {
        self.member_names(ty).into_iter().flat_map(|name| self.members_named(ty, name)).copied().collect()
    }

    /// The member of `ty` called `name` that takes no arguments and gives the library class `result`.
    pub fn query(&mut self, ty: TypeId, name: Known, result: Known) -> Option<MemberId> {
        self.members_named(ty, name.into()).iter().copied().find(|&id| {
            let signature = self.member(id).signature;
            signature.parameters.is_empty() && signature.result.is_some_and(|ty| self.is_builtin(ty, result))
        })
    }

    fn closure_call(&self, ty: TypeId) -> Option<Member<'a>> {
        let closure = self.closure(ty)?;
        Some(Member {
            owner: ty,
            name: if closure.is_iterator { Known::CallIter } else { Known::Call }.into(),
            signature: closure.signature,
            is_iterator: closure.is_iterator,
            is_private: false,
            kind: MemberKind::ClosureCall,
            included_at: None,
        })
    }

    /// The features called `name` that `part` has once its own have replaced those it includes.
    pub(super) fn features(&mut self, part: &Part<'a>, name: Symbol) -> Vec<Member<'a>> {
        let mut offered = self.declared_members(part, name);
        for inclusion in part.inclusions {
            offered.extend(self.included_members(inclusion, name));
        }
        let mut features: Vec<Member> = Vec::new();
        for member in offered {
            // A stub gives way to anything.
            if !member.is_stub() {
                features.retain(|kept| !(kept.is_stub() && self.conflict(kept.signature, member.signature)));
            }
            match features.iter().find(|kept| self.conflict(kept.signature, member.signature)) {
                None => features.push(member),
                Some(_) if member.is_stub() || !self.validates(part.scope.origin) => {}
                Some(kept) => self.diagnostics.extend(self.clash(kept, &member)),
            }
        }
        features
    }

    /// The error, if it is one, for `later` conflicting with `kept`. A class's own features come first.
    fn clash(&self, kept: &Member, later: &Member) -> Option<Diagnostic> {
        let (kept_span, later_span) = (kept.span()?, later.span()?);
        let [kept_text, later_text] = [kept, later].map(|member| self.member_text(member));
        let name = self.names.text(kept.name);
        let error = match (kept.included_at, later.included_at) {
            (_, None) => Diagnostic::error(later_span, format!("`{later_text}` conflicts with `{kept_text}`"))
                .related(kept_span, "the other one")
                .note("overloads must differ in a concrete argument type, or in abstract ones that are subtypes"),
            (Some(first), Some(second)) => {
                Diagnostic::error(second, format!("`{later_text}` conflicts with another included feature"))
                    .related(first, format!("`{kept_text}` is included here"))
                    .help(format!("drop one with `{name} ->`, rename one, or define `{name}` in this class"))
            }
            // Whether a library class stores a value or computes it is its own affair.
            (None, Some(clause))
                if kept.variable().is_none() && later.variable().is_some() && later.origin() == Origin::Program =>
            {
                Diagnostic::error(kept_span, format!("a routine cannot replace the included accessor `{later_text}`"))
                    .related(clause, "included here")
                    .help(format!("drop it first, with `{name} ->` in the include clause"))
            }
            (None, Some(_)) => return None,
        };
        Some(self.in_instantiation(error, kept.owner))
    }

    fn included_members(&mut self, inclusion: &Inclusion<'a>, name: Symbol) -> Vec<Member<'a>> {
        let modifiers = inclusion.clause.modifiers;
        let mut members = Vec::new();
        if modifiers.iter().all(|modifier| modifier.from.symbol != name) {
            members = self.included_features(&inclusion.part, name);
            members.iter_mut().for_each(|member| member.is_private |= inclusion.is_private);
        }
        for modifier in modifiers {
            let Some((visibility, _)) = modifier.to.filter(|(_, renamed)| renamed.symbol == name) else { continue };
            let renamed = self.included_features(&inclusion.part, modifier.from.symbol).into_iter();
            members.extend(renamed.map(|member| Member {
                name,
                is_private: is_hidden(visibility, member.kind),
                ..member
            }));
        }
        members.iter_mut().for_each(|member| member.included_at = Some(inclusion.clause.ty.span));
        members
    }

    /// The members called `name` that the text of `part` itself declares.
    fn declared_members(&mut self, part: &Part<'a>, name: Symbol) -> Vec<Member<'a>> {
        let (scope, is_iterator) = (part.scope, self.names.is_iterator(name));
        let mut members = Vec::new();
        for &(element, position) in self.declarations(part).get(&name).into_iter().flatten() {
            let kinds = match element.kind {
                ElementKind::Routine(routine) if self.is_abstract(scope.same) => {
                    [Some(MemberKind::Abstract(routine, scope)), None]
                }
                ElementKind::Routine(routine) => [Some(MemberKind::Routine(routine, scope)), None],
                ElementKind::Variables(declaration) => {
                    let ty = match &declaration.ty {
                        Some(written) => self.resolve(written, scope),
                        None => self.builtin(Known::Int),
                    };
                    let name = declared_names(element)[position].symbol;
                    let key = VariableKey { owner: scope.same, part: part.number, name };
                    let variable = Variable { key, ty, declaration, position, scope };
                    let has_writer = declaration.kind != VariableKind::Constant;
                    [Some(MemberKind::Reader(variable)), has_writer.then_some(MemberKind::Writer(variable))]
                }
                ElementKind::Include(_) => continue,
            };
            for kind in kinds.into_iter().flatten() {
                let (signature, is_private) = (self.signature_of(kind), is_hidden(element.visibility, kind));
                members.push(Member {
                    owner: scope.same,
                    name,
                    signature,
                    is_iterator,
                    is_private,
                    kind,
                    included_at: None,
                });
            }
        }
        members
    }

    fn signature_of(&mut self, kind: MemberKind<'a>) -> Signature<'a> {
        match kind {
            MemberKind::Routine(routine, scope) | MemberKind::Abstract(routine, scope) => {
                let parameters = routine.parameters.iter().map(|parameter| (parameter.mode, parameter.ty));
                self.resolve_signature(parameters, routine.result.as_ref(), scope)
            }
            MemberKind::Reader(variable) => Signature { parameters: &[], result: Some(variable.ty) },
            MemberKind::Writer(Variable { key, ty, declaration, .. }) => {
                let gives_copy =
                    declaration.kind == VariableKind::Attribute && self.category(key.owner) == Category::Immutable;
                let parameters = self.arena.alloc([Parameter { mode: Mode::In, ty }]);
                Signature { parameters, result: gives_copy.then_some(key.owner) }
            }
            MemberKind::ClosureCall => unreachable!("no text declares a closure's call"),
        }
    }

    /// The signatures called `name` of an abstract class: its own, and the inherited ones that they do not replace.
    fn signatures(&mut self, class: &Part<'a>, name: Symbol) -> Vec<Member<'a>> {
        let owner = class.scope.same;
        let mut signatures = self.features(class, name);
        let own_count = signatures.len();
        if self.supertypes(owner).len() > MOST_SUPERTYPES {
            let message = format!("`{}` has more than {MOST_SUPERTYPES} supertypes", self.type_name(owner));
            self.error(class.class.name.span, message);
            return signatures;
        }
        for &(supertype, clause) in self.declared_supertypes(owner) {
            for &id in self.members_named(supertype, name) {
                let MemberKind::Abstract(routine, scope) = self.member(id).kind else { continue };
                let kind = MemberKind::Abstract(routine, Scope { same: owner, ..scope });
                let inherited = Member { owner, kind, signature: self.signature_of(kind), ..self.member(id) };
                match signatures.iter().position(|kept| self.conflict(kept.signature, inherited.signature)) {
                    None => signatures.push(inherited),
                    Some(kept) if kept < own_count || signatures[kept].signature == inherited.signature => {}
                    Some(kept) if self.validates(class.scope.origin) => {
                        let [first, second] = [&signatures[kept], &inherited].map(|member| self.member_text(member));
                        let message = format!("`{}` inherits both `{first}` and `{second}`", self.type_name(owner));
                        self.report(Diagnostic::error(clause, message).help("restate the signature in this class"));
                    }
                    Some(_) => {}
                }
            }
        }
        signatures
    }

    /// Whether two signatures of one name cannot both belong to a class.
    fn conflict(&mut self, first: Signature, second: Signature) -> bool {
        if first.parameters.len() != second.parameters.len() || first.result.is_some() != second.result.is_some() {
            return false;
        }
        let (mut differ, mut all_related) = (false, true);
        for (&Parameter { ty: a, .. }, &Parameter { ty: b, .. }) in first.parameters.iter().zip(second.parameters) {
            if a == b && a != TypeId::ERROR {
                continue;
            }
            let both_closures = self.closure(a).is_some() && self.closure(b).is_some();
            if !(both_closures || (self.is_abstract(a) && self.is_abstract(b))) {
                return false;
            }
            differ = true;
            all_related &= self.is_subtype(a, b) || self.is_subtype(b, a);
        }
        !(differ && all_related)
    }
}

fn is_hidden(visibility: Visibility, kind: MemberKind) -> bool {
    match visibility {
        Visibility::Public => false,
        Visibility::Readonly => matches!(kind, MemberKind::Writer(_)),
        Visibility::Private => true,
    }
}
