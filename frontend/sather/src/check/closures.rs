//! `bind`, which makes a closure over a call.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::calls::{Operands, as_call};
use super::overloads::{Form, Operand, Usage};
use super::typed::{Expr, ExprKind};
use super::{Checker, invalid, void};
use crate::classes::{Closure, Member, Parameter, Signature};
use crate::syntax::tree::{self, ExprKind as Syntax, Mode, Receiver};

impl<'a> Checker<'a, '_> {
    /// `context` is the closure type that is wanted, which gives the holes their types.
    pub(super) fn bind(&mut self, bind: &'a tree::Bind<'a>, context: Option<Closure<'a>>, span: Span) -> Expr<'a> {
        if bind.is_foreign {
            return self.foreign_bind(bind, span);
        }
        let Some(call) = as_call(&bind.target) else {
            let error = Diagnostic::error(bind.target.span, "only a call can be bound");
            return self.fail(span, error.help("write an operator as its routine: `bind(_.plus(1))`"));
        };
        let expected = context.map(|context| context.signature);
        let operands = self.bound_operands(call, expected.map_or(&[], |expected| expected.parameters));
        let hole_count = operands.iter().filter(|operand| matches!(operand.form, Form::Hole(_))).count();
        if let Some(wanted) = expected.map(|expected| expected.parameters.len()).filter(|&wanted| wanted != hole_count)
        {
            return self
                .fail_with(span, format!("the closure type that is wanted needs {wanted} `_`, not {hole_count}"));
        }
        let written_result = bind.result.map(|written| self.resolve(&written));
        let usage = match (written_result, expected) {
            (None, None) => Usage::Open,
            (None, Some(Signature { result: None, .. })) => Usage::Statement,
            _ => Usage::Value,
        };
        let receiver = operands[0].ty().unwrap_or(self.scope.same);
        let Some(id) = self.callee((receiver, operands[0].span), call.name, &operands[1..], usage) else {
            return invalid(span);
        };
        let member = self.universe.members[id];
        let (values, parameters) = self.close_over(&member, &operands, expected);
        // A result that the context can take is converted inside the closure, which saves wrapping it.
        let wanted = expected.and_then(|expected| expected.result);
        let result = member.signature.result.map(|actual| match (written_result, wanted) {
            (Some(written), _) => {
                self.require(void(actual, bind.target.span), written);
                written
            }
            (None, Some(wanted)) if self.universe.is_subtype(actual, wanted) => wanted,
            (None, _) => actual,
        });
        let closure = Closure { is_iterator: member.is_iterator, signature: Signature { parameters, result } };
        Expr { kind: ExprKind::Bind(id, values), ty: self.universe.closure_type(closure, span), span }
    }

    /// The receiver and the arguments of a bound call.
    fn bound_operands(&mut self, call: tree::Call<'a>, expected: &[Parameter]) -> Operands<'a> {
        let mut expected = expected.iter();
        let mut operand = |checker: &mut Self, mode, expr: &'a tree::Expr<'a>| {
            let Syntax::Hole(written) = expr.kind else { return Operand { mode, ..checker.operand(expr) } };
            let from_context = expected.next().map(|parameter| parameter.ty);
            let form = Form::Hole(written.map(|written| checker.resolve(written)).or(from_context));
            Operand { mode, form, syntax: Some(expr), span: expr.span, iterator_call: None }
        };
        let receiver = match call.receiver {
            Receiver::Value(hole @ tree::Expr { kind: Syntax::Hole(_), .. }) => operand(self, Mode::In, hole),
            receiver => Operand::of(self.receiver(receiver, call.name.span)),
        };
        let arguments = call.arguments.iter().map(|argument| operand(self, argument.mode, &argument.value));
        std::iter::once(receiver).chain(arguments).collect()
    }

    /// The values that a closure over `member` holds, and the parameters that its holes become.
    fn close_over(
        &mut self,
        member: &Member,
        operands: &[Operand<'a>],
        expected: Option<Signature>,
    ) -> (&'a [Option<Expr<'a>>], &'a [Parameter]) {
        let receiver = Parameter { mode: if member.is_iterator { Mode::Once } else { Mode::In }, ty: member.owner };
        let (mut values, mut parameters) = (Vec::new(), Vec::new());
        for (operand, formal) in operands.iter().zip([&receiver].into_iter().chain(member.signature.parameters)) {
            let value = self.operand_value(operand, formal.ty);
            if value.is_none() {
                // An argument that is evaluated once can feed a hot parameter.
                let wanted = expected.map(|expected| expected.parameters[parameters.len()].mode);
                let is_fixed = member.is_iterator && formal.mode == Mode::In && wanted == Some(Mode::Once);
                let ty = operand.ty().unwrap_or(formal.ty);
                parameters.push(Parameter { mode: if is_fixed { Mode::Once } else { formal.mode }, ty });
            } else if formal.mode.copies_back() {
                self.universe.reports.error(operand.span, "an `out` or `inout` argument of a bound call must be `_`");
            }
            values.push(value);
        }
        (self.slice(&values), self.slice(&parameters))
    }
}
