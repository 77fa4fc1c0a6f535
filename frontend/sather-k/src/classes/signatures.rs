//! The signature of a member, which depends on the scope in which its text is read.

use super::{MemberId, MemberKind, Parameter, ScopeId, Signature, TypeId, Universe, no_locals};
use crate::syntax::tree::{Attributes, MethodKind, Mode};

impl<'a> Universe<'a> {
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
                let mut signature = self.resolve_signature(&method.signature, kind, scope, &no_locals);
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
                let value = Parameter { mode: Mode::In, ty: self.attribute_type(self.attribute(id).syntax, scope) };
                Signature { parameters: arena.alloc_slice_copy(&[value]), result: None }
            }
            _ => Signature { parameters: &[], result: Some(self.predefined("INT")) },
        }
    }

    /// An attribute that has no `syntax` is a bound of its class, and so an `INT`.
    pub(super) fn attribute_type(&mut self, syntax: Option<&'a Attributes<'a>>, scope: ScopeId) -> TypeId {
        match syntax.map(|attributes| &attributes.declaration) {
            None => self.predefined("INT"),
            Some(declaration) => match &declaration.ty {
                Some(ty) => self.resolve_entity(ty, scope, &no_locals),
                None => {
                    self.error(declaration.names[0].span, "an attribute that starts as `##...` needs its type written");
                    TypeId::ERROR
                }
            },
        }
    }
}
