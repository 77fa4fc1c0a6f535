//! Expressions other than calls and constructors.

use super::Checker;
use super::calls::Target;
use super::typed::{Block, Expr, ExprKind, LocalId};
use crate::diagnostics::Diagnostic;
use crate::sather_k::classes::{Constant, Signature, Type, TypeId};
use crate::sather_k::syntax::tree::{self, ExprKind as Syntax, MethodKind, Mode, Name, Qualifier};
use crate::source::Span;

impl<'a> Checker<'a, '_> {
    /// It may give no value. What its context `expects` only settles what the expression itself leaves open.
    pub(super) fn expression(&mut self, expression: &'a tree::Expr<'a>, expects: Option<TypeId>) -> Expr<'a> {
        let span = expression.span;
        if !self.step(span) {
            return Expr::error(span);
        }
        let checked = match expression.kind {
            Syntax::Literal(literal) => self.constant(Constant::of(literal), span),
            Syntax::Void => Expr::new(ExprKind::Blank, TypeId::VOID, span),
            Syntax::Name(Qualifier::None, name) if let Some(local) = self.locals.find(name.text) => {
                self.read(local, span)
            }
            Syntax::Name(..) => self.call(expression, false, &[], expects, span),
            Syntax::Call { callee, is_stream, arguments } => self.call(callee, is_stream, arguments, expects, span),
            Syntax::Index(array, indices) => {
                let (array, indices) =
                    (self.operand(array), indices.iter().map(|index| self.value(index, None)).collect());
                self.call_named(array, Name { text: "aget", span }, indices, span)
            }
            Syntax::Operator { name, left, right } => self.operator(name, left, right, expects, span),
            Syntax::StandardText(text) => {
                let class = Expr::new(ExprKind::Blank, self.universe.predefined("TEXT"), span);
                self.call_named(class, Name { text, span }, Vec::new(), span)
            }
            Syntax::Not(operand) => {
                let kind = ExprKind::Not(Box::new(self.condition(operand)));
                self.boolean(kind, span)
            }
            Syntax::And(left, right) | Syntax::Or(left, right) => {
                let operands = Box::new([self.condition(left), self.condition(right)]);
                let is_and = matches!(expression.kind, Syntax::And(..));
                self.boolean(if is_and { ExprKind::And(operands) } else { ExprKind::Or(operands) }, span)
            }
            Syntax::Coerce(ty, operand) => self.coercion(ty, operand, span),
            Syntax::Create(class) => self.constructor(class, span),
            Syntax::Aggregate(aggregate) => self.aggregate(aggregate, None),
            Syntax::CreateLike(model) => self.create_like(model, span),
            Syntax::Bind(method, arguments) => self.bind(method, arguments, expects, span),
        };
        self.has_error_type |= checked.ty == TypeId::ERROR;
        checked
    }

    /// An expression that gives a value.
    pub(super) fn value(&mut self, expression: &'a tree::Expr<'a>, expects: Option<TypeId>) -> Expr<'a> {
        let value = self.expression(expression, expects);
        self.require_value(value)
    }

    fn require_value(&mut self, value: Expr<'a>) -> Expr<'a> {
        if value.ty == TypeId::NOTHING { self.error(value.span, "this call has no result") } else { value }
    }

    /// A value where a bound routine that has no parameters stands for its result.
    pub(super) fn operand(&mut self, expression: &'a tree::Expr<'a>) -> Expr<'a> {
        let value = self.expression(expression, None);
        let value = self.evaluated(value);
        self.require_value(value)
    }

    pub(super) fn evaluated(&mut self, mut value: Expr<'a>) -> Expr<'a> {
        while self.parameterless_routine(value.ty).is_some() {
            let span = value.span;
            value = self.call_value(value, false, Vec::new(), span);
        }
        value
    }

    pub(super) fn parameterless_routine(&self, ty: TypeId) -> Option<Signature<'a>> {
        match self.universe.ty(ty) {
            Type::Method(MethodKind::Routine, signature) if signature.parameters.is_empty() => Some(signature),
            _ => None,
        }
    }

    pub(super) fn condition(&mut self, expression: &'a tree::Expr<'a>) -> Expr<'a> {
        let boolean = self.universe.predefined("BOOL");
        self.expression_as(expression, boolean)
    }

    pub(super) fn boolean(&mut self, kind: ExprKind<'a>, span: Span) -> Expr<'a> {
        Expr::new(kind, self.universe.predefined("BOOL"), span)
    }

    /// A number gets the type that it has if its context asks for no other.
    fn constant(&mut self, constant: Constant<'a>, span: Span) -> Expr<'a> {
        let (class, is_universal) = match &constant {
            Constant::Integer(value) | Constant::Bits(value, _) if i32::try_from(value).is_ok() => ("INT", true),
            Constant::Integer(value) | Constant::Bits(value, _) if i64::try_from(value).is_ok() => ("LONG_INT", true),
            Constant::Integer(_) | Constant::Bits(..) => ("INTINF", true),
            Constant::Real(_) => ("FLTD", true),
            Constant::Boolean(_) => ("BOOL", false),
            Constant::Character(_) => ("CHAR", false),
            Constant::Text(_) => ("STR", false),
        };
        let kind = if is_universal { ExprKind::Universal(constant) } else { ExprKind::Constant(constant) };
        Expr::new(kind, self.universe.predefined(class), span)
    }

    fn operator(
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
                if let Some(comparison) = self.reference_comparison(&operands) {
                    return self.compare_references(operands, comparison, span);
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

    /// Operands are evaluated before operators are applied. That shows when a stream ends in the middle of
    /// `<< a << s!`, which then writes nothing. Otherwise each is written in its turn.
    fn output(&mut self, name: Name<'a>, sink: &'a tree::Expr<'a>, item: &'a tree::Expr<'a>, span: Span) -> Expr<'a> {
        let (sink, known) = (self.operand(sink), self.members.len());
        let item = self.value(item, None);
        let calls_stream = self.members[known..].iter().any(|&id| self.universe.member(id).is_stream);
        let (chain, mut block) = (self.call_named(sink, name, vec![item], span), Vec::new());
        if calls_stream { self.items_first(chain, &mut block).after(block) } else { chain }
    }

    /// Moves the evaluation of what `chain` writes to `block`.
    fn items_first(&mut self, mut chain: Expr<'a>, block: &mut Block<'a>) -> Expr<'a> {
        match chain.kind {
            ExprKind::Sequence(earlier, rest) => {
                block.extend(earlier);
                return *rest;
            }
            ExprKind::Call(mut call) if self.universe.member(call.member).name.text == "str_out" => {
                call.receiver = self.items_first(call.receiver, block);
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
        let mode = modes.map(|parameter| parameter.0).max_by_key(|mode| mode.passes_out()).unwrap_or(Mode::Out);
        let operand = self.argument(mode, target, None);
        self.call_target(Target::feature(source, name), false, vec![operand], span)
    }

    /// Whether `=` compares references and calls nothing. If so, whether the operands can be equal.
    fn reference_comparison(&self, operands: &[Expr<'a>; 2]) -> Option<bool> {
        let is_method = |operand: &Expr| matches!(self.universe.ty(operand.ty), Type::Method(..));
        (operands.iter().any(|operand| operand.ty == TypeId::VOID) || operands.iter().all(is_method))
            .then(|| !operands.iter().any(|operand| self.universe.is_value(operand.ty)))
    }

    fn compare_references(&mut self, operands: [Expr<'a>; 2], can_be_equal: bool, span: Span) -> Expr<'a> {
        if can_be_equal {
            self.uses.tests_self |= operands.iter().any(|it| matches!(it.kind, ExprKind::Local(LocalId::SELF)));
            return self.boolean(ExprKind::Identical(Box::new(operands)), span);
        }
        self.constant(Constant::Boolean(false), span).after(operands.map(Expr::into_statement).into())
    }

    fn warn_of_text_comparison(&mut self, left: &Expr, right: &Expr, span: Span) {
        let is = |operand: &Expr, class| self.universe.is(operand.ty, class);
        if (is(left, "STRING") && is(right, "STR")) || (is(left, "STR") && is(right, "STRING")) {
            let warning = Diagnostic::warning(span, "a `STRING` is never equal to a `STR`");
            self.universe.report(warning.help("to compare their text, take the `.str` of the `STRING`"));
        }
    }
}
