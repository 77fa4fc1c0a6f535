//! Calls, in all the ways they can be written.

use smallvec::SmallVec;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::failures::{FailedCall, value_for_plain_gate};
use super::overloads::{Form, Operand, Request, Usage};
use super::typed::{Argument, Call, Expr, ExprKind, LocalId};
use super::{Checker, invalid, void};
use crate::classes::{Category, MemberId, Parameter, TypeId};
use crate::syntax::Known;
use crate::syntax::tree::{self, BinaryOperator, ExprKind as Syntax, Mode, Name, Receiver};

pub(super) type Operands<'a> = SmallVec<[Operand<'a>; 2]>;

/// `expr` as a plain call, if it is one, or is an index or a creation that stands for one.
pub(super) fn as_call<'a>(expr: &'a tree::Expr<'a>) -> Option<tree::Call<'a>> {
    let named = |known: Known| Name { symbol: known.into(), span: expr.span };
    match expr.kind {
        Syntax::Call(call) => Some(*call),
        Syntax::Index(array, arguments) => Some(tree::Call {
            receiver: array.map_or(Receiver::Implicit, Receiver::Value),
            name: named(Known::Aget),
            arguments,
        }),
        Syntax::Create(Some(class), arguments) => {
            Some(tree::Call { receiver: Receiver::Class(class), name: named(Known::Create), arguments })
        }
        _ => None,
    }
}

impl<'a> Checker<'a, '_> {
    /// Checks `expr` as a call. This and the functions below give nothing once an error is reported.
    pub(super) fn invocation(&mut self, expr: &'a tree::Expr<'a>, usage: Usage) -> Option<&'a Call<'a>> {
        match (expr.kind, as_call(expr)) {
            (Syntax::Create(Some(class), arguments), _) => {
                let class = self.resolve(class);
                self.creation(class, arguments, expr.span, usage)
            }
            (_, Some(call)) => self.written_call(call, usage),
            (Syntax::Unary(operator, operand), _) => self.unary(operator, operand, expr.span, usage),
            (Syntax::Binary(binary), _) if !matches!(binary.operator, BinaryOperator::And | BinaryOperator::Or) => {
                self.binary(binary, usage)
            }
            _ => {
                if self.value(expr).ty != TypeId::ERROR {
                    self.universe.reports.add(match usage {
                        Usage::Attachment => value_for_plain_gate(expr.span),
                        _ => Diagnostic::error(expr.span, "the value of this expression is not used"),
                    });
                }
                None
            }
        }
    }

    fn written_call(&mut self, call: tree::Call<'a>, usage: Usage) -> Option<&'a Call<'a>> {
        let earlier = self.last_iterator_call;
        let receiver = self.receiver(call.receiver, call.name.span);
        if self.universe.names.is_iterator(call.name.symbol) {
            self.refuse_nested_iterator(self.iterator_call_since(earlier), "the receiver of an iterator");
        }
        if matches!(call.receiver, Receiver::Implicit)
            && self.is_parallel_word(call.name, call.arguments.len())
            && self.universe.members_named(receiver.ty, call.name.symbol).is_empty()
        {
            return self.parallel_word(call, usage);
        }
        let operands = self.operands(call.arguments);
        self.call(receiver, call.name, &operands, usage)
    }

    pub(super) fn creation(
        &mut self,
        class: TypeId,
        arguments: &'a [tree::Argument<'a>],
        span: Span,
        usage: Usage,
    ) -> Option<&'a Call<'a>> {
        let operands = self.operands(arguments);
        let name = Name { symbol: Known::Create.into(), span };
        let is_concrete = !matches!(self.universe.category(class), Category::Abstract | Category::Closure);
        if !is_concrete && self.universe.members_named(class, name.symbol).is_empty() {
            let error = Diagnostic::error(span, format!("`#` cannot create a `{}`", self.universe.types.name(class)));
            self.universe.reports.add(error.help("name a concrete class after the `#`"));
            return None;
        }
        self.call(void(class, span), name, &operands, usage)
    }

    pub(super) fn receiver(&mut self, receiver: Receiver<'a>, span: Span) -> Expr<'a> {
        match receiver {
            Receiver::Implicit => self.locals.read(LocalId::SELF, span),
            Receiver::Value(value) => self.value(value),
            Receiver::Class(class) => void(self.resolve(class), class.span),
        }
    }

    pub(super) fn operands(&mut self, arguments: &'a [tree::Argument<'a>]) -> Operands<'a> {
        arguments.iter().map(|argument| Operand { mode: argument.mode, ..self.operand(&argument.value) }).collect()
    }

    pub(super) fn operand(&mut self, expr: &'a tree::Expr<'a>) -> Operand<'a> {
        let earlier = self.last_iterator_call;
        let form = match expr.kind {
            Syntax::Bind(bind) if bind.is_foreign => Form::Typed(self.value(expr)),
            Syntax::Void | Syntax::Create(None, _) | Syntax::Array(_) | Syntax::Bind(_) => Form::Untyped(expr),
            _ => Form::Typed(self.value(expr)),
        };
        Operand {
            mode: Mode::In,
            form,
            syntax: Some(expr),
            span: expr.span,
            iterator_call: self.iterator_call_since(earlier),
        }
    }

    fn iterator_call_since(&self, earlier: Option<Span>) -> Option<Span> {
        self.last_iterator_call.filter(|&last| Some(last) != earlier)
    }

    fn refuse_nested_iterator(&mut self, call: Option<Span>, position: &str) {
        if let Some(call) = call {
            let error =
                Diagnostic::error(call, format!("{position} is evaluated only once, so it cannot call an iterator"));
            self.universe.reports.add(error.help("call it in an outer loop, and keep its value in a local"));
        }
    }

    /// The member that a call means.
    pub(super) fn callee(
        &mut self,
        (receiver, receiver_span): (TypeId, Span),
        name: Name,
        operands: &[Operand<'a>],
        usage: Usage,
    ) -> Option<MemberId> {
        if let Some(log) = &mut self.log {
            log.add_call(name, receiver, &self.locals);
        }
        match self.universe.category(receiver) {
            Category::Error => return None,
            Category::Partial => {
                self.refuse_partial(receiver, name.span);
                return None;
            }
            _ => {}
        }
        let written_receiver = Some(receiver_span).filter(|&span| span != name.span);
        let request =
            Request { caller: self.scope.same, receiver, written_receiver, name: name.symbol, operands, usage };
        let id = match request.choose(self.universe) {
            Ok(id) => id,
            Err(unresolved) => {
                let (scope, member, locals, span) = (self.scope, self.member, &self.locals, name.span);
                FailedCall { universe: self.universe, scope, member, locals, request, span }.report(&unresolved);
                return None;
            }
        };
        let member = self.universe.members[id];
        // The class of a program that keeps a stub has been reported already.
        if member.is_stub() && !self.universe.reports.has_errors() {
            let message = format!("`{}` is only a stub", member.qualified_name(self.universe));
            self.universe.reports.error(name.span, message);
            return None;
        }
        self.calls.push((id, name.span));
        Some(id)
    }

    pub(super) fn call(
        &mut self,
        receiver: Expr<'a>,
        name: Name,
        operands: &[Operand<'a>],
        usage: Usage,
    ) -> Option<&'a Call<'a>> {
        let id = self.callee((receiver.ty, receiver.span), name, operands, usage)?;
        let member = self.universe.members[id];
        let mut arguments = SmallVec::<[Argument; 2]>::new();
        for (operand, parameter) in operands.iter().zip(member.signature.parameters) {
            arguments.extend(self.argument(operand, parameter));
        }
        if member.is_iterator {
            self.check_in_loop(name.span, false);
            self.last_iterator_call = Some(name.span);
        }
        let call = Call { member: id, receiver, arguments: self.slice(&arguments), span: name.span };
        (arguments.len() == operands.len()).then(|| self.alloc(call))
    }

    fn argument(&mut self, operand: &Operand<'a>, parameter: &Parameter) -> Option<Argument<'a>> {
        if parameter.mode.copies_back() {
            return self.place(operand, parameter.mode).map(Argument::Place);
        }
        let earlier = self.last_iterator_call;
        let value = self.operand_value(operand, parameter.ty)?;
        if parameter.mode == Mode::Once {
            self.refuse_nested_iterator(
                operand.iterator_call.or(self.iterator_call_since(earlier)),
                "a `once` argument",
            );
        }
        Some(Argument::Value(value))
    }

    /// The value of an operand that is passed as a `ty`, unless it is a hole.
    pub(super) fn operand_value(&mut self, operand: &Operand<'a>, ty: TypeId) -> Option<Expr<'a>> {
        match operand.form {
            Form::Typed(value) => Some(value),
            Form::Untyped(untyped) => Some(self.value_as(untyped, ty)),
            Form::Hole(_) => None,
        }
    }

    /// The value of a call that the language makes on the program's behalf.
    pub(super) fn call_for_value(
        &mut self,
        receiver: Expr<'a>,
        name: Known,
        arguments: &[Expr<'a>],
        span: Span,
    ) -> Expr<'a> {
        let operands: Operands = arguments.iter().copied().map(Operand::of).collect();
        let call = self.call(receiver, Name { symbol: name.into(), span }, &operands, Usage::Value);
        self.result_of(call, span)
    }

    pub(super) fn result_of(&self, call: Option<&'a Call<'a>>, span: Span) -> Expr<'a> {
        let result = |call: &'a Call<'a>| {
            Some(Expr { kind: ExprKind::Call(call), ty: self.universe.members[call.member].signature.result?, span })
        };
        call.and_then(result).unwrap_or_else(|| invalid(span))
    }
}
