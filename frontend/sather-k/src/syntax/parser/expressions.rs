//! Expressions, constructors and bound methods.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};
use svm_frontend_base::source::Span;

use super::{BRACKETS, Kind, PARENTHESES, Parser};
use crate::syntax::literal;
use crate::syntax::tree::Qualifier;
use crate::syntax::tree::{Aggregate, Argument, ClassSpecifier, Element, Expr, ExprKind, Literal, Mode, Name};

const LOOSEST: u8 = 1;

/// The priority of a binary operator, and the routine that it calls.
fn binary_operator(kind: Kind) -> Option<(u8, &'static str)> {
    Some(match kind {
        Kind::Put => (LOOSEST, "str_out"),
        Kind::Get => (LOOSEST, "str_in"),
        Kind::Or => (2, "or"),
        Kind::And => (3, "and"),
        Kind::Equal | Kind::NotEqual => (4, "is_equal"),
        Kind::Less => (4, "is_lt"),
        Kind::LessEqual => (4, "is_leq"),
        Kind::Greater => (4, "is_gt"),
        Kind::GreaterEqual => (4, "is_geq"),
        Kind::Plus => (5, "plus"),
        Kind::Minus => (5, "minus"),
        Kind::Star => (6, "times"),
        Kind::Slash => (6, "quotient"),
        Kind::Div => (6, "divide"),
        Kind::Mod | Kind::Percent => (6, "modulo"),
        Kind::Caret => (7, "pow"),
        _ => (LOOSEST, spare_operator(kind)?),
    })
}

/// The routine of a symbol that has no meaning until a class gives it one.
fn spare_operator(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Backslash => "backslash",
        Kind::Stroke => "stroke",
        Kind::Tilde => "tilde",
        Kind::Grave => "grave",
        Kind::Question => "question",
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.nested(|it| it.binary(LOOSEST))
    }

    /// An expression, in the arena.
    pub(super) fn kept_expression(&mut self) -> Parsed<&'a Expr<'a>> {
        self.expression().map(|expression| self.keep(expression))
    }

    fn spanned(&self, kind: ExprKind<'a>, start: Span) -> Expr<'a> {
        Expr { kind, span: self.span_from(start) }
    }

    /// An expression whose operators bind at least as tightly as `lowest`.
    fn binary(&mut self, lowest: u8) -> Parsed<Expr<'a>> {
        let start = self.span();
        let mut expression = match self.peek() {
            Kind::Put if lowest == LOOSEST => Expr { kind: ExprKind::StandardText("sout"), span: start },
            Kind::Get if lowest == LOOSEST => Expr { kind: ExprKind::StandardText("sin"), span: start },
            _ => self.unary()?,
        };
        while let Some((priority, text)) = binary_operator(self.peek()).filter(|operator| operator.0 >= lowest) {
            self.nest_parsed()?;
            let (operator, span) = (self.peek(), self.advance());
            // Only `^` groups to the right.
            let right = self.nested(|it| it.binary(priority + u8::from(operator != Kind::Caret)))?;
            let (name, left, right) = (Name { text, span }, self.keep(expression), self.keep(right));
            let call = ExprKind::Operator { name, left, right: Some(right) };
            let kind = match operator {
                Kind::And => ExprKind::And(left, right),
                Kind::Or => ExprKind::Or(left, right),
                Kind::NotEqual => ExprKind::Not(self.keep(self.spanned(call, start))),
                _ => call,
            };
            expression = self.spanned(kind, start);
        }
        Ok(expression)
    }

    pub(super) fn unary(&mut self) -> Parsed<Expr<'a>> {
        let (start, kind) = (self.span(), self.peek());
        let routine = if kind == Kind::Minus { Some("minus") } else { spare_operator(kind) };
        if routine.is_none() && kind != Kind::Not {
            return self.nested(Self::postfix);
        }
        self.advance();
        let left = self.nested(Self::unary).map(|operand| self.keep(operand))?;
        let call = |text| ExprKind::Operator { name: Name { text, span: start }, left, right: None };
        Ok(self.spanned(routine.map_or(ExprKind::Not(left), call), start))
    }

    fn postfix(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        match (self.peek(), self.peek_ahead(1)) {
            (Kind::Bind, _) => return self.bind(),
            (Kind::Hash | Kind::DoubleHash | Kind::OpenBrace, _) | (Kind::Identifier, Kind::At) => {
                let constructor = self.constructor()?;
                if self.peek() == Kind::Dot {
                    let error = Diagnostic::error(self.span(), "a constructor cannot be qualified");
                    return self.fail(error.help("assign the new object to a variable first"));
                }
                return Ok(constructor);
            }
            _ => {}
        }
        let mut expression = self.designator()?;
        while self.at_word("as") {
            self.nest_parsed()?;
            self.advance();
            let kind = ExprKind::Coerce(self.ty().map(|ty| self.keep(ty))?, self.keep(expression));
            expression = self.spanned(kind, start);
        }
        Ok(expression)
    }

    /// A primary, and the qualifications, indices and calls after it.
    fn designator(&mut self) -> Parsed<Expr<'a>> {
        self.designator_until(|_| false)
    }

    fn designator_until(&mut self, is_done: fn(&Self) -> bool) -> Parsed<Expr<'a>> {
        let start = self.span();
        let mut expression = self.primary()?;
        while !is_done(self) {
            let before = self.keep(expression);
            let kind = match self.peek() {
                _ if self.accept(Kind::Dot) => ExprKind::Name(Qualifier::Object(before), self.name()?),
                Kind::OpenBracket => ExprKind::Index(before, self.enclosed(BRACKETS, Self::expression)?),
                Kind::Bang | Kind::OpenParen => {
                    let is_stream = self.accept(Kind::Bang);
                    ExprKind::Call { callee: before, is_stream, arguments: self.enclosed(PARENTHESES, Self::argument)? }
                }
                _ => break,
            };
            self.nest_parsed()?;
            expression = self.spanned(kind, start);
        }
        Ok(expression)
    }

    fn argument(&mut self) -> Parsed<Argument<'a>> {
        let mode = if matches!(self.peek(), Kind::Ampersand | Kind::DoubleAmpersand) { self.mode() } else { Mode::In };
        Ok(Argument { mode, value: self.expression()? })
    }

    fn primary(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Identifier if !self.is_at_type() => ExprKind::Name(Qualifier::None, self.name()?),
            Kind::Identifier | Kind::Dollar | Kind::Routine | Kind::Stream => self.qualified_or_coerced()?,
            _ if self.accept(Kind::Void) => ExprKind::Void,
            _ if self.accept(Kind::OpenParen) => {
                let inner = self.expression()?;
                self.expect(Kind::CloseParen)?;
                inner.kind
            }
            _ => ExprKind::Literal(self.literal()?),
        };
        Ok(self.spanned(kind, start))
    }

    /// `T::name` or `T<-x`.
    fn qualified_or_coerced(&mut self) -> Parsed<ExprKind<'a>> {
        let ty = self.ty().map(|ty| self.keep(ty))?;
        if self.is_coercion_arrow(self.position) {
            self.position += 2;
            return Ok(ExprKind::Coerce(ty, self.nested(Self::unary).map(|operand| self.keep(operand))?));
        }
        self.expect(Kind::DoubleColon)?;
        Ok(ExprKind::Name(Qualifier::Class(ty), self.name()?))
    }

    fn literal(&mut self) -> Parsed<Literal<'a>> {
        let (span, arena) = (self.span(), self.arena);
        let literal = match self.peek() {
            Kind::True | Kind::False => Ok(Literal::Boolean(self.peek() == Kind::True)),
            Kind::Infinity => Ok(Literal::Real(f64::INFINITY)),
            Kind::NotANumber => Ok(Literal::Real(f64::NAN)),
            Kind::Number => literal::number(self.bytes(span), |digits| arena.alloc_str(digits)),
            Kind::Character => literal::unquote(self.bytes(span)).and_then(|bytes| match bytes[..] {
                [byte] => Ok(Literal::Character(byte)),
                _ => Err("a character constant holds exactly one byte".to_owned()),
            }),
            Kind::String => return self.strings(),
            _ => return self.expected("an expression"),
        };
        self.advance();
        literal.or_else(|message| self.fail(Diagnostic::error(span, message)))
    }

    /// Strings that follow one another are one.
    fn strings(&mut self) -> Parsed<Literal<'a>> {
        let mut bytes = Vec::new();
        while self.peek() == Kind::String {
            let span = self.span();
            let part = literal::unquote(self.bytes(span));
            bytes.extend(part.or_else(|message| self.fail(Diagnostic::error(span, message)))?);
            self.advance();
        }
        Ok(Literal::String(self.keep_all(&bytes)))
    }

    pub(super) fn constructor(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let kind = if self.accept(Kind::DoubleHash) {
            ExprKind::CreateLike(self.designator().map(|model| self.keep(model))?)
        } else {
            match (self.after(Kind::Hash, Self::class_specifier)?, self.peek(), self.peek_ahead(1)) {
                (Some(class), kind, next) if kind != Kind::OpenBrace && next != Kind::At => {
                    ExprKind::Create(self.keep(class))
                }
                (class, ..) => self.aggregate(class, start)?,
            }
        };
        Ok(self.spanned(kind, start))
    }

    fn aggregate(&mut self, class: Option<ClassSpecifier<'a>>, start: Span) -> Parsed<ExprKind<'a>> {
        let label = self.name_before(Kind::At)?;
        if self.peek() != Kind::OpenBrace {
            return self.expected("`{`");
        }
        let braces = [Kind::OpenBrace, Kind::CloseBrace];
        let elements =
            self.enclosed(braces, |it| Ok(Element { name: it.name_before(Kind::Becomes)?, value: it.expression()? }))?;
        Ok(ExprKind::Aggregate(self.keep(Aggregate { class, label, elements, span: self.span_from(start) })))
    }

    /// Takes a name and the `mark` after it, if they are next.
    fn name_before(&mut self, mark: Kind) -> Parsed<Option<Name<'a>>> {
        let name = (self.peek() == Kind::Identifier && self.peek_ahead(1) == mark).then(|| self.name()).transpose()?;
        self.position += usize::from(name.is_some());
        Ok(name)
    }

    fn bind(&mut self) -> Parsed<Expr<'a>> {
        let start = self.advance();
        // Earlier parentheses, as in `bind a.b(1).c(, 2)`, belong to ordinary calls.
        let method = self.designator_until(|it| {
            let open = it.position + usize::from(it.peek() == Kind::Bang);
            let after = if it.kind_at(open) == Kind::OpenParen { it.closers[open] + 1 } else { open };
            !matches!(it.kind_at(after), Kind::Dot | Kind::OpenBracket)
        })?;
        self.accept(Kind::Bang);
        let gap_or_value =
            |it: &mut Self| (!matches!(it.peek(), Kind::Comma | Kind::CloseParen)).then(|| it.expression()).transpose();
        let arguments = Some(self.enclosed(PARENTHESES, gap_or_value)?).filter(|arguments| !arguments.is_empty());
        Ok(self.spanned(ExprKind::Bind(self.keep(method), arguments), start))
    }
}
