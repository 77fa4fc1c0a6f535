//! The members of a type: its methods, and the readers and writers of its attributes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Scalar, Scope, ScopeId, Signature, Type, TypeId, Universe};
use crate::ir::push;
use crate::sather_k::syntax::tree::{Attributes, Method, MethodKind, Mode, Name};
use crate::source::Span;

/// The name of a [`MemberKind::Call`], which no program can write.
pub(crate) const CALL: &str = "()";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MemberId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AttributeId(pub(super) usize);

#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    /// After any renaming.
    pub name: Name<'a>,
    pub owner: TypeId,
    pub scope: ScopeId,
    pub is_private: bool,
    pub is_stream: bool,
    pub signature: Signature<'a>,
    pub kind: MemberKind<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum MemberKind<'a> {
    /// One that is deferred is built in if it is predefined, and foreign if its class is external.
    Method(&'a Method<'a>),
    Reader(AttributeId),
    Writer(AttributeId),
    /// `asize0`, `asize1` and so on.
    Extent(usize),
    /// Of a polymorphic type: whatever stands for this member of its class in the receiver's class.
    Dispatch(MemberId),
    /// Of a method type: calls the value.
    Call,
    /// Of a stream object type.
    Terminated,
}

impl Member<'_> {
    pub fn attribute(&self) -> Option<AttributeId> {
        if let MemberKind::Reader(attribute) | MemberKind::Writer(attribute) = self.kind {
            Some(attribute)
        } else {
            None
        }
    }

    pub fn is_deferred(&self) -> bool {
        matches!(self.kind, MemberKind::Method(Method { body: None, .. }))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    pub owner: TypeId,
    pub scope: ScopeId,
    pub ty: TypeId,
    pub home: Home,
    /// Absent for a class bound.
    pub syntax: Option<&'a Attributes<'a>>,
}

/// Where an attribute's value is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Home {
    Object,
    /// In the object, which gets it from this bound of its scope.
    Bound(usize),
    Shared,
    /// Nowhere: it is known at compile time, so reading it needs no object.
    Constant,
}

/// The elements that a class has from `ROW`, `ARR` or `ARRAY`.
#[derive(Clone, Copy)]
pub(crate) struct ArrayPart {
    pub scope: ScopeId,
    pub element: TypeId,
    pub dimension: usize,
    /// That of a `ROW`.
    pub length: Option<usize>,
}

#[derive(Clone, Default)]
pub(crate) struct Table<'a> {
    /// In textual order, what is inherited first.
    pub members: Vec<MemberId>,
    pub(super) by_name: FxHashMap<&'a str, Vec<MemberId>>,
    /// In the same order, each with the name that it has in this class.
    pub attributes: Vec<(Name<'a>, AttributeId)>,
    /// The class's own scope, and then those that it inherits, each after its heir.
    pub scopes: Vec<ScopeId>,
    /// The names of the members that give the bounds.
    pub bounds: Vec<&'a str>,
    pub array: Option<ArrayPart>,
    pub scalar: Option<Scalar>,
    /// What its own `subtype of` clauses name.
    pub supertypes: Vec<(TypeId, Span)>,
}

impl Table<'_> {
    pub fn named(&self, name: &str) -> &[MemberId] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Universe<'a> {
    pub fn member(&self, id: MemberId) -> Member<'a> {
        self.members[id.0]
    }

    pub fn attribute(&self, id: AttributeId) -> Attribute<'a> {
        self.attributes[id.0]
    }

    /// Whether `member` reads or writes an attribute that each object has for itself.
    pub fn is_in_object(&self, member: &Member) -> bool {
        member.attribute().is_some_and(|id| matches!(self.attribute(id).home, Home::Object | Home::Bound(_)))
    }

    /// The member of a class that a member of a polymorphic type dispatches for, or else `id` itself.
    pub fn undispatched(&self, id: MemberId) -> Member<'a> {
        if let MemberKind::Dispatch(promise) = self.member(id).kind { self.member(promise) } else { self.member(id) }
    }

    pub fn table(&mut self, ty: TypeId) -> Rc<Table<'a>> {
        if let Some(table) = self.tables.get(&ty) {
            return Rc::clone(table);
        }
        let mut table = Table::default();
        let members = match self.ty(ty) {
            Type::Class(instance) => {
                self.unvalidated.push(ty);
                self.inherit(ty, instance, &mut table)
            }
            Type::Polymorphic(class) => {
                let own = self.table(class);
                table.bounds.clone_from(&own.bounds);
                own.members.iter().map(|&promise| self.dispatched(promise, ty)).collect()
            }
            Type::Method(kind, signature) => self.method_type_members(ty, kind, signature),
            Type::Error | Type::Nothing | Type::Void => Vec::new(),
        };
        for member in members {
            let id = MemberId(push(&mut self.members, member));
            table.members.push(id);
            table.by_name.entry(member.name.text).or_default().push(id);
        }
        // Conformance looks at tables, perhaps at this one.
        self.tables.insert(ty, Rc::new(table.clone()));
        if self.is_concrete(ty) {
            self.discard_implemented(ty, &mut table);
        }
        Rc::clone(self.tables.entry(ty).insert_entry(Rc::new(table)).get())
    }

    /// A deferred method is also replaced by one that conforms to it without having the same parameters.
    fn discard_implemented(&mut self, ty: TypeId, table: &mut Table<'a>) {
        for id in table.members.clone() {
            let member = self.member(id);
            if member.is_deferred() && !self.is_predefined(member.name.span) && self.is_implemented(ty, id) {
                table.members.retain(|&other| other != id);
                table.by_name.entry(member.name.text).or_default().retain(|&other| other != id);
            }
        }
    }

    fn dispatched(&mut self, promise: MemberId, owner: TypeId) -> Member<'a> {
        let signature = self.signature_for(promise, owner);
        Member { owner, signature, kind: MemberKind::Dispatch(promise), ..self.member(promise) }
    }

    fn method_type_members(&mut self, owner: TypeId, kind: MethodKind, signature: Signature<'a>) -> Vec<Member<'a>> {
        let scope = self.root_scope(owner);
        let name = |text| Name { text, span: Span::NOWHERE };
        let is_stream = kind != MethodKind::Routine;
        let call =
            Member { name: name(CALL), owner, scope, is_private: false, is_stream, signature, kind: MemberKind::Call };
        let mut members = vec![call];
        if kind == MethodKind::StreamObject {
            let signature = Signature { parameters: &[], result: Some(self.predefined("BOOL")) };
            members.push(Member {
                name: name("terminated"),
                is_stream: false,
                signature,
                kind: MemberKind::Terminated,
                ..call
            });
        }
        members
    }

    /// The text of `OB`, as `same` has it.
    pub(super) fn root_scope(&mut self, same: TypeId) -> ScopeId {
        let text = super::Instance { class: self.predefined_class("OB", 0), shape: 0, arguments: &[] };
        self.add_scope(Scope { text, same, heir: None })
    }

    /// What calls a value of the method type `ty`.
    pub fn call_member(&mut self, ty: TypeId) -> MemberId {
        self.table(ty).members[0]
    }

    /// The signature of `id` if `SAME` stands for `same`.
    pub(super) fn signature_for(&mut self, id: MemberId, same: TypeId) -> Signature<'a> {
        let member = self.undispatched(id);
        if matches!(member.kind, MemberKind::Call | MemberKind::Terminated) {
            return member.signature;
        }
        let scope = self.rescope(member.scope, same);
        self.signature_in(member.kind, scope)
    }

    pub(super) fn signature_in(&mut self, kind: MemberKind<'a>, scope: ScopeId) -> Signature<'a> {
        let (arena, text) = (self.arena, self.scope(scope).text);
        match kind {
            MemberKind::Method(method) => {
                let kind = if method.is_stream { MethodKind::Stream } else { MethodKind::Routine };
                let mut signature = self.resolve_signature(&method.signature, kind, scope, &|_| None);
                // The library declares its arrays once, for one dimension.
                if let (Some("ARR" | "ARRAY"), "aget" | "aset") = (self.predefined_name(text.class), method.name.text) {
                    let further_indices = vec![signature.parameters[0]; text.shape - 1];
                    signature.parameters = arena.alloc_slice_copy(&[&further_indices, signature.parameters].concat());
                }
                signature
            }
            MemberKind::Reader(id) => {
                Signature { parameters: &[], result: Some(self.attribute_type(self.attribute(id).syntax, scope)) }
            }
            MemberKind::Writer(id) => {
                let value = (Mode::In, self.attribute_type(self.attribute(id).syntax, scope));
                Signature { parameters: arena.alloc_slice_copy(&[value]), result: None }
            }
            _ => Signature { parameters: &[], result: Some(self.predefined("INT")) },
        }
    }

    pub(super) fn attribute_type(&mut self, syntax: Option<&'a Attributes<'a>>, scope: ScopeId) -> TypeId {
        match syntax.map(|attributes| &attributes.declaration) {
            None => self.predefined("INT"),
            Some(declaration) => match &declaration.ty {
                Some(ty) => self.resolve_entity(ty, scope, &|_| None),
                None => {
                    self.error(declaration.names[0].span, "an attribute that starts as `##...` needs its type written");
                    TypeId::ERROR
                }
            },
        }
    }

    /// The attributes of `table` that one declaration has made together with `id`, in order.
    pub fn declared_together(&self, table: &Table, id: AttributeId) -> Vec<AttributeId> {
        let place = |id| (self.attribute(id).scope, self.attribute(id).syntax.map(std::ptr::from_ref));
        if self.attribute(id).syntax.is_none_or(|syntax| syntax.declaration.names.len() == 1) {
            return vec![id];
        }
        table.attributes.iter().map(|attribute| attribute.1).filter(|&other| place(other) == place(id)).collect()
    }

    /// The routine of `ty` that is called `name` and has no parameters.
    pub fn parameterless(&mut self, ty: TypeId, name: &str) -> Option<MemberId> {
        let is_plain = |member: Member| member.signature.parameters.is_empty() && !member.is_stream;
        self.table(ty).named(name).iter().copied().find(|&id| is_plain(self.member(id)))
    }

    /// `CLASS::name`
    pub fn qualified_name(&self, member: &Member) -> String {
        format!("{}::{}", self.type_name(member.owner), member.name.text)
    }

    /// `name(INT): BOOL`, or the same for a stream.
    pub fn member_text(&self, member: &Member) -> String {
        if let MemberKind::Call = member.kind {
            return self.type_name(member.owner);
        }
        let kind = if member.is_stream { "stream " } else { "" };
        format!("{kind}{}{}", member.name.text, self.signature_text(member.signature))
    }
}
