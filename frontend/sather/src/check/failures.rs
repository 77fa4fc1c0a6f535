//! Explains why a call could not be resolved.

use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::source::Span;

use super::Checker;
use super::advice::library_name;
use super::overloads::{Form, Misfit, Operand, Request, Strictness, Unresolved, Usage};
use crate::classes::{Member, MemberKind, Origin, TypeId};
use crate::syntax::Known;
use crate::syntax::tree::{ExprKind as Syntax, VariableKind};

const MOST_CANDIDATES_SHOWN: usize = 8;

impl<'a> Checker<'a, '_> {
    #[cold]
    pub(super) fn explain(&mut self, request: Request<'a, '_>, unresolved: &Unresolved, span: Span) {
        let members = self.universe.members_named(request.receiver, request.name);
        let members: Vec<Member> = members.iter().map(|&id| self.universe.member(id)).collect();
        let is_after_error = request.operands.iter().any(|operand| operand.ty() == Some(TypeId::ERROR))
            || members.iter().any(|member| member.signature.types().any(|ty| ty == TypeId::ERROR));
        let error = if members.is_empty() {
            self.no_such_feature(request, span)
        } else if is_after_error {
            return;
        } else if unresolved.is_empty() {
            self.nothing_fits(request, &members, span)
        } else {
            let error = Diagnostic::error(span, format!("the call `{}` is ambiguous", self.request_text(request)));
            let texts = unresolved.iter().map(|&id| self.universe.member_text(&self.universe.member(id)));
            texts.fold(error, |error, text| error.note(format!("it could mean `{text}`")))
        };
        self.universe.report(error);
    }

    fn no_such_feature(&mut self, request: Request, span: Span) -> Diagnostic {
        let is_own = request.receiver == self.scope.same;
        let advice = self.unknown_name_advice(request, span);
        let mut known = Vec::new();
        if self.universe.offers_suggestions() {
            known = self.universe.member_names(request.receiver);
            known.extend(self.locals.names().filter(|_| is_own));
        }
        let (class, names) = (self.universe.type_name(request.receiver), &self.universe.names);
        let name = names.text(request.name);
        let could_be_local = is_own && request.operands.len() == usize::from(request.usage == Usage::Assignment);
        let error = match could_be_local && !name.ends_with('!') {
            true => {
                Diagnostic::error(span, format!("there is no variable `{name}`, and `{class}` has no such feature"))
            }
            false => Diagnostic::error(span, format!("`{class}` has no feature `{name}`")),
        };
        if let Some(advice) = advice {
            return error.help(advice);
        }
        let known = known.iter().map(|&other| names.text(other));
        match library_name(name).filter(|&usual| known.clone().any(|it| it == usual)).or_else(|| closest(name, known)) {
            None if could_be_local && request.usage == Usage::Assignment => {
                error.help(format!("to declare a variable, write `{name} ::= ...`"))
            }
            None if self.universe.is_abstract(request.receiver) => {
                error.help("only the signatures of the declared type can be called; use `typecase` to get at a subtype")
            }
            similar => error.suggest(similar),
        }
    }

    fn nothing_fits(&mut self, request: Request, members: &[Member], span: Span) -> Diagnostic {
        let misfit = |member| Some((self.misfit(member, request, Strictness::AsWritten)?, member));
        let mut misfits: Vec<(Misfit, &Member)> = members.iter().filter_map(misfit).collect();
        misfits.sort_by_key(|&(misfit, _)| std::cmp::Reverse(misfit));
        if let Some(error) = misfits.first().and_then(|&(misfit, member)| self.near_miss(request, member, misfit, span))
        {
            return error;
        }
        let class = self.universe.type_name(request.receiver);
        let mut error =
            Diagnostic::error(span, format!("`{class}` has nothing that fits `{}`", self.request_text(request)));
        for &(misfit, member) in misfits.iter().take(MOST_CANDIDATES_SHOWN) {
            let reason = self.reason(request, member, misfit);
            error = error.note(format!("`{}` {reason}", self.universe.member_text(member)));
        }
        if let Some(more @ 1..) = misfits.len().checked_sub(MOST_CANDIDATES_SHOWN) {
            error = error.note(format!("{more} more do not fit either"));
        }
        let advice = self.widening_advice(request).or_else(|| {
            misfits.iter().find_map(|&(misfit, member)| {
                let Misfit::Type(at) = misfit else { return None };
                let operand = &request.operands[at];
                self.conversion_advice(operand.ty()?, member.signature.parameters[at].ty, operand.span)
            })
        });
        advice.into_iter().fold(error, Diagnostic::help)
    }

    /// The error for a call that clearly means `member`, if there is more to say than that it does not fit.
    fn near_miss(&self, request: Request, member: &Member, misfit: Misfit, span: Span) -> Option<Diagnostic> {
        let name = self.universe.qualified_name(member);
        let is_writer = matches!(member.kind, MemberKind::Writer(_));
        let is_constant = member.variable().is_some_and(|variable| variable.declaration.kind == VariableKind::Constant);
        let error = |message: String| Diagnostic::error(span, message);
        let error = match (misfit, request.usage) {
            (Misfit::Arity, Usage::Assignment) if is_constant => {
                error(format!("the constant `{name}` cannot be assigned"))
            }
            (Misfit::Private, _) if is_writer => error(format!("`{name}` can only be assigned inside its class")),
            (Misfit::Private, _) => error(format!("`{name}` is private")),
            (Misfit::Result, Usage::Value) if member.origin() == Origin::Program && !is_writer => {
                error(format!("`{name}` has no result to use")).help("declare its type before `is`, as in `f:INT is`")
            }
            (Misfit::Result, Usage::Value) => error(format!("`{name}` has no result to use")),
            (Misfit::Result, Usage::Assignment) if is_writer || request.name == Known::Aset => {
                let writer = self.universe.names.text(request.name);
                error(format!("a part of the immutable `{}` cannot be assigned", self.universe.type_name(member.owner)))
                    .help(format!("assign a changed copy instead: `v := v.{writer}(...)`"))
            }
            (Misfit::Result, _) => {
                error(format!("the result of `{name}` is not used")).help(self.unused_result_advice(request, member))
            }
            _ => return None,
        };
        Some(match member.span().filter(|_| member.origin() == Origin::Program) {
            Some(declared) => error.related(declared, "declared here"),
            None => error,
        })
    }

    fn reason(&self, request: Request, member: &Member, misfit: Misfit) -> String {
        let parameters = member.signature.parameters;
        match misfit {
            Misfit::Arity => {
                format!("takes {} argument{}", parameters.len(), if parameters.len() == 1 { "" } else { "s" })
            }
            Misfit::Type(at) => {
                let (Some(found), wanted) = (request.operands[at].ty(), parameters[at].ty) else {
                    return format!(
                        "cannot take `{}` as argument {}",
                        self.operand_text(&request.operands[at]),
                        at + 1
                    );
                };
                let [wanted, found] = self.universe.distinct_names([wanted, found]);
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

    fn request_text(&self, request: Request) -> String {
        let operands = request.operands.iter().map(|it| it.mode.prefix().to_owned() + &self.operand_text(it));
        let (name, operands) = (self.universe.names.text(request.name), operands.collect::<Vec<_>>().join(","));
        if operands.is_empty() { name.to_owned() } else { format!("{name}({operands})") }
    }

    fn operand_text(&self, operand: &Operand) -> String {
        let form = match (operand.ty(), operand.form) {
            (Some(ty), _) => return self.universe.type_name(ty),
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
