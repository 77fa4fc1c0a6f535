//! The members of a type: its methods, and the readers and writers of its attributes.

use svm_frontend_ir::push;

use super::{Parameter, ScopeId, Signature, Table, TypeId, Universe};
use crate::syntax::tree::{Attributes, Method, Mode, Name};

/// The name of a [`MemberKind::Call`], which no program can write.
pub(crate) const CALL: &str = "()";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MemberId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AttributeId(usize);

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
    /// A deferred method of the predefined library is built in, and one of an external class is foreign.
    Method(&'a Method<'a>),
    Reader(AttributeId),
    Writer(AttributeId),
    /// `asize0`, `asize1` and so on.
    Extent(usize),
    /// A member of `$C`. It calls whatever implements this member of `C` in the receiver's class.
    Dispatch(MemberId),
    /// The one member of a bound method or a stream object that calls it.
    Call,
    /// The `terminated` of a stream object.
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

    /// A stream gets its receiver once, like a `const` parameter.
    pub fn receiver_and_parameters(self) -> impl Iterator<Item = Parameter> {
        let receiver = Parameter { mode: if self.is_stream { Mode::Const } else { Mode::In }, ty: self.owner };
        [receiver].into_iter().chain(self.signature.parameters.iter().copied())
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
    /// In the object, like the `n` of `class C[n]`. This is its position among the bounds of its class.
    Bound(usize),
    Shared,
    /// Nowhere: it is known at compile time, so reading it needs no object.
    Constant,
}

/// The members and the attributes of all types.
#[derive(Default)]
pub(super) struct Members<'a> {
    members: Vec<Member<'a>>,
    attributes: Vec<Attribute<'a>>,
}

impl<'a> Members<'a> {
    pub fn add(&mut self, member: Member<'a>) -> MemberId {
        MemberId(push(&mut self.members, member))
    }

    pub fn add_attribute(&mut self, attribute: Attribute<'a>) -> AttributeId {
        AttributeId(push(&mut self.attributes, attribute))
    }
}

impl<'a> Universe<'a> {
    pub fn member(&self, id: MemberId) -> Member<'a> {
        self.members.members[id.0]
    }

    pub fn attribute(&self, id: AttributeId) -> Attribute<'a> {
        self.members.attributes[id.0]
    }

    /// Whether `member` reads or writes an attribute that each object has for itself.
    pub fn is_in_object(&self, member: &Member) -> bool {
        member.attribute().is_some_and(|id| matches!(self.attribute(id).home, Home::Object | Home::Bound(_)))
    }

    /// The member of a class that a member of a polymorphic type dispatches for, or else `id` itself.
    pub fn undispatched(&self, id: MemberId) -> Member<'a> {
        if let MemberKind::Dispatch(original) = self.member(id).kind { self.member(original) } else { self.member(id) }
    }

    /// The attributes of `table` that one declaration has made together with `id`, in order.
    pub fn declared_together(&self, table: &Table, id: AttributeId) -> Vec<AttributeId> {
        let place = |id| (self.attribute(id).scope, self.attribute(id).syntax.map(std::ptr::from_ref));
        if self.attribute(id).syntax.is_none_or(|syntax| syntax.declaration.names.len() == 1) {
            return vec![id];
        }
        table.attributes.iter().map(|attribute| attribute.1).filter(|&other| place(other) == place(id)).collect()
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
