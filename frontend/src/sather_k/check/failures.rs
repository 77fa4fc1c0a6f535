//! Explains why a name and its arguments mean no one member.

use super::Checker;
use super::calls::{Access, Target};
use super::overloads::{Failure, Operand};
use super::typed::Expr;
use crate::diagnostics::{Diagnostic, closest};
use crate::sather_k::classes::{CALL, Member, MemberId, MemberKind, TypeId};
use crate::sather_k::syntax::tree::{Mode, Name};

/// How many of the members that could have been meant are shown.
const MAX_LISTED: usize = 6;

impl<'a> Checker<'a, '_> {
    pub(super) fn explain(
        &mut self,
        failure: Failure,
        target: &Target<'a>,
        is_stream: Option<bool>,
        operands: &[Operand<'a>],
    ) -> Expr<'a> {
        let Name { text, span } = target.name;
        let has_error = |operand: &Operand| match operand {
            Operand::Value(value) | Operand::Place(_, value, _) => value.ty == TypeId::ERROR,
            Operand::Gap => false,
        };
        let visible = self.visible(target);
        if target.receiver.ty == TypeId::ERROR || (!visible.is_empty() && operands.iter().any(has_error)) {
            self.has_error_type = true;
            return Expr::error(span);
        }
        let called = if text == CALL { self.name_of(target.receiver.ty) } else { text.to_owned() };
        let error = match failure {
            Failure::Ambiguous(best) => {
                self.list(Diagnostic::error(span, format!("this use of `{called}` is ambiguous")), &best)
            }
            Failure::NoneApplies => match self.hidden(target, operands) {
                Some(error) => error,
                None if visible.is_empty() => self.unknown(target),
                None => self.unsuited(&visible, Name { text: &called, span }, is_stream, operands),
            },
        };
        self.refuse(error)
    }

    fn list(&self, error: Diagnostic, members: &[MemberId]) -> Diagnostic {
        let members = members.iter().take(MAX_LISTED).map(|&id| self.universe.member(id));
        members.fold(error, |error, member| error.note(format!("there is `{}`", self.universe.member_text(&member))))
    }

    /// The error if a member would have done, but may not be used here.
    fn hidden(&mut self, target: &Target<'a>, operands: &[Operand<'a>]) -> Option<Diagnostic> {
        let (Name { text, span }, ty, visible) = (target.name, target.receiver.ty, self.visible(target));
        let table = self.universe.table(ty);
        let mut members = table.named(text).iter().copied().filter(|id| !visible.contains(id));
        let id = members.find(|&id| visible.is_empty() || self.fits(&self.universe.member(id), operands).is_some())?;
        let (member, class) = (self.universe.member(id), self.name_of(ty));
        let message = match (target.receiver.bound, self.universe.undispatched(id).kind) {
            (Some(bound), _) if !member.is_private => {
                let error = Diagnostic::error(
                    span,
                    format!("the bound `{}` has no such feature `{text}`", self.name_of(bound)),
                );
                return Some(error.note("a value of a class parameter has only the features of its bound"));
            }
            (_, MemberKind::Writer(_)) if !visible.is_empty() => format!("`{text}` is readonly outside `{class}`"),
            _ => format!("`{text}` is private to `{class}`"),
        };
        Some(Diagnostic::error(span, message).related(member.name.span, "declared here"))
    }

    fn unknown(&mut self, target: &Target<'a>) -> Diagnostic {
        let (Name { text, span }, table) = (target.name, self.universe.table(target.receiver.ty));
        let is_unqualified = target.access == Access::Unqualified;
        let members = table.members.iter().map(|&id| self.universe.member(id));
        let features = members.filter(|member| is_unqualified || !member.is_private).map(|member| member.name.text);
        let suggestion = closest(text, features.chain(self.locals.names().filter(|_| is_unqualified)));
        let message = match text {
            "res" if is_unqualified => {
                return Diagnostic::error(span, "only a method that has a result type has `res`");
            }
            _ if is_unqualified => {
                format!("`{text}` is neither a local nor a feature of `{}`", self.name_of(self.owner))
            }
            _ => format!("`{}` has no feature `{text}`", self.name_of(target.receiver.ty)),
        };
        let error = Diagnostic::error(span, message);
        match self.universe.sources.excerpt(span) {
            written if written != text => error.note(format!("`{written}` stands for a call of `{text}`")),
            _ => error.suggest(suggestion),
        }
    }

    fn unsuited(
        &mut self,
        visible: &[MemberId],
        name: Name,
        is_stream: Option<bool>,
        operands: &[Operand<'a>],
    ) -> Diagnostic {
        let Name { text, span } = name;
        let mut members: Vec<Member> = visible.iter().map(|&id| self.universe.member(id)).collect();
        members.retain(|member| is_stream.is_none_or(|is_stream| is_stream == member.is_stream));
        if members.is_empty() {
            let fault = if is_stream == Some(true) {
                "a routine, so its call takes no `!`"
            } else {
                "a stream, so its call needs a `!`"
            };
            return Diagnostic::error(span, format!("`{text}` is {fault}"));
        }
        members.retain(|member| member.signature.parameters.len() == operands.len());
        if let [member] = members[..]
            && let Some(error) = operands
                .iter()
                .zip(member.signature.parameters)
                .find_map(|(operand, &it)| self.unsuited_operand(operand, it))
        {
            return error.note(format!("the call is of `{}`", self.universe.member_text(&member)));
        }
        let given = operands.iter().map(|operand| match operand {
            Operand::Value(value) => self.name_of(value.ty),
            Operand::Place(mode, place, _) => format!("{}{}", mode.prefix(), self.name_of(place.ty)),
            Operand::Gap => "_".to_owned(),
        });
        let given = if operands.is_empty() {
            "no arguments".to_owned()
        } else {
            format!("`({})`", given.collect::<Vec<_>>().join(", "))
        };
        self.list(Diagnostic::error(span, format!("there is no `{text}` that takes {given}")), visible)
    }

    fn unsuited_operand(&mut self, operand: &Operand<'a>, (mode, ty): (Mode, TypeId)) -> Option<Diagnostic> {
        let (written, value) = match operand {
            _ if self.operand_fit(operand, (mode, ty)).is_some() => return None,
            Operand::Value(value) if !mode.passes_out() => return Some(self.mismatch(value, ty)),
            Operand::Value(value) => (Mode::In, value),
            Operand::Place(mode, place, _) => (*mode, place),
            Operand::Gap => return None,
        };
        let [wanted, found] = [ty, value.ty].map(|ty| self.name_of(ty));
        let message = match mode {
            Mode::In | Mode::Const => "this parameter takes a value, so its argument has no `&`".to_owned(),
            _ if written != mode => format!("this argument must be a variable, marked with `{}`", mode.prefix().trim()),
            Mode::Out => format!("this has the type `{found}`, which cannot hold the `{wanted}` that comes out"),
            Mode::Inout => format!("an inout argument must have exactly the type `{wanted}`, and this has `{found}`"),
        };
        Some(Diagnostic::error(value.span, message))
    }
}
