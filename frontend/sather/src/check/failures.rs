//! Explains why a call could not be resolved.

use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::source::Span;

use super::advice::{conversion_advice, library_name};
use super::locals::Locals;
use super::overloads::{Form, Misfit, Operand, Request, Strictness, Unresolved, Usage};
use crate::classes::{Member, MemberKind, Origin, Scope, TypeId, Universe};
use crate::syntax::Known;
use crate::syntax::tree::{ExprKind as Syntax, VariableKind};

const MOST_CANDIDATES_SHOWN: usize = 8;

/// The error for `gate :- value`, where the gate has no queue of values.
pub(super) fn value_for_plain_gate(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a plain `GATE` takes no value")
        .help("use a `GATE{T}` to collect results, or attach a call that has none")
}

/// A call that fits no member, or several, and what surrounds it.
pub(super) struct FailedCall<'a, 'c> {
    pub universe: &'c mut Universe<'a>,
    pub scope: Scope<'a>,
    /// The routine or iterator in which it stands.
    pub member: Option<Member<'a>>,
    pub locals: &'c Locals,
    pub request: Request<'a, 'c>,
    /// The name that is called.
    pub span: Span,
}

impl FailedCall<'_, '_> {
    #[cold]
    pub fn report(mut self, unresolved: &Unresolved) {
        let members = self.universe.members_named(self.request.receiver, self.request.name);
        let members: Vec<Member> = members.iter().map(|&id| self.universe.members[id]).collect();
        let is_after_error = self.request.operands.iter().any(|operand| operand.ty() == Some(TypeId::ERROR))
            || members.iter().any(|member| member.signature.types().any(|ty| ty == TypeId::ERROR));
        let error = if members.is_empty() {
            self.no_such_feature()
        } else if is_after_error {
            return;
        } else if unresolved.is_empty() {
            self.nothing_fits(&members)
        } else {
            let error = Diagnostic::error(self.span, format!("the call `{}` is ambiguous", self.request_text()));
            let texts = unresolved.iter().map(|&id| self.universe.members[id].text(self.universe));
            texts.fold(error, |error, text| error.note(format!("it could mean `{text}`")))
        };
        self.universe.reports.add(error);
    }

    fn no_such_feature(&mut self) -> Diagnostic {
        let is_own = self.request.receiver == self.scope.same;
        let advice = self.unknown_name_advice();
        let mut known = Vec::new();
        if self.universe.reports.offers_suggestions() {
            known = self.universe.member_names(self.request.receiver);
            known.extend(self.locals.names().filter(|_| is_own));
        }
        let (class, names) = (self.universe.types.name(self.request.receiver), &self.universe.names);
        let name = names.text(self.request.name);
        let could_be_local =
            is_own && self.request.operands.len() == usize::from(self.request.usage == Usage::Assignment);
        let message = match could_be_local && !names.is_iterator(self.request.name) {
            true => format!("there is no variable `{name}`, and `{class}` has no such feature"),
            false => format!("`{class}` has no feature `{name}`"),
        };
        let error = Diagnostic::error(self.span, message);
        if let Some(advice) = advice {
            return error.help(advice);
        }
        let known = known.iter().map(|&other| names.text(other));
        match library_name(name).filter(|&usual| known.clone().any(|it| it == usual)).or_else(|| closest(name, known)) {
            None if could_be_local && self.request.usage == Usage::Assignment => {
                error.help(format!("to declare a variable, write `{name} ::= ...`"))
            }
            None if self.universe.types.is_abstract(self.request.receiver) => {
                error.help("only the signatures of the declared type can be called; use `typecase` to get at a subtype")
            }
            similar => error.suggest(similar),
        }
    }

    fn nothing_fits(&mut self, members: &[Member]) -> Diagnostic {
        let mut misfit = |member| self.request.misfit(self.universe, member, Strictness::AsWritten);
        let mut misfits: Vec<(Misfit, &Member)> = members.iter().filter_map(|it| Some((misfit(*it)?, it))).collect();
        // The caller more likely means a public member and forgot its result, than one that it cannot see.
        let drops_result = |&(misfit, member): &(Misfit, &Member)| misfit == Misfit::Result && !member.is_private;
        if matches!(self.request.usage, Usage::Statement | Usage::Attachment) && misfits.iter().any(drops_result) {
            misfits.retain(|&(misfit, _)| misfit != Misfit::Private);
        }
        misfits.sort_by_key(|&(misfit, _)| std::cmp::Reverse(misfit));
        if let Some(error) = misfits.first().and_then(|&(misfit, member)| self.near_miss(member, misfit)) {
            return error;
        }
        let class = self.universe.types.name(self.request.receiver);
        let mut error =
            Diagnostic::error(self.span, format!("`{class}` has nothing that fits `{}`", self.request_text()));
        for &(misfit, member) in misfits.iter().take(MOST_CANDIDATES_SHOWN) {
            let reason = self.reason(member, misfit);
            error = error.note(format!("`{}` {reason}", member.text(self.universe)));
        }
        if let Some(more @ 1..) = misfits.len().checked_sub(MOST_CANDIDATES_SHOWN) {
            error = error.note(format!("{more} more do not fit either"));
        }
        let advice = self.widening_advice().or_else(|| {
            misfits.iter().find_map(|&(misfit, member)| {
                let Misfit::Type(at) = misfit else { return None };
                let operand = &self.request.operands[at];
                conversion_advice(
                    self.universe,
                    self.scope.origin,
                    operand.ty()?,
                    member.signature.parameters[at].ty,
                    operand.span,
                )
            })
        });
        advice.into_iter().fold(error, Diagnostic::help)
    }

    /// The error for a call that clearly means `member`, if there is more to say than that it does not fit.
    fn near_miss(&self, member: &Member, misfit: Misfit) -> Option<Diagnostic> {
        let name = member.qualified_name(self.universe);
        let is_writer = matches!(member.kind, MemberKind::Writer(_));
        let is_constant = member.variable().is_some_and(|variable| variable.declaration.kind == VariableKind::Constant);
        let error = |message: String| Diagnostic::error(self.span, message);
        let error = match (misfit, self.request.usage) {
            (Misfit::Arity, Usage::Assignment) if is_constant => {
                error(format!("the constant `{name}` cannot be assigned"))
            }
            (Misfit::Private, _) if is_writer => error(format!("`{name}` can only be assigned inside its class")),
            (Misfit::Private, _) => error(format!("`{name}` is private")),
            (Misfit::Result, Usage::Value) if member.origin() == Origin::Program && !is_writer => {
                error(format!("`{name}` has no result to use")).help("declare its type before `is`, as in `f:INT is`")
            }
            (Misfit::Result, Usage::Value) => error(format!("`{name}` has no result to use")),
            (Misfit::Result, Usage::Assignment) if is_writer || self.request.name == Known::Aset => {
                let writer = self.universe.names.text(self.request.name);
                error(format!(
                    "a part of the immutable `{}` cannot be assigned",
                    self.universe.types.name(member.owner)
                ))
                .help(format!("assign a changed copy instead: `v := v.{writer}(...)`"))
            }
            (Misfit::Result, Usage::Attachment) => value_for_plain_gate(self.span),
            (Misfit::Result, _) => {
                error(format!("the result of `{name}` is not used")).help(self.unused_result_advice(member))
            }
            _ => return None,
        };
        Some(match member.span().filter(|_| member.origin() == Origin::Program) {
            Some(declared) => error.related(declared, "declared here"),
            None => error,
        })
    }

    fn reason(&self, member: &Member, misfit: Misfit) -> String {
        let parameters = member.signature.parameters;
        match misfit {
            Misfit::Arity => {
                format!("takes {} argument{}", parameters.len(), if parameters.len() == 1 { "" } else { "s" })
            }
            Misfit::Type(at) => {
                let (Some(found), wanted) = (self.request.operands[at].ty(), parameters[at].ty) else {
                    return format!(
                        "cannot take `{}` as argument {}",
                        self.operand_text(&self.request.operands[at]),
                        at + 1
                    );
                };
                let [wanted, found] = self.universe.types.distinct_names([wanted, found]);
                format!("needs {wanted} as argument {}, not {found}", at + 1)
            }
            Misfit::Mode(at) => match parameters[at].mode.prefix().trim_end() {
                "" => format!("takes argument {} without a mode", at + 1),
                mode => format!("needs argument {} to be a variable marked `{mode}`", at + 1),
            },
            Misfit::Result if member.signature.result.is_some() => "has a result, which is not used".to_owned(),
            Misfit::Result => "has no result".to_owned(),
            Misfit::Private => "is private".to_owned(),
        }
    }

    fn request_text(&self) -> String {
        let operands = self.request.operands.iter().map(|it| it.mode.prefix().to_owned() + &self.operand_text(it));
        let (name, operands) = (self.universe.names.text(self.request.name), operands.collect::<Vec<_>>().join(","));
        if operands.is_empty() { name.to_owned() } else { format!("{name}({operands})") }
    }

    fn operand_text(&self, operand: &Operand) -> String {
        let form = match (operand.ty(), operand.form) {
            (Some(ty), _) => return self.universe.types.name(ty),
            (_, Form::Untyped(untyped)) => match untyped.kind {
                Syntax::Create(..) => "#",
                Syntax::Array(_) => "|...|",
                Syntax::Bind(_) => "bind(...)",
                _ => "void",
            },
            _ => "_",
        };
        form.to_owned()
    }
}
