//! Operators, suffixes and the primaries that are not program structures.

use super::super::literal;
use super::super::token::Kind;
use super::super::tree::{Expr, ExprKind, Infix, Link, Literal, Prefix, Suffix, SuffixKind};
use super::Parser;
use crate::diagnostics::Diagnostic;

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

impl Parser<'_> {
    pub(super) fn expressions(&mut self) -> Option<Vec<Expr>> {
        self.separated(Kind::Comma, Self::expression)
    }

    pub(super) fn expression(&mut self) -> Option<Expr> {
        self.tighter_than(Precedence::None)
    }

    fn tighter_than(&mut self, floor: Precedence) -> Option<Expr> {
        self.nested(|this| {
            let (first, mut links) = (this.prefixed()?, Vec::new());
            while let Some((operator, precedence)) = infix(this.peek()).filter(|&(_, own)| own > floor) {
                let span = this.advance().span;
                links.push(Link { operator, span, operand: this.tighter_than(precedence)? });
            }
            let span = this.since(first.span);
            Some(if links.is_empty() { first } else { Expr { kind: ExprKind::Chain(Box::new(first), links), span } })
        })
    }

    fn prefixed(&mut self) -> Option<Expr> {
        let (operator, floor) = match self.peek() {
            Kind::Plus => (Prefix::Plus, Precedence::Product),
            Kind::Minus => (Prefix::Minus, Precedence::Product),
            Kind::Tilde => (Prefix::Not, Precedence::And),
            _ => return self.suffixed(),
        };
        let start = self.advance().span;
        let operand = Box::new(self.tighter_than(floor)?);
        Some(Expr { kind: ExprKind::Prefix(operator, operand), span: self.since(start) })
    }

    fn suffixed(&mut self) -> Option<Expr> {
        let start = self.token(0).span;
        let base = Expr { kind: self.primary()?, span: self.since(start) };
        let mut suffixes = Vec::new();
        loop {
            let opener = self.token(0).span;
            let kind = match self.peek() {
                Kind::OpenBracket => self.bracketed(Self::subscripts)?,
                _ if self.eat(Kind::Period) => SuffixKind::Field(self.name()?),
                _ if self.eat(Kind::Replace) => self.bracketed(Self::field_replacements)?,
                _ if suffixes.is_empty() => return Some(base),
                _ => return Some(Expr { kind: ExprKind::Suffixed(Box::new(base), suffixes), span: self.since(start) }),
            };
            suffixes.push(Suffix { kind, span: self.since(opener) });
        }
    }

    fn subscripts(&mut self) -> Option<SuffixKind> {
        let mut first = Some(self.expressions()?);
        if self.peek() != Kind::Colon {
            return first.map(SuffixKind::Subscripts);
        }
        let replacements = self.items(&[Kind::CloseBracket], |this| {
            let subscripts = first.take().or_else(|| this.expressions())?;
            this.expect(Kind::Colon)?;
            Some((subscripts, this.expressions()?))
        });
        replacements.map(SuffixKind::ReplaceElements)
    }

    fn field_replacements(&mut self) -> Option<SuffixKind> {
        let replacements = self.items(&[Kind::CloseBracket], |this| {
            let path = this.separated(Kind::Period, Self::name)?;
            this.expect(Kind::Colon)?;
            Some((path, this.expression()?))
        });
        replacements.map(SuffixKind::ReplaceFields)
    }

    fn primary(&mut self) -> Option<ExprKind> {
        match self.peek() {
            Kind::Name => self.name_or_call(),
            Kind::Number => self.literal(literal::number),
            Kind::CharacterLiteral => self.literal(literal::character),
            Kind::StringLiteral => self.literal(literal::string),
            Kind::OpenParen => self.parenthesized(Self::expressions).map(ExprKind::Parenthesized),
            Kind::Character | Kind::Integer | Kind::Real | Kind::DoubleReal => {
                Some(ExprKind::Convert(self.basic_type()?, self.operand()?))
            }
            Kind::If => self.conditional(),
            Kind::Let => self.let_in(),
            Kind::Tagcase => self.tagcase(),
            Kind::For => self.for_loop(),
            _ if self.eat(Kind::Nil) => Some(ExprKind::Literal(Literal::Nil)),
            _ if self.eat(Kind::True) => Some(ExprKind::Literal(Literal::Boolean(true))),
            _ if self.eat(Kind::False) => Some(ExprKind::Literal(Literal::Boolean(false))),
            _ if self.eat(Kind::ErrorWord) => self.bracketed(Self::type_spec).map(ExprKind::Error),
            _ if self.eat(Kind::Old) => self.name().map(ExprKind::Old),
            _ if self.eat(Kind::Is) => self.test_of_value(),
            _ if self.eat(Kind::Array) => self.array(),
            _ if self.eat(Kind::Stream) => self.stream(),
            _ if self.eat(Kind::Record) => self.record(),
            _ if self.eat(Kind::Union) => self.union(),
            _ => self.unexpected("an expression"),
        }
    }

    fn literal(&mut self, value_of: fn(&[u8]) -> Result<Literal, String>) -> Option<ExprKind> {
        let span = self.token(0).span;
        let value = value_of(self.text(span)).map_or_else(|why| self.fail(Diagnostic::error(span, why)), Some)?;
        self.advance();
        Some(ExprKind::Literal(value))
    }

    fn name_or_call(&mut self) -> Option<ExprKind> {
        let name = self.name()?;
        if self.peek() != Kind::OpenParen {
            return Some(ExprKind::Name(name));
        }
        let arguments = self
            .parenthesized(|this| if this.peek() == Kind::CloseParen { Some(Vec::new()) } else { this.expressions() });
        Some(ExprKind::Call(name, arguments?))
    }

    fn operand(&mut self) -> Option<Box<Expr>> {
        self.parenthesized(Self::expression).map(Box::new)
    }

    fn test_of_value(&mut self) -> Option<ExprKind> {
        if self.eat(Kind::ErrorWord) {
            self.operand().map(ExprKind::IsError)
        } else {
            Some(ExprKind::IsTag(self.name()?, self.operand()?))
        }
    }

    fn array(&mut self) -> Option<ExprKind> {
        let ty = self.optional_name();
        self.bracketed(|this| {
            if this.peek() == Kind::CloseBracket {
                return Some(ExprKind::Array { ty, low: None, elements: Vec::new() });
            }
            let low = Some(Box::new(this.expression()?));
            if !this.eat(Kind::Colon) {
                return this.fail(this.complaint("`:`").help("the low bound comes first, as in `array[1: 10, 20]`"));
            }
            Some(ExprKind::Array { ty, low, elements: this.expressions()? })
        })
    }

    fn stream(&mut self) -> Option<ExprKind> {
        let ty = self.optional_name();
        let elements = self
            .bracketed(|this| if this.peek() == Kind::CloseBracket { Some(Vec::new()) } else { this.expressions() });
        Some(ExprKind::Stream { ty, elements: elements? })
    }

    fn record(&mut self) -> Option<ExprKind> {
        let (ty, start) = (self.optional_name(), self.token(0).span);
        let field = |this: &mut Self| {
            let name = this.name()?;
            this.expect(Kind::Colon)?;
            Some((name, this.expression()?))
        };
        let fields = self.bracketed(|this| this.items(&[Kind::CloseBracket], field))?;
        self.limit_members(fields.len(), start)?;
        Some(ExprKind::Record { ty, fields })
    }

    fn union(&mut self) -> Option<ExprKind> {
        let ty = self.name()?;
        self.bracketed(|this| {
            let tag = this.name()?;
            let value = if this.eat(Kind::Colon) { Some(Box::new(this.expression()?)) } else { None };
            Some(ExprKind::Union { ty, tag, value })
        })
    }
}
