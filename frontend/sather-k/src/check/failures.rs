//! Explains why a name and its arguments mean no one member.

use svm_frontend_base::diagnostics::{Diagnostic, closest};

use super::Checker;
use super::calls::{Access, CallKind, Target};
use super::overloads::{Failure, Operand};
use super::typed::Expr;
use crate::classes::{CALL, Member, MemberId, MemberKind, Parameter, TypeId};
use crate::syntax::tree::{Mode, Name};

/// How many of the members that could have been meant are shown.
const MAX_LISTED: usize = 6;

impl<'a> Checker<'a, '_> {
    /// Reports nothing if an earlier error explains the failure. Gives what stands for the call.
    pub(super) fn report_failure(
        &mut self,
        failure: Failure,
        target: &Target<'a>,
        kind: Option<CallKind>,
        operands: &[Operand<'a>],
    ) -> Expr<'a> {
        let Name { text, span } = target.name;
        let has_error = |operand: &Operand| match operand {
            Operand::Value(value) | Operand::Place(_, value, _) => value.ty == TypeId::ERROR,
            Operand::Gap => false,
        };
        let visible = self.visible_members(target);
        if target.receiver.ty == TypeId::ERROR || (!visible.is_empty() && operands.iter().any(has_error)) {
            self.has_error_type = true;
            return Expr::error(span);
        }
        let called = if text == CALL { self.name_of(target.receiver.ty) } else { text.to_owned() };
        let error = match failure {
            Failure::Ambiguous(best) => {
                self.with_candidates(Diagnostic::error(span, format!("this use of `{called}` is ambiguous")), &best)
            }
            Failure::NoneApplies => match self.inaccessible_member(target, operands) {
                Some(error) => error,
                None if visible.is_empty() => self.unknown_name(target),
                None => self.unsuitable_call(&visible, Name { text: &called, span }, kind, operands),
            },
        };
        self.refuse(error)
    }

    fn with_candidates(&self, error: Diagnostic, members: &[MemberId]) -> Diagnostic {
        let members = members.iter().take(MAX_LISTED).map(|&id| self.universe.member(id));
        members.fold(error, |error, member| error.note(format!("there is `{}`", self.universe.member_text(&member))))
    }

    /// The error if a member would have done, but may not be used here.
    fn inaccessible_member(&mut self, target: &Target<'a>, operands: &[Operand<'a>]) -> Option<Diagnostic> {
        let (Name { text, span }, ty, visible) = (target.name, target.receiver.ty, self.visible_members(target));
        let table = self.universe.table(ty);
        let mut members = table.named(text).iter().copied().filter(|id| !visible.contains(id));
        let id = members.find(|&id| visible.is_empty() || self.fits(&self.universe.member(id), operands).is_some())?;
        let (member, class) = (self.universe.member(id), self.name_of(ty));
        let message = match (target.receiver.type_bound, self.universe.undispatched(id).kind) {
            (Some(bound), _) if !member.is_private => {
                let error =
                    Diagnostic::error(span, format!("the bound `{}` has no feature `{text}`", self.name_of(bound)));
                return Some(error.note("a value of a class parameter has only the features of its bound"));
            }
            (_, MemberKind::Writer(_)) if !visible.is_empty() => format!("`{text}` is readonly outside `{class}`"),
            _ => format!("`{text}` is private to `{class}`"),
        };
        Some(Diagnostic::error(span, message).related(member.name.span, "declared here"))
    }

    fn unknown_name(&mut self, target: &Target<'a>) -> Diagnostic {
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

    fn unsuitable_call(
        &mut self,
        visible: &[MemberId],
        name: Name,
        kind: Option<CallKind>,
        operands: &[Operand<'a>],
    ) -> Diagnostic {
        let Name { text, span } = name;
        let mut members: Vec<Member> = visible.iter().map(|&id| self.universe.member(id)).collect();
        members.retain(|member| kind.is_none_or(|kind| kind == CallKind::of(member)));
        if members.is_empty() {
            let fault = if kind == Some(CallKind::Stream) {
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
                .find_map(|(operand, &it)| self.unsuitable_operand(operand, it, kind))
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
        self.with_candidates(Diagnostic::error(span, format!("there is no `{text}` that takes {given}")), visible)
    }

    /// `kind` is absent for a `bind`.
    fn unsuitable_operand(
        &mut self,
        operand: &Operand<'a>,
        parameter: Parameter,
        kind: Option<CallKind>,
    ) -> Option<Diagnostic> {
        let Parameter { mode, ty } = parameter;
        let (written, value) = match operand {
            _ if self.operand_fit(operand, parameter).is_some() => return None,
            Operand::Value(value) if !mode.passes_out() => return Some(self.mismatch(value, ty)),
            Operand::Value(value) => (Mode::In, value),
            Operand::Place(mode, place, _) => (*mode, place),
            Operand::Gap => return None,
        };
        let [wanted, found] = [ty, value.ty].map(|ty| self.name_of(ty));
        let message = match mode {
            Mode::In | Mode::Const => "this parameter takes a value, so its argument has no `&`".to_owned(),
            Mode::Out if kind.is_none() => "an out parameter cannot be bound, and must be left open".to_owned(),
            Mode::Inout if kind.is_none() => "an inout parameter cannot be bound, and must be left open".to_owned(),
            _ if written != mode => format!("this argument must be a variable, marked with `{}`", mode.prefix().trim()),
            Mode::Out => format!("this has the type `{found}`, which cannot hold the `{wanted}` that comes out"),
            Mode::Inout => format!("an inout argument must have exactly the type `{wanted}`, and this has `{found}`"),
        };
        Some(Diagnostic::error(value.span, message))
    }
}
