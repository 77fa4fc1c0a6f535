//! Expressions.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};
use svm_frontend_base::source::Span;

use super::Parser;
use crate::syntax::literal;
use crate::syntax::token::Kind;
use crate::syntax::tree::{BinaryOperator, Expr, ExprKind, Literal, Receiver, UnaryOperator};

/// The passes recurse over an expression, so its size must be bounded.
const MOST_LINKS: u32 = 10_000;

/// The level of `<` and its kin, which do not chain.
const ORDERING: u8 = 3;

/// The operator that `kind` is, and how tightly it binds.
fn binary_operator(kind: Kind) -> Option<(BinaryOperator, u8)> {
    Some(match kind {
        Kind::Or => (BinaryOperator::Or, 0),
        Kind::And => (BinaryOperator::And, 1),
        Kind::Equal => (BinaryOperator::Equal, 2),
        Kind::NotEqual => (BinaryOperator::NotEqual, 2),
        Kind::Less => (BinaryOperator::Less, ORDERING),
        Kind::LessEqual => (BinaryOperator::LessEqual, ORDERING),
        Kind::Greater => (BinaryOperator::Greater, ORDERING),
        Kind::GreaterEqual => (BinaryOperator::GreaterEqual, ORDERING),
        Kind::Plus => (BinaryOperator::Plus, 4),
        Kind::Minus => (BinaryOperator::Minus, 4),
        Kind::Star => (BinaryOperator::Times, 5),
        Kind::Slash => (BinaryOperator::Divide, 5),
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    /// An expression that is not part of another.
    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.links = 0;
        self.binary(0)
    }

    fn count_link(&mut self) -> Parsed<()> {
        self.links += 1;
        if self.links > MOST_LINKS {
            let message = format!("this expression has more than {MOST_LINKS} operators and calls");
            return self.fail(Diagnostic::error(self.span(), message));
        }
        Ok(())
    }

    fn spanned(&self, start: Span, kind: ExprKind<'a>) -> Expr<'a> {
        Expr { kind, span: self.span_from(start) }
    }

    fn binary(&mut self, loosest: u8) -> Parsed<Expr<'a>> {
        let (start, mut left, mut last_level) = (self.span(), self.unary()?, None);
        while let Some((operator, level)) = binary_operator(self.peek()).filter(|&(_, level)| level >= loosest) {
            if last_level.replace(level) == Some(ORDERING) && level == ORDERING {
                let error = Diagnostic::error(self.span(), "comparisons cannot be chained");
                return self.fail(error.help("write `a < b and b < c`"));
            }
            self.count_link()?;
            let (span, right) = (self.advance(), self.binary(level + 1)?);
            left = self.spanned(start, ExprKind::Binary(operator, span, self.arena.alloc([left, right])));
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr<'a>> {
        let operator = match self.peek() {
            Kind::Not => UnaryOperator::Not,
            Kind::Minus => UnaryOperator::Minus,
            Kind::Plus => UnaryOperator::Plus,
            _ => return self.postfix(),
        };
        let (start, operand) = (self.advance(), self.nested(Self::unary)?);
        Ok(self.spanned(start, ExprKind::Unary(operator, self.arena.alloc(operand))))
    }

    fn postfix(&mut self) -> Parsed<Expr<'a>> {
        let (start, mut expr) = (self.span(), self.atom()?);
        while matches!(self.peek(), Kind::Dot | Kind::LeftBracket) {
            self.count_link()?;
            let object = &*self.arena.alloc(expr);
            let kind =
                if self.accept(Kind::Dot) { self.access(Receiver::Object(object)) } else { self.element(Some(object)) };
            expr = self.spanned(start, kind?);
        }
        Ok(expr)
    }

    fn access(&mut self, receiver: Receiver<'a>) -> Parsed<ExprKind<'a>> {
        let name = self.name()?;
        let arguments = self.bracketed([Kind::LeftParen, Kind::RightParen], |parser| parser.binary(0))?;
        Ok(ExprKind::Access { receiver, name, arguments })
    }

    fn element(&mut self, array: Option<&'a Expr<'a>>) -> Parsed<ExprKind<'a>> {
        let indices = self.bracketed([Kind::LeftBracket, Kind::RightBracket], |parser| parser.binary(0))?;
        Ok(ExprKind::Element { array, indices })
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let is_type = self.peek() == Kind::Dollar
            || matches!(self.peek_ahead(1), Kind::DoubleColon | Kind::LeftBrace) && self.peek() == Kind::Identifier;
        let kind = match self.peek() {
            _ if is_type => {
                let class = self.arena.alloc(self.type_spec()?);
                self.expect(Kind::DoubleColon)?;
                self.access(Receiver::Class(class))?
            }
            Kind::LeftBracket => self.element(None)?,
            Kind::LeftParen => {
                self.advance();
                let inner = self.nested(|parser| parser.binary(0))?;
                self.expect(Kind::RightParen)?;
                inner.kind
            }
            Kind::Identifier if !matches!(self.word(start), "self" | "void" | "true" | "false") => {
                self.access(Receiver::Implicit)?
            }
            _ => {
                let kind = self.single_token_value()?;
                self.advance();
                kind
            }
        };
        Ok(self.spanned(start, kind))
    }

    fn single_token_value(&mut self) -> Parsed<ExprKind<'a>> {
        let span = self.span();
        Ok(ExprKind::Literal(match (self.peek(), self.bytes(span)) {
            (Kind::Identifier, b"self") => return Ok(ExprKind::SelfValue),
            (Kind::Identifier, b"void") => Literal::Void,
            (Kind::Identifier, word) => Literal::Bool(word == b"true"),
            (Kind::Number, _) => self.number()?,
            (Kind::String, quoted) => Literal::Str(self.arena.alloc_slice_copy(&literal::unquote(quoted))),
            (Kind::Character, quoted) => match literal::unquote(quoted)[..] {
                [byte] => Literal::Char(byte),
                _ => {
                    let error = Diagnostic::error(span, "a character literal holds exactly one byte");
                    return self.fail(error.help("write a string between double quotes"));
                }
            },
            _ => return self.expected("an expression"),
        }))
    }

    fn number(&mut self) -> Parsed<Literal<'a>> {
        let (span, text) = (self.span(), self.word(self.span()));
        let Some(literal) = literal::number(text) else {
            let class = if text.contains('.') { "a DOUBLE" } else { "an INT" };
            return self.fail(Diagnostic::error(span, format!("this number does not fit in {class}")));
        };
        let is_least = self.bytes(self.previous_span()) == b"-" && matches!(literal, Literal::Int(i32::MIN));
        if let Literal::Int(value @ ..0) = literal
            && !is_least
            && !text.contains(['x', 'X'])
        {
            let warning = Diagnostic::warning(span, "this number does not fit in an INT");
            self.diagnostics.push(warning.label(format!("its value is {value}")));
        }
        Ok(literal)
    }
}
