//! The table of a type's members, which is made when it is first asked for.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use svm_frontend_base::source::Span;

use super::{AttributeId, CALL, Member, MemberId, MemberKind, Scalar, ScopeId, Signature, Type, TypeId, Universe};
use crate::syntax::tree::{MethodKind, Name};

/// The elements that a class has from `ROW`, `ARR` or `ARRAY`.
#[derive(Clone, Copy)]
pub(crate) struct ArrayPart {
    pub scope: ScopeId,
    pub element: TypeId,
    pub dimension: usize,
    /// Only a `ROW` has a length that is part of its type.
    pub length: Option<usize>,
}

#[derive(Clone, Default)]
pub(crate) struct Table<'a> {
    /// In textual order, what is inherited first.
    pub members: Vec<MemberId>,
    by_name: FxHashMap<&'a str, Vec<MemberId>>,
    /// In the same order, each with the name that it has in this class.
    pub attributes: Vec<(Name<'a>, AttributeId)>,
    /// The class's own scope, and then those that it inherits, each after its heir.
    pub scopes: Vec<ScopeId>,
    /// The names of the members that give the bounds.
    pub bounds: Vec<&'a str>,
    pub array: Option<ArrayPart>,
    pub scalar: Option<Scalar>,
    /// What its own `subtype of` clauses name, and where.
    pub supertypes: Vec<(TypeId, Span)>,
}

impl Table<'_> {
    pub fn named(&self, name: &str) -> &[MemberId] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Universe<'a> {
    pub fn table(&mut self, ty: TypeId) -> Rc<Table<'a>> {
        if let Some(table) = self.tables.get(&ty) {
            return Rc::clone(table);
        }
        let mut table = Table::default();
        let members = match self.ty(ty) {
            Type::Class(instance) => {
                self.unvalidated_classes.push(ty);
                self.inherit(ty, instance, &mut table)
            }
            Type::Polymorphic(class) => {
                let own = self.table(class);
                table.bounds.clone_from(&own.bounds);
                own.members.iter().map(|&original| self.dispatched(original, ty)).collect()
            }
            Type::Method(kind, signature) => self.method_type_members(ty, kind, signature),
            Type::Error | Type::Nothing | Type::Void => Vec::new(),
        };
        for member in members {
            let id = self.members.add(member);
            table.members.push(id);
            table.by_name.entry(member.name.text).or_default().push(id);
        }
        // `discard_implemented` tests conformance, which may ask for this very table.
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

    /// The member of the polymorphic type `owner` that dispatches for `original`, a member of its class.
    fn dispatched(&mut self, original: MemberId, owner: TypeId) -> Member<'a> {
        let signature = self.signature_for(original, owner);
        Member { owner, signature, kind: MemberKind::Dispatch(original), ..self.member(original) }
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

    /// What calls a value of the method type `ty`.
    pub fn call_member(&mut self, ty: TypeId) -> MemberId {
        self.table(ty).members[0]
    }

    /// The routine of `ty` that is called `name` and has no parameters.
    pub fn parameterless(&mut self, ty: TypeId, name: &str) -> Option<MemberId> {
        let is_plain = |member: Member| member.signature.parameters.is_empty() && !member.is_stream;
        self.table(ty).named(name).iter().copied().find(|&id| is_plain(self.member(id)))
    }
}
