//! Calls of routines and streams, by name or through a value.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::overloads::Operand;
use super::typed::{Argument, Call, Expr, ExprKind, LocalId};
use crate::classes::{CALL, Constant, Member, MemberId, MemberKind, Parameter, Type, TypeId};
use crate::syntax::tree::{self, ExprKind as Syntax, MethodKind, Mode, Name, Qualifier};

/// A name, and the object or class whose feature it is.
pub(super) struct Target<'a> {
    pub receiver: Expr<'a>,
    pub name: Name<'a>,
    pub access: Access,
}

impl<'a> Target<'a> {
    pub fn feature(receiver: Expr<'a>, name: Name<'a>) -> Self {
        Self { receiver, name, access: Access::Object }
    }

    /// The call of a bound method or a stream object.
    pub fn call_of(method: Expr<'a>) -> Self {
        let name = Name { text: CALL, span: method.span };
        Self::feature(method, name)
    }
}

/// How a name is qualified: `a`, `x.a` or `T::a`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Unqualified,
    Object,
    Class,
}

/// Whether a call is written with `!`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CallKind {
    Routine,
    Stream,
}

impl CallKind {
    /// How `member` must be called.
    pub fn of(member: &Member) -> Self {
        if member.is_stream { Self::Stream } else { Self::Routine }
    }
}

impl<'a> From<Expr<'a>> for Argument<'a> {
    fn from(value: Expr<'a>) -> Self {
        Self { input: Some(value), output: None }
    }
}

impl<'a> Checker<'a, '_> {
    /// What `designator` names, unless it is a local or not a name.
    pub(super) fn target(&mut self, designator: &'a tree::Expr<'a>) -> Option<Target<'a>> {
        let Syntax::Name(qualifier, mut name) = designator.kind else { return None };
        let (receiver, access) = match qualifier {
            Qualifier::None if self.locals.find(name.text).is_some() => return None,
            Qualifier::None => {
                name.text = self.renamed(name.text);
                (self.read(LocalId::SELF, name.span), Access::Unqualified)
            }
            Qualifier::Object(object) => (self.operand(object), Access::Object),
            Qualifier::Class(written) => {
                let ty = self.resolve(written);
                let class = Expr::new(ExprKind::Blank, self.universe.base(ty), written.span);
                (Expr { type_bound: self.type_bound(written), ..class }, Access::Class)
            }
        };
        Some(Target { receiver, name, access })
    }

    /// Inherited text calls whatever has that name in the heir. If nothing has, it follows the renaming.
    fn renamed(&mut self, mut name: &'a str) -> &'a str {
        let (table, mut scope) = (self.universe.table(self.owner), self.universe.scope(self.scope));
        let written = name;
        while let Some((heir, clause)) = scope.heir.filter(|_| table.named(name).is_empty()) {
            let renaming = clause.modifications.iter().find(|modification| modification.name.text == name);
            name = renaming.and_then(|modification| modification.becomes).map_or(name, |new| new.text);
            scope = self.universe.scope(heir);
        }
        if table.named(name).is_empty() { written } else { name }
    }

    pub(super) fn call(
        &mut self,
        callee: &'a tree::Expr<'a>,
        kind: CallKind,
        arguments: &'a [tree::Argument<'a>],
        expects: Option<TypeId>,
        span: Span,
    ) -> Expr<'a> {
        let Some(mut target) = self.target(callee) else {
            let method = self.value(callee, None);
            let operands = self.arguments(arguments, method.ty, CALL);
            return self.call_value(method, kind, operands, span);
        };
        let operands = self.arguments(arguments, target.receiver.ty, target.name.text);
        // In `1.upto!(9)`, only the context can say which integers are meant.
        if kind == CallKind::Stream
            && matches!(operands[..], [Operand::Value(Expr { kind: ExprKind::Universal(_), .. })])
        {
            target.receiver = self.integer_as_expected(target.receiver, expects);
        }
        self.call_target(target, kind, operands, span)
    }

    /// Gives an integer literal the type that its context `expects`, if that is a kind of integer which holds it.
    pub(super) fn integer_as_expected(&mut self, value: Expr<'a>, expects: Option<TypeId>) -> Expr<'a> {
        let is_literal = matches!(value.kind, ExprKind::Universal(Constant::Integer(_)));
        let integer = expects.filter(|&ty| is_literal && self.universe.number(ty).is_some_and(|it| !it.is_float()));
        match integer.filter(|&ty| self.fit(&value, ty).is_some()) {
            Some(ty) => self.coerce(value, ty),
            None => value,
        }
    }

    fn arguments(&mut self, arguments: &'a [tree::Argument<'a>], receiver: TypeId, name: &str) -> Vec<Operand<'a>> {
        let check = |(position, argument): (usize, &'a tree::Argument<'a>)| {
            let expects = self.sole_parameter_type(receiver, name, arguments.len(), position);
            self.argument(argument.mode, &argument.value, expects)
        };
        arguments.iter().enumerate().map(check).collect()
    }

    /// The type of a parameter, if only one member of `receiver` has that name and `count` parameters.
    pub(super) fn sole_parameter_type(
        &mut self,
        receiver: TypeId,
        name: &str,
        count: usize,
        position: usize,
    ) -> Option<TypeId> {
        let table = self.universe.table(receiver);
        let lists = table.named(name).iter().map(|&id| self.universe.member(id).signature.parameters);
        let mut lists = lists.filter(|parameters| parameters.len() == count);
        lists.next().filter(|_| lists.next().is_none()).map(|parameters| parameters[position].ty)
    }

    pub(super) fn argument(&mut self, mode: Mode, value: &'a tree::Expr<'a>, expects: Option<TypeId>) -> Operand<'a> {
        let checked = self.value(value, expects);
        if mode.passes_out() { Operand::Place(mode, checked, value) } else { Operand::Value(checked) }
    }

    /// Calls a routine that an operator or an index stands for.
    pub(super) fn call_named(
        &mut self,
        receiver: Expr<'a>,
        name: Name<'a>,
        values: Vec<Expr<'a>>,
        span: Span,
    ) -> Expr<'a> {
        self.call_target(
            Target::feature(receiver, name),
            CallKind::Routine,
            values.into_iter().map(Operand::Value).collect(),
            span,
        )
    }

    pub(super) fn call_target(
        &mut self,
        mut target: Target<'a>,
        kind: CallKind,
        operands: Vec<Operand<'a>>,
        span: Span,
    ) -> Expr<'a> {
        if let [Operand::Value(argument)] = &operands[..] {
            target.receiver = self.widen_receiver(target.receiver, target.name.text, argument);
        }
        let member = match self.choose_overload(&target, Some(kind), &operands) {
            Ok(member) => member,
            Err(_) if (kind == CallKind::Stream || !operands.is_empty()) && self.gives_method(&target) => {
                let method = self.call_target(target, CallKind::Routine, Vec::new(), span);
                return self.call_value(method, kind, operands, span);
            }
            Err(failure) => return self.report_failure(failure, &target, Some(kind), &operands),
        };
        if let Err(error) = self.record_access(&target, member) {
            return error;
        }
        self.call_member(member, target.receiver, operands, target.name.span, span)
    }

    /// Whether `target` with no arguments gives a value that can be called.
    pub(super) fn gives_method(&mut self, target: &Target<'a>) -> bool {
        let reader = self.universe.parameterless(target.receiver.ty, target.name.text);
        let result = reader.and_then(|reader| self.universe.member(reader).signature.result);
        result.is_some_and(|ty| matches!(self.universe.ty(ty), Type::Method(..)))
    }

    /// Calls a bound method or a stream object.
    pub(super) fn call_value(
        &mut self,
        method: Expr<'a>,
        kind: CallKind,
        operands: Vec<Operand<'a>>,
        span: Span,
    ) -> Expr<'a> {
        match self.universe.ty(method.ty) {
            Type::Error => Expr::error(span),
            Type::Method(..) => {
                let target = Target::call_of(method);
                match self.choose_overload(&target, Some(kind), &operands) {
                    Ok(member) => self.call_member(member, target.receiver, operands, span, span),
                    Err(failure) => self.report_failure(failure, &target, Some(kind), &operands),
                }
            }
            _ => self.error(method.span, format!("a value of type `{}` cannot be called", self.name_of(method.ty))),
        }
    }

    /// Coerces `operands` to the parameters of `id`, and calls it. `at` is the place that a backtrace shows.
    fn call_member(
        &mut self,
        id: MemberId,
        receiver: Expr<'a>,
        operands: Vec<Operand<'a>>,
        at: Span,
        span: Span,
    ) -> Expr<'a> {
        let member = self.universe.member(id);
        let is_stream_object = matches!(self.universe.ty(receiver.ty), Type::Method(MethodKind::StreamObject, _));
        if member.is_stream && !is_stream_object && !self.flow.is_in_loop {
            let error = Diagnostic::error(span, "a direct stream call must be inside a loop");
            self.refuse(error.help("outside one, make a stream object: `stream s: T := bind ...`"));
        }
        let pass = |(operand, &Parameter { ty, .. }): (Operand<'a>, &Parameter)| match operand {
            Operand::Value(value) => self.coerce(value, ty).into(),
            Operand::Place(mode, current, designator) => {
                let local = self.locals.add(ty);
                let store = self.assign(designator, self.take(local, designator.span));
                Argument { input: mode.passes_in().then_some(current), output: Some((local, store)) }
            }
            Operand::Gap => Expr::error(span).into(),
        };
        let arguments = operands.into_iter().zip(member.signature.parameters).map(pass).collect();
        let mut call = self.finish_call(id, receiver, arguments, span);
        if let ExprKind::Call(call) = &mut call.kind {
            call.at = at;
        }
        call
    }

    /// The call itself, once its arguments have the right types. Records that the body makes it.
    pub(super) fn finish_call(
        &mut self,
        id: MemberId,
        receiver: Expr<'a>,
        arguments: Vec<Argument<'a>>,
        span: Span,
    ) -> Expr<'a> {
        let member = self.universe.member(id);
        self.called.push(id);
        self.has_error_type |= member.signature.types().any(|ty| ty == TypeId::ERROR);
        self.changes_nothing &= self.changes_no_object(&member);
        let written_result = match member.kind {
            _ if member.scope != self.scope => None,
            MemberKind::Method(method) => method.signature.result,
            MemberKind::Reader(id) => self.universe.attribute(id).syntax.and_then(|it| it.declaration.ty.as_ref()),
            _ => None,
        };
        let call = ExprKind::Call(Box::new(Call { member: id, receiver, arguments, at: span }));
        let type_bound = written_result.and_then(|written| self.type_bound(written));
        Expr { kind: call, ty: member.signature.result.unwrap_or(TypeId::NOTHING), span, type_bound }
    }

    /// Whether a call certainly changes no object.
    fn changes_no_object(&mut self, member: &Member) -> bool {
        match member.kind {
            MemberKind::Reader(_) | MemberKind::Extent(_) => true,
            MemberKind::Method(method) if self.universe.is_predefined(method.name.span) => {
                let owner = self.universe.declaration(member.owner).map_or(method.name.span, |class| class.name.span);
                let is_query = matches!(method.name.text, "aget" | "asize" | "length" | "elts");
                self.universe.is_predefined(owner) && (is_query || self.universe.scalar(member.owner).is_some())
            }
            _ => false,
        }
    }
}
