//! Whether the member that a name means may be used in that way, and in that place.

use svm_frontend_base::diagnostics::Diagnostic;

use super::calls::{Access, Target};
use super::typed::{Expr, ExprKind, LocalId};
use super::{BodyId, Checker};
use crate::classes::{Home, Member, MemberId, MemberKind, Scalar, TypeId};
use crate::syntax::tree::Name;

impl<'a> Checker<'a, '_> {
    /// Records the use of `id` through `target`. If a rule forbids it, reports that, and gives an erroneous value.
    pub(super) fn record_access(&mut self, target: &Target<'a>, id: MemberId) -> Result<(), Expr<'a>> {
        if let Some(error) = self.forbidden_use(target, id) {
            return Err(self.refuse(error));
        }
        let is_on_self = matches!(target.receiver.kind, ExprKind::Local(LocalId::SELF));
        if target.access == Access::Class || (is_on_self && matches!(self.body_id, BodyId::Shared(_))) {
            self.uses.without_object.push((id, target.name.span));
        } else if is_on_self {
            self.uses.of_self.push((id, target.name.span));
        }
        Ok(())
    }

    /// The rule, if any, that forbids reaching `member` as `target` does.
    fn forbidden_use(&mut self, target: &Target<'a>, id: MemberId) -> Option<Diagnostic> {
        let (member, Name { text, span }) = (self.universe.member(id), target.name);
        let home = member.attribute().map(|attribute| self.universe.attribute(attribute).home);
        let needs_object = self.universe.is_in_object(&member);
        let is_method = matches!(self.universe.undispatched(id).kind, MemberKind::Method(_));
        let is_abstract = self.universe.declaration(member.owner).is_some_and(|class| class.is_abstract);
        let message = match (target.access, self.body_id) {
            _ if text == "init" && is_method && member.signature.parameters.is_empty() => {
                "`init` runs when an object is created, and must not be called".to_owned()
            }
            _ if member.is_deferred() && is_abstract && !self.universe.is_predefined(member.name.span) => {
                let class = self.name_of(member.owner);
                let error =
                    Diagnostic::error(span, format!("`{text}` is deferred in `{class}`, so it cannot be called"));
                return Some(error.help(format!("a call through `${class}` reaches that of a subtype")));
            }
            _ if let Some(element) = self.unstorable_element(&member) => {
                format!("a `FILE` holds only numbers, characters, bytes or Booleans, not `{}`", self.name_of(element))
            }
            (Access::Class, _) if needs_object => format!("`{text}` is not shared, so it needs an object"),
            (Access::Unqualified, BodyId::Shared(_)) if needs_object => {
                format!("a shared attribute is set before there is any object, so it cannot use `{text}`")
            }
            (_, BodyId::Shared(own)) if home == Some(Home::Shared) && member.scope == self.scope => {
                let [own, used] = [own, member.attribute()?].map(|id| self.universe.attribute(id).syntax);
                let is_earlier = used?.declaration.names[0].span < own?.declaration.names[0].span;
                (!is_earlier)
                    .then(|| format!("`{text}` has no value yet: shared attributes are set in textual order"))?
            }
            _ => return None,
        };
        Some(Diagnostic::error(span, message))
    }

    /// The `T` of a `FILE(T)` whose `member` would have to read or write what is not a simple value.
    fn unstorable_element(&mut self, member: &Member) -> Option<TypeId> {
        let text = self.universe.scope(member.scope).text;
        let element = (self.universe.predefined_name(text.class) == Some("FILE")).then(|| text.arguments[0])?;
        self.universe.scalar(element).is_none_or(|scalar| scalar == Scalar::Pointer).then_some(element)
    }
}
