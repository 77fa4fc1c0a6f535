//! The routines and iterators that a type has, accessors included, worked out one name at a time.

use std::ops::Index;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::source::Span;

use super::features::{features, signatures};
use super::inclusion::composition;
use super::{Origin, Scope, Signature, TypeId, Types, Universe};
use crate::syntax::tree::{self, Body};
use crate::syntax::{Known, Symbol};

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
    /// The number of the text that declares it, among those that the owner includes.
    pub(super) part: u32,
    pub name: Symbol,
}

impl<'a> Member<'a> {
    /// The one member of `ty`, if that is a closure type.
    fn closure_call(types: &Types<'a>, ty: TypeId) -> Option<Self> {
        let closure = types.closure(ty)?;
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
pub(crate) struct Members<'a> {
    all: Vec<Member<'a>>,
    by_name: FxHashMap<(TypeId, Symbol), &'a [MemberId]>,
}

impl<'a> Members<'a> {
    /// Makes `members` those of `ty` that are called `name`.
    fn define(&mut self, arena: &'a Bump, ty: TypeId, name: Symbol, members: Vec<Member<'a>>) -> &'a [MemberId] {
        let ids = arena.alloc_slice_fill_with(members.len(), |offset| MemberId((self.all.len() + offset) as u32));
        self.all.extend(members);
        self.by_name.insert((ty, name), ids);
        ids
    }
}

impl<'a> Index<MemberId> for Members<'a> {
    type Output = Member<'a>;

    fn index(&self, id: MemberId) -> &Member<'a> {
        &self.all[id.0 as usize]
    }
}

impl<'a> Universe<'a> {
    /// The members of `ty` that are called `name`, private ones included.
    pub fn members_named(&mut self, ty: TypeId, name: Symbol) -> &'a [MemberId] {
        if let Some(found) = self.members.by_name.get(&(ty, name)) {
            return found;
        }
        // This ends the search in a cycle of supertypes, which is reported elsewhere.
        self.members.by_name.insert((ty, name), &[]);
        let members = match composition(self, ty) {
            Some(composition) if self.types.is_abstract(ty) => signatures(self, &composition.root, name),
            Some(composition) => features(self, &composition.root, name),
            None => Vec::from_iter(Member::closure_call(&self.types, ty).filter(|call| call.name == name)),
        };
        self.members.define(self.arena, ty, name, members)
    }

    /// The names of the members of `ty`, in textual order.
    pub fn member_names(&mut self, ty: TypeId) -> Vec<Symbol> {
        let mut names = Vec::from_iter(Member::closure_call(&self.types, ty).map(|call| call.name));
        let (mut types, mut seen_types, mut seen_names) = (vec![ty], FxHashSet::default(), FxHashSet::default());
        while let Some(ty) = types.pop() {
            let own = composition(self, ty).map(|composition| composition.root.names(|_| true)).unwrap_or_default();
            names.extend(own.into_iter().filter(|&name| seen_names.insert(name)));
            if self.types.is_abstract(ty) {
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
    pub fn getter(&mut self, ty: TypeId, name: Known, result: Known) -> Option<MemberId> {
        self.members_named(ty, name.into()).iter().copied().find(|&id| {
            let signature = self.members[id].signature;
            signature.parameters.is_empty() && signature.result.is_some_and(|ty| self.types.is_builtin(ty, result))
        })
    }
}
