//! Operators. Each is a call of a routine, but `<<`, `>>` and `=` have further rules.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::calls::{CallKind, Target};
use super::typed::{Block, Expr, ExprKind, LocalId};
use crate::classes::{Constant, Type, TypeId};
use crate::syntax::tree::{self, Mode, Name};

impl<'a> Checker<'a, '_> {
    pub(super) fn operator(
        &mut self,
        name: Name<'a>,
        left: &'a tree::Expr<'a>,
        right: Option<&'a tree::Expr<'a>>,
        expects: Option<TypeId>,
        span: Span,
    ) -> Expr<'a> {
        let (mut receiver, argument) = match right {
            Some(right) if name.text == "str_out" => return self.output(name, left, right, span),
            Some(right) if name.text == "str_in" => return self.input(name, left, right, span),
            Some(right) if name.text == "is_equal" => {
                let operands = [self.value(left, None), self.value(right, None)];
                if self.is_identity_test(&operands) {
                    return self.identity_test(operands, span);
                }
                let [left, right] = operands.map(|operand| self.evaluated(operand));
                self.warn_of_text_comparison(&left, &right, span);
                (left, Some(right))
            }
            _ => (self.operand(left), right.map(|right| self.value(right, None))),
        };
        let folded = match (&receiver.kind, argument.as_ref().map(|argument| &argument.kind)) {
            (ExprKind::Universal(left), None) => left.apply(name.text, None),
            (ExprKind::Universal(left), Some(ExprKind::Universal(right))) => left.apply(name.text, Some(right)),
            _ => None,
        };
        if let Some(constant) = folded {
            return self.constant(constant, span);
        }
        // The exponent says nothing of the type of `2 ^ n`, so the context does.
        if name.text == "pow" {
            receiver = self.integer_as_expected(receiver, expects);
        }
        self.call_named(receiver, name, argument.into_iter().collect(), span)
    }

    /// `sink << item`. If the stream in `<< a << s!` ends, `a` must not be written. So the items up to the last stream
    /// call are all evaluated first. Any other item is evaluated and written in its turn.
    fn output(&mut self, name: Name<'a>, sink: &'a tree::Expr<'a>, item: &'a tree::Expr<'a>, span: Span) -> Expr<'a> {
        let (sink, earlier_calls) = (self.operand(sink), self.called.len());
        let item = self.value(item, None);
        let calls_stream = self.called[earlier_calls..].iter().any(|&id| self.universe.member(id).is_stream);
        let (chain, mut block) = (self.call_named(sink, name, vec![item], span), Vec::new());
        if calls_stream { self.hoist_items(chain, &mut block).after(block) } else { chain }
    }

    /// Moves the evaluation of what `chain` writes to `block`.
    fn hoist_items(&mut self, mut chain: Expr<'a>, block: &mut Block<'a>) -> Expr<'a> {
        match chain.kind {
            ExprKind::Sequence(earlier, rest) => {
                block.extend(earlier);
                return *rest;
            }
            ExprKind::Call(mut call) if self.universe.member(call.member).name.text == "str_out" => {
                call.receiver = self.hoist_items(call.receiver, block);
                for argument in &mut call.arguments {
                    if let Some(item) = argument.input.take_if(|item| !matches!(item.kind, ExprKind::Constant(_))) {
                        let held = self.hold(item, block);
                        argument.input = Some(self.take(held, chain.span));
                    }
                }
                chain.kind = ExprKind::Call(call);
            }
            _ => {}
        }
        chain
    }

    /// `a >> b` passes `b` as an out argument, unless all the routines for it take a plain one.
    fn input(
        &mut self,
        name: Name<'a>,
        source: &'a tree::Expr<'a>,
        target: &'a tree::Expr<'a>,
        span: Span,
    ) -> Expr<'a> {
        let source = self.operand(source);
        let table = self.universe.table(source.ty);
        let modes =
            table.named(name.text).iter().filter_map(|&id| self.universe.member(id).signature.parameters.first());
        let mode = modes.map(|parameter| parameter.mode).max_by_key(|mode| mode.passes_out()).unwrap_or(Mode::Out);
        let operand = self.argument(mode, target, None);
        self.call_target(Target::feature(source, name), CallKind::Routine, vec![operand], span)
    }

    fn warn_of_text_comparison(&mut self, left: &Expr, right: &Expr, span: Span) {
        let is = |operand: &Expr, class| self.universe.is(operand.ty, class);
        if (is(left, "STRING") && is(right, "STR")) || (is(left, "STR") && is(right, "STRING")) {
            let warning = Diagnostic::warning(span, "a `STRING` is never equal to a `STR`");
            self.universe.report(warning.help("to compare their text, take the `.str` of the `STRING`"));
        }
    }

    /// Whether `=` calls nothing, because an operand is `void` or both are methods.
    fn is_identity_test(&self, operands: &[Expr<'a>; 2]) -> bool {
        let is_method = |operand: &Expr| matches!(self.universe.ty(operand.ty), Type::Method(..));
        operands.iter().any(|operand| operand.ty == TypeId::VOID) || operands.iter().all(is_method)
    }

    fn identity_test(&mut self, operands: [Expr<'a>; 2], span: Span) -> Expr<'a> {
        // An object of a value class is never void.
        if operands.iter().any(|operand| self.universe.is_value(operand.ty)) {
            return self.constant(Constant::Boolean(false), span).after(operands.map(Expr::into_statement).into());
        }
        self.uses.tests_self |= operands.iter().any(|it| matches!(it.kind, ExprKind::Local(LocalId::SELF)));
        self.boolean(ExprKind::Identical(Box::new(operands)), span)
    }
}
