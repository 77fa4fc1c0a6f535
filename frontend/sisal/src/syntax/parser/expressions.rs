//! Operators, suffixes and the primaries that are not program structures.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};

use super::super::literal;
use super::super::token::Kind;
use super::super::tree::{Expr, ExprKind, Infix, Link, Literal, Prefix, Suffix, SuffixKind};
use super::Parser;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    None,
    Or,
    And,
    Comparison,
    Catenation,
    Sum,
    Product,
}

fn infix(kind: Kind) -> Option<(Infix, Precedence)> {
    Some(match kind {
        Kind::Bar => (Infix::Or, Precedence::Or),
        Kind::Ampersand => (Infix::And, Precedence::And),
        Kind::Less => (Infix::Less, Precedence::Comparison),
        Kind::LessEqual => (Infix::LessOrEqual, Precedence::Comparison),
        Kind::Greater => (Infix::Greater, Precedence::Comparison),
        Kind::GreaterEqual => (Infix::GreaterOrEqual, Precedence::Comparison),
        Kind::Equal => (Infix::Equal, Precedence::Comparison),
        Kind::NotEqual => (Infix::NotEqual, Precedence::Comparison),
        Kind::Bars => (Infix::Catenate, Precedence::Catenation),
        Kind::Plus => (Infix::Plus, Precedence::Sum),
        Kind::Minus => (Infix::Minus, Precedence::Sum),
        Kind::Star => (Infix::Times, Precedence::Product),
        Kind::Slash => (Infix::Divide, Precedence::Product),
        _ => return None,
    })
}

impl Parser<'_, '_> {
    pub(super) fn expressions(&mut self) -> Parsed<Vec<Expr>> {
        self.separated(Kind::Comma, Self::expression)
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.tighter_than(Precedence::None)
    }

    fn tighter_than(&mut self, floor: Precedence) -> Parsed<Expr> {
        self.nested(|this| {
            let (first, mut links) = (this.prefixed()?, Vec::new());
            while let Some((operator, precedence)) = infix(this.peek()).filter(|&(_, own)| own > floor) {
                let span = this.advance();
                links.push(Link { operator, span, operand: this.tighter_than(precedence)? });
            }
            let span = this.span_from(first.span);
            Ok(if links.is_empty() { first } else { Expr { kind: ExprKind::Chain(Box::new(first), links), span } })
        })
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let (operator, floor) = match self.peek() {
            Kind::Plus => (Prefix::Plus, Precedence::Product),
            Kind::Minus => (Prefix::Minus, Precedence::Product),
            Kind::Tilde => (Prefix::Not, Precedence::And),
            _ => return self.suffixed(),
        };
        let start = self.advance();
        let operand = Box::new(self.tighter_than(floor)?);
        Ok(Expr { kind: ExprKind::Prefix(operator, operand), span: self.span_from(start) })
    }

    fn suffixed(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let base = Expr { kind: self.primary()?, span: self.span_from(start) };
        let mut suffixes = Vec::new();
        loop {
            let opener = self.span();
            let kind = match self.peek() {
                Kind::OpenBracket => self.bracketed(Self::subscripts)?,
                _ if self.accept(Kind::Period) => SuffixKind::Field(self.name()?),
                _ if self.accept(Kind::Replace) => self.bracketed(Self::field_replacements)?,
                _ if suffixes.is_empty() => return Ok(base),
                _ => {
                    return Ok(Expr {
                        kind: ExprKind::Suffixed(Box::new(base), suffixes),
                        span: self.span_from(start),
                    });
                }
            };
            suffixes.push(Suffix { kind, span: self.span_from(opener) });
        }
    }

    fn subscripts(&mut self) -> Parsed<SuffixKind> {
        let first = self.expressions()?;
        if self.peek() != Kind::Colon {
            return Ok(SuffixKind::Subscripts(first));
        }
        let mut first = Some(first);
        let replacements = self.items(&[Kind::CloseBracket], |this| {
            let subscripts = first.take().map_or_else(|| this.expressions(), Ok)?;
            this.expect(Kind::Colon)?;
            Ok((subscripts, this.expressions()?))
        });
        replacements.map(SuffixKind::ReplaceElements)
    }

    fn field_replacements(&mut self) -> Parsed<SuffixKind> {
        let replacements = self.items(&[Kind::CloseBracket], |this| {
            let path = this.separated(Kind::Period, Self::name)?;
            this.expect(Kind::Colon)?;
            Ok((path, this.expression()?))
        });
        replacements.map(SuffixKind::ReplaceFields)
    }

    fn primary(&mut self) -> Parsed<ExprKind> {
        match self.peek() {
            Kind::Name => self.name_or_call(),
            Kind::Number => self.literal(literal::number),
            Kind::CharacterLiteral => self.literal(literal::character),
            Kind::StringLiteral => self.literal(literal::string),
            Kind::OpenParen => self.parenthesized(Self::expressions).map(ExprKind::Parenthesized),
            Kind::Character | Kind::Integer | Kind::Real | Kind::DoubleReal => {
                Ok(ExprKind::Convert(self.basic_type()?, self.operand()?))
            }
            Kind::If => self.conditional(),
            Kind::Let => self.let_in(),
            Kind::Tagcase => self.tagcase(),
            Kind::For => self.for_loop(),
            _ if self.accept(Kind::Nil) => Ok(ExprKind::Literal(Literal::Nil)),
            _ if self.accept(Kind::True) => Ok(ExprKind::Literal(Literal::Boolean(true))),
            _ if self.accept(Kind::False) => Ok(ExprKind::Literal(Literal::Boolean(false))),
            _ if self.accept(Kind::ErrorWord) => self.bracketed(Self::type_spec).map(ExprKind::Error),
            _ if self.accept(Kind::Old) => self.name().map(ExprKind::Old),
            _ if self.accept(Kind::Is) => self.test_of_value(),
            _ if self.accept(Kind::Array) => self.array(),
            _ if self.accept(Kind::Stream) => self.stream(),
            _ if self.accept(Kind::Record) => self.record(),
            _ if self.accept(Kind::Union) => self.union(),
            _ => self.expected("an expression"),
        }
    }

    fn literal(&mut self, value_of: fn(&[u8]) -> Result<Literal, String>) -> Parsed<ExprKind> {
        let span = self.span();
        let value = value_of(self.bytes(span)).or_else(|why| self.fail(Diagnostic::error(span, why)))?;
        self.advance();
        Ok(ExprKind::Literal(value))
    }

    fn name_or_call(&mut self) -> Parsed<ExprKind> {
        let name = self.name()?;
        if self.peek() != Kind::OpenParen {
            return Ok(ExprKind::Name(name));
        }
        let arguments = self
            .parenthesized(|this| if this.peek() == Kind::CloseParen { Ok(Vec::new()) } else { this.expressions() });
        Ok(ExprKind::Call(name, arguments?))
    }

    fn operand(&mut self) -> Parsed<Box<Expr>> {
        self.parenthesized(Self::expression).map(Box::new)
    }

    fn test_of_value(&mut self) -> Parsed<ExprKind> {
        if self.accept(Kind::ErrorWord) {
            self.operand().map(ExprKind::IsError)
        } else {
            Ok(ExprKind::IsTag(self.name()?, self.operand()?))
        }
    }

    fn array(&mut self) -> Parsed<ExprKind> {
        let ty = self.optional_name()?;
        self.bracketed(|this| {
            if this.peek() == Kind::CloseBracket {
                return Ok(ExprKind::Array { ty, low: None, elements: Vec::new() });
            }
            let low = Some(Box::new(this.expression()?));
            if !this.accept(Kind::Colon) {
                return this.fail(this.unexpected("`:`").help("the low bound comes first, as in `array[1: 10, 20]`"));
            }
            Ok(ExprKind::Array { ty, low, elements: this.expressions()? })
        })
    }

    fn stream(&mut self) -> Parsed<ExprKind> {
        let ty = self.optional_name()?;
        let elements =
            self.bracketed(|this| if this.peek() == Kind::CloseBracket { Ok(Vec::new()) } else { this.expressions() });
        Ok(ExprKind::Stream { ty, elements: elements? })
    }

    fn record(&mut self) -> Parsed<ExprKind> {
        let (ty, start) = (self.optional_name()?, self.span());
        let field = |this: &mut Self| {
            let name = this.name()?;
            this.expect(Kind::Colon)?;
            Ok((name, this.expression()?))
        };
        let fields = self.bracketed(|this| this.items(&[Kind::CloseBracket], field))?;
        self.limit_members(fields.len(), start)?;
        Ok(ExprKind::Record { ty, fields })
    }

    fn union(&mut self) -> Parsed<ExprKind> {
        let ty = self.name()?;
        self.bracketed(|this| {
            let tag = this.name()?;
            let value = this.after(Kind::Colon, Self::expression)?.map(Box::new);
            Ok(ExprKind::Union { ty, tag, value })
        })
    }
}
