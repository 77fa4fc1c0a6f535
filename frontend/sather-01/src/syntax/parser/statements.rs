//! Statements.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed, TokenKind};

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::{BinaryOperator, Block, Expr, ExprKind, Name, Statement};

impl<'a> Parser<'a, '_> {
    pub(super) fn statement(&mut self) -> Parsed<Statement<'a>> {
        if matches!(self.peek_ahead(1), Kind::Colon | Kind::Comma) {
            return self.declaration();
        }
        let opener = self.span();
        let rest = match self.peek() {
            Kind::If => Self::conditional,
            Kind::Until => Self::until_loop,
            Kind::Loop => |parser: &mut Self| Ok(Statement::Loop { until: None, body: parser.block(&[Kind::End])? }),
            Kind::Switch => Self::switch,
            Kind::Assert => {
                |parser: &mut Self| Ok(Statement::Assert { key: parser.key()?, test: parser.kept_expression()? })
            }
            Kind::Debug => {
                |parser: &mut Self| Ok(Statement::Debug { key: parser.key()?, body: parser.block(&[Kind::End])? })
            }
            Kind::Break => return Ok(Statement::Break(self.advance())),
            Kind::Return => return self.return_statement(),
            Kind::Not => return self.assignment_or_call(),
            kind if kind.is_reserved_word() => return self.expected("a statement"),
            _ => return self.assignment_or_call(),
        };
        self.advance();
        let statement = rest(self)?;
        self.close(opener)?;
        Ok(statement)
    }

    fn return_statement(&mut self) -> Parsed<Statement<'a>> {
        self.advance();
        let has_value = match self.peek() {
            Kind::Semicolon | Kind::EndOfFile => false,
            next => !self.starts_line() && (next == Kind::Not || !next.is_reserved_word()),
        };
        if has_value {
            let error = Diagnostic::error(self.span(), "`return` takes no value");
            return self.fail(error.help("assign the result to `res`"));
        }
        Ok(Statement::Return)
    }

    fn block(&mut self, closers: &[Kind]) -> Parsed<Block<'a>> {
        self.nested(|parser| Ok(parser.sequence(closers, Self::statement)))
    }

    fn kept_expression(&mut self) -> Parsed<&'a Expr<'a>> {
        Ok(self.arena.alloc(self.expression()?))
    }

    fn declaration(&mut self) -> Parsed<Statement<'a>> {
        let (names, ty) = (self.list(Self::declared_name)?, self.declared_type()?);
        let value = if self.accept(Kind::Assign) { Some(self.kept_expression()?) } else { None };
        Ok(Statement::Declare { names, ty, value })
    }

    fn assignment_or_call(&mut self) -> Parsed<Statement<'a>> {
        let target = self.kept_expression()?;
        if self.accept(Kind::Assign) {
            return Ok(Statement::Assign { target, value: self.kept_expression()? });
        }
        let error = match target.kind {
            ExprKind::Access { .. } | ExprKind::Element { .. } | ExprKind::SelfValue => {
                return Ok(Statement::Evaluate(target));
            }
            ExprKind::Binary(BinaryOperator::Equal, operator, _) => {
                Diagnostic::error(operator, "a comparison is not a statement").help("assignment is written `:=`")
            }
            _ => Diagnostic::error(target.span, "this expression is not a statement"),
        };
        self.fail(error)
    }

    fn conditional(&mut self) -> Parsed<Statement<'a>> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.accept(Kind::Elsif) {
            let test = self.expression()?;
            self.expect(Kind::Then)?;
            branches.push((test, self.block(&[Kind::Elsif, Kind::Else, Kind::End])?));
        }
        Ok(Statement::If { branches: self.arena.alloc_slice_copy(&branches), otherwise: self.else_part()? })
    }

    fn else_part(&mut self) -> Parsed<Block<'a>> {
        if !self.accept(Kind::Else) {
            return Ok(&[]);
        }
        if self.peek() == Kind::If && !self.starts_line() {
            self.recovery.note_else_if(self.span());
        }
        self.block(&[Kind::End])
    }

    fn until_loop(&mut self) -> Parsed<Statement<'a>> {
        let until = Some(self.kept_expression()?);
        if self.peek() != Kind::Loop {
            // With no `loop`, skipping would count one `end` too many.
            return Err(self.abandon_class(self.unexpected("`loop`")));
        }
        self.advance();
        Ok(Statement::Loop { until, body: self.block(&[Kind::End])? })
    }

    fn switch(&mut self) -> Parsed<Statement<'a>> {
        let (subject, mut cases) = (self.kept_expression()?, Vec::new());
        while self.accept(Kind::When) {
            let labels = self.list(Self::expression)?;
            self.expect(Kind::Then)?;
            cases.push((labels, self.block(&[Kind::When, Kind::Else, Kind::End])?));
        }
        Ok(Statement::Switch { subject, cases: self.arena.alloc_slice_copy(&cases), otherwise: self.else_part()? })
    }

    fn key(&mut self) -> Parsed<Name<'a>> {
        if !self.accept(Kind::LeftParen) {
            let error = self.unexpected("a key in parentheses");
            return self.fail(error.help("write `assert (key) test end` or `debug (key) statements end`"));
        }
        let key = self.name()?;
        self.expect(Kind::RightParen)?;
        Ok(key)
    }
}
