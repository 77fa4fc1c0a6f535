//! Expressions, by precedence climbing.

use svm_frontend_base::Dialect;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed, Stop};
use svm_frontend_base::source::Span;

use super::Parser;
use crate::syntax::literal;
use crate::syntax::token::Kind;
use crate::syntax::tree::{Argument, Binary, BinaryOperator, Bind, Call, Expr, ExprKind, Literal, Mode};
use crate::syntax::tree::{Name, Place, Receiver, UnaryOperator};

/// How many operators and calls may be chained in one expression. It bounds the recursion of every later pass.
const TALLEST_EXPRESSION: u32 = 25_000;

/// The operator that `token` is, if it groups to the left, and how tightly it binds.
fn left_operator(token: Kind) -> Option<(BinaryOperator, u8)> {
    Some(match token {
        Kind::And => (BinaryOperator::And, 0),
        Kind::Or => (BinaryOperator::Or, 0),
        Kind::Equal => (BinaryOperator::Equal, 1),
        Kind::NotEqual => (BinaryOperator::NotEqual, 1),
        Kind::Less => (BinaryOperator::Less, 1),
        Kind::LessEqual => (BinaryOperator::LessEqual, 1),
        Kind::Greater => (BinaryOperator::Greater, 1),
        Kind::GreaterEqual => (BinaryOperator::GreaterEqual, 1),
        Kind::Plus => (BinaryOperator::Plus, 2),
        Kind::Minus => (BinaryOperator::Minus, 2),
        Kind::Star => (BinaryOperator::Times, 3),
        Kind::Slash => (BinaryOperator::Div, 3),
        Kind::Percent => (BinaryOperator::Mod, 3),
        _ => return None,
    })
}

/// The height of the tallest operand.
fn operand_height(kind: &ExprKind) -> u32 {
    let tallest = |arguments: &[Argument]| arguments.iter().map(|argument| argument.value.height).max().unwrap_or(0);
    match *kind {
        ExprKind::IsVoid(operand) | ExprKind::New(Some(operand)) | ExprKind::Unary(_, operand) => operand.height,
        ExprKind::Initial(operand) | ExprKind::At(operand, Place::Any) => operand.height,
        ExprKind::At(operand, Place::Cluster(cluster)) => operand.height.max(cluster.height),
        ExprKind::Array(elements) => elements.iter().map(|element| element.height).max().unwrap_or(0),
        ExprKind::Call(&Call { receiver: Receiver::Value(receiver), arguments, .. })
        | ExprKind::Index(Some(receiver), arguments) => receiver.height.max(tallest(arguments)),
        ExprKind::Call(&Call { arguments, .. }) | ExprKind::Index(None, arguments) | ExprKind::Create(_, arguments) => {
            tallest(arguments)
        }
        ExprKind::Binary(binary) => binary.left.height.max(binary.right.height),
        ExprKind::Bind(bind) => bind.target.height,
        _ => 0,
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let start = parser.span();
            let mut value = parser.binary(0)?;
            while parser.accept(Kind::At) {
                let place = parser.place(|parser| parser.binary(0))?;
                value = parser.node(ExprKind::At(parser.arena.alloc(value), place), start)?;
            }
            Ok(value)
        })
    }

    pub(super) fn boxed_expression(&mut self) -> Parsed<&'a Expr<'a>> {
        Ok(self.arena.alloc(self.expression()?))
    }

    pub(super) fn expressions(&mut self) -> Parsed<&'a [Expr<'a>]> {
        self.list(Self::expression)
    }

    /// A keyword, and an expression in brackets.
    pub(super) fn keyword_argument(&mut self) -> Parsed<&'a Expr<'a>> {
        self.advance();
        self.expect(Kind::LeftParen)?;
        let argument = self.boxed_expression()?;
        self.expect(Kind::RightParen)?;
        Ok(argument)
    }

    /// The expression that runs from `start` to the last token taken.
    pub(super) fn node(&mut self, kind: ExprKind<'a>, start: Span) -> Parsed<Expr<'a>> {
        let height = operand_height(&kind) + 1;
        if height > TALLEST_EXPRESSION {
            let message = format!("this expression chains more than {TALLEST_EXPRESSION} operations");
            return self.fail(Diagnostic::error(self.previous_span(), message).help("split it into statements"));
        }
        Ok(Expr { kind, span: self.span_from(start), height })
    }

    pub(super) fn bare_name(&mut self, name: Name) -> Parsed<Expr<'a>> {
        let call = Call { receiver: Receiver::Implicit, name, arguments: &[] };
        self.node(ExprKind::Call(self.arena.alloc(call)), name.span)
    }

    fn binary(&mut self, loosest: u8) -> Parsed<Expr<'a>> {
        let start = self.span();
        let mut left = self.unary()?;
        while let Some((operator, level)) = left_operator(self.peek()).filter(|&(_, level)| level >= loosest) {
            let (operator_span, right) = (self.advance(), self.binary(level + 1)?);
            left =
                self.node(ExprKind::Binary(self.arena.alloc(Binary { left, operator, operator_span, right })), start)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr<'a>> {
        let operator = match self.peek() {
            Kind::Minus if self.peek_ahead(1) != Kind::Number => UnaryOperator::Negate,
            Kind::Tilde => UnaryOperator::Not,
            _ => return self.power(),
        };
        let start = self.advance();
        let operand = self.nested(Self::unary)?;
        self.node(ExprKind::Unary(operator, self.arena.alloc(operand)), start)
    }

    fn power(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let left = self.postfix()?;
        if self.peek() != Kind::Caret {
            return Ok(left);
        }
        let (operator_span, right) = (self.advance(), self.nested(Self::power)?);
        let power = Binary { left, operator: BinaryOperator::Pow, operator_span, right };
        self.node(ExprKind::Binary(self.arena.alloc(power)), start)
    }

    fn postfix(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let mut value = self.primary()?;
        loop {
            let kind = if self.accept(Kind::Dot) {
                self.call(Receiver::Value(self.arena.alloc(value)))?
            } else if self.peek() == Kind::LeftBracket {
                ExprKind::Index(Some(self.arena.alloc(value)), self.indices()?)
            } else {
                return Ok(value);
            };
            value = self.node(kind, start)?;
        }
    }

    fn primary(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let next = self.peek_ahead(1);
        let kind = match self.peek() {
            Kind::Identifier if next == Kind::LeftParen && self.at_bind() => self.bind()?,
            Kind::Identifier | Kind::Same if matches!(next, Kind::DoubleColon | Kind::LeftBrace) => {
                let class = self.boxed_type()?;
                self.expect(Kind::DoubleColon)?;
                self.call(Receiver::Class(class))?
            }
            Kind::Identifier | Kind::IteratorName => self.call(Receiver::Implicit)?,
            Kind::Number | Kind::Minus => ExprKind::Literal(self.number()?),
            Kind::String | Kind::Character => ExprKind::Literal(self.quoted()),
            Kind::Hash => self.creation()?,
            Kind::LeftBracket => ExprKind::Index(None, self.indices()?),
            Kind::Void if next == Kind::LeftParen => ExprKind::IsVoid(self.keyword_argument()?),
            Kind::New if next == Kind::LeftParen => ExprKind::New(Some(self.keyword_argument()?)),
            Kind::Initial => ExprKind::Initial(self.keyword_argument()?),
            _ if self.accept(Kind::LeftParen) => {
                let inner = self.expression()?;
                self.expect(Kind::RightParen)?;
                return Ok(Expr { span: self.span_from(start), ..inner });
            }
            _ if self.accept(Kind::Bar) => {
                let elements = self.expressions()?;
                self.expect(Kind::Bar)?;
                ExprKind::Array(elements)
            }
            _ if self.accept(Kind::Underscore) => ExprKind::Hole(self.after(Kind::Colon, Self::boxed_type)?),
            _ => self.keyword_expression()?,
        };
        self.node(kind, start)
    }

    fn keyword_expression(&mut self) -> Parsed<ExprKind<'a>> {
        let kind = match self.peek() {
            Kind::True => ExprKind::Literal(Literal::Bool(true)),
            Kind::False => ExprKind::Literal(Literal::Bool(false)),
            Kind::SelfValue => ExprKind::SelfValue,
            Kind::Void => ExprKind::Void,
            Kind::New => ExprKind::New(None),
            Kind::Exception => ExprKind::Exception,
            Kind::Result => ExprKind::Result,
            Kind::Cohort => ExprKind::Cohort,
            Kind::Clusters => ExprKind::Clusters,
            Kind::ClusterSize => ExprKind::ClusterSize,
            other => {
                let error = self.unexpected("an expression");
                return self.fail(match other {
                    Kind::While | Kind::Until | Kind::Break => error.label("this is a statement, and has no value"),
                    Kind::Out => error.label("this word is reserved"),
                    Kind::AbstractName => error.help("only a concrete class can stand before `::` or after `#`"),
                    _ => error,
                });
            }
        };
        self.advance();
        Ok(kind)
    }

    fn number(&mut self) -> Parsed<Literal<'a>> {
        let start = self.span();
        let negative = self.accept(Kind::Minus);
        let digits = self.expect(Kind::Number)?;
        let span = start.to(digits);
        if negative && matches!(self.peek(), Kind::Dot | Kind::Caret | Kind::LeftBracket) {
            let warning = Diagnostic::warning(span, "the minus sign belongs to the number, not to what follows it");
            self.diagnostics.push(warning.help("add brackets to show what is meant"));
        }
        literal::number(self.word(digits), negative, span, self.arena, self.diagnostics).ok_or(Stop)
    }

    fn quoted(&mut self) -> Literal<'a> {
        let mut bytes = Vec::new();
        if self.accept(Kind::Character) {
            literal::unquote(self.bytes(self.previous_span()), &mut bytes);
            return Literal::Char(bytes[0]);
        }
        while self.accept(Kind::String) {
            literal::unquote(self.bytes(self.previous_span()), &mut bytes);
        }
        Literal::Str(self.arena.alloc_slice_copy(&bytes))
    }

    fn call(&mut self, receiver: Receiver<'a>) -> Parsed<ExprKind<'a>> {
        let name = self.feature_name()?;
        Ok(ExprKind::Call(self.arena.alloc(Call { receiver, name, arguments: self.arguments()? })))
    }

    fn arguments(&mut self) -> Parsed<&'a [Argument<'a>]> {
        if !self.accept(Kind::LeftParen) {
            return Ok(&[]);
        }
        let arguments = self.list(|parser| Ok(Argument { mode: parser.mode(), value: parser.expression()? }))?;
        self.expect(Kind::RightParen)?;
        Ok(arguments)
    }

    fn indices(&mut self) -> Parsed<&'a [Argument<'a>]> {
        self.advance();
        let indices = self.list(|parser| Ok(Argument { mode: Mode::In, value: parser.expression()? }))?;
        self.expect(Kind::RightBracket)?;
        Ok(indices)
    }

    fn creation(&mut self) -> Parsed<ExprKind<'a>> {
        self.advance();
        let class = match self.peek() {
            Kind::Rout | Kind::Iter | Kind::ForeignRout => return self.bind(),
            Kind::AbstractName => {
                return self.fail(Diagnostic::error(self.span(), "an abstract class has no objects to create"));
            }
            next if next == Kind::Same || self.at_class_name() => Some(self.boxed_type()?),
            _ => None,
        };
        Ok(ExprKind::Create(class, self.arguments()?))
    }

    fn at_bind(&self) -> bool {
        self.at_word("bind") && self.dialect != Dialect::Sather10
    }

    fn bind(&mut self) -> Parsed<ExprKind<'a>> {
        let is_foreign = self.peek() == Kind::ForeignRout;
        self.advance();
        self.expect(Kind::LeftParen)?;
        let (target, result) = (self.expression()?, self.after(Kind::Colon, Self::ty)?);
        self.expect(Kind::RightParen)?;
        Ok(ExprKind::Bind(self.arena.alloc(Bind { is_foreign, target, result })))
    }
}
