//! Bound methods.

use svm_frontend_base::source::Span;

use super::Checker;
use super::calls::{CallKind, Target};
use super::overloads::{Failure, Operand};
use super::typed::{Expr, ExprKind};
use crate::classes::{MemberId, Parameter, Signature, Type, TypeId};
use crate::syntax::tree::{self, ExprKind as Syntax, MethodKind, Mode, Qualifier, TypeKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn bind(
        &mut self,
        method: &'a tree::Expr<'a>,
        arguments: Option<&'a [Option<tree::Expr<'a>>]>,
        expects: Option<TypeId>,
        span: Span,
    ) -> Expr<'a> {
        let open_target = self.open_target(method);
        let is_open = open_target.is_some();
        let mut target = open_target.unwrap_or_else(|| self.held_target(method));
        let check = |argument: &'a Option<tree::Expr<'a>>| {
            argument.as_ref().map_or(Operand::Gap, |it| Operand::Value(self.value(it, None)))
        };
        let mut operands: Vec<Operand> = arguments.unwrap_or_default().iter().map(check).collect();
        if !is_open && !operands.is_empty() && self.is_attribute(&target) && self.gives_method(&target) {
            let receiver = self.call_target(target, CallKind::Routine, Vec::new(), method.span);
            target = Target::call_of(receiver);
        }
        if let [Operand::Value(argument)] = &operands[..] {
            target.receiver = self.widen_receiver(target.receiver, target.name.text, argument);
        }
        self.adjust_gaps(&target, &mut operands);
        let chosen = match self.choose_overload(&target, None, &operands) {
            Err(Failure::Ambiguous(best)) => {
                self.choose_by_context(best, &operands, is_open.then_some(target.receiver.ty), expects)
            }
            chosen => chosen,
        };
        let id = match chosen {
            Ok(id) => id,
            Err(failure) => return self.report_failure(failure, &target, None, &operands),
        };
        if let Err(error) = self.record_access(&target, id) {
            return error;
        }
        self.called.push(id);
        self.changes_nothing = false;
        let member = self.universe.member(id);
        self.has_error_type |= member.signature.types().any(|ty| ty == TypeId::ERROR);
        let ty = self.bound_type(id, &operands, is_open.then_some(target.receiver.ty), span);
        let values = operands.into_iter().zip(member.signature.parameters).map(|(operand, parameter)| match operand {
            Operand::Value(value) => Some(self.coerce(value, parameter.ty)),
            _ => None,
        });
        let held = [(!is_open).then_some(target.receiver)].into_iter().chain(values).collect();
        Expr::new(ExprKind::Bind(id, held), ty, span)
    }

    /// The target of `bind $T::m`, which leaves `self` open.
    fn open_target(&mut self, method: &'a tree::Expr<'a>) -> Option<Target<'a>> {
        let Syntax::Name(Qualifier::Class(written), name) = method.kind else { return None };
        let TypeKind::Polymorphic(_) = written.kind else { return None };
        Some(Target::feature(Expr::new(ExprKind::Blank, self.resolve(written), written.span), name))
    }

    /// The target of any other `bind`, which holds its receiver.
    fn held_target(&mut self, method: &'a tree::Expr<'a>) -> Target<'a> {
        self.target(method).unwrap_or_else(|| {
            let mut receiver = self.value(method, None);
            if !matches!(self.universe.ty(receiver.ty), Type::Method(..) | Type::Error) {
                receiver = self.error(method.span, "only a method can be bound");
            }
            Target::call_of(receiver)
        })
    }

    fn is_attribute(&mut self, target: &Target<'a>) -> bool {
        self.visible_members(target).iter().all(|&id| self.universe.undispatched(id).attribute().is_some())
    }

    /// Where no member takes them as written, `bind f` leaves all parameters open, and `bind f()` none.
    fn adjust_gaps(&mut self, target: &Target<'a>, operands: &mut Vec<Operand<'a>>) {
        let counts: Vec<usize> = self
            .visible_members(target)
            .iter()
            .map(|&id| self.universe.member(id).signature.parameters.len())
            .collect();
        match (&operands[..], &counts[..]) {
            _ if counts.contains(&operands.len()) => {}
            ([], [count, ..]) if counts.iter().all(|other| other == count) => {
                operands.resize_with(*count, || Operand::Gap)
            }
            ([Operand::Gap], _) if counts.contains(&0) => operands.clear(),
            _ => {}
        }
    }

    /// An open argument has no type to choose an overload by, so the type that the context `expects` decides.
    fn choose_by_context(
        &mut self,
        best: Vec<MemberId>,
        operands: &[Operand<'a>],
        open_self: Option<TypeId>,
        expects: Option<TypeId>,
    ) -> Result<MemberId, Failure> {
        let mut fitting = Vec::new();
        for &id in &best {
            let ty = self.bound_type(id, operands, open_self, Span::NOWHERE);
            fitting.extend(expects.and_then(|expected| self.type_fit(ty, expected)).map(|fit| (fit, id)));
        }
        fitting.sort_by_key(|&(fit, _)| fit);
        match fitting[..] {
            [(_, only)] => Ok(only),
            [(first, id), (second, _), ..] if first < second => Ok(id),
            _ => Err(Failure::Ambiguous(best)),
        }
    }

    fn bound_type(&mut self, id: MemberId, operands: &[Operand], open_self: Option<TypeId>, span: Span) -> TypeId {
        let member = self.universe.member(id);
        let (kind, self_mode) =
            if member.is_stream { (MethodKind::Stream, Mode::Const) } else { (MethodKind::Routine, Mode::In) };
        let open =
            member.signature.parameters.iter().zip(operands).filter(|(_, operand)| matches!(operand, Operand::Gap));
        let parameters: Vec<_> = open_self
            .map(|ty| Parameter { mode: self_mode, ty })
            .into_iter()
            .chain(open.map(|(&parameter, _)| parameter))
            .collect();
        let signature = Signature {
            parameters: self.universe.arena.alloc_slice_copy(&parameters),
            result: member.signature.result,
        };
        self.universe.intern(Type::Method(kind, signature), span)
    }
}
