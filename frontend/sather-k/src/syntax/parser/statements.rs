//! Blocks, local declarations and statements.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};

use super::recovery::Item;
use super::{Kind, Parser};
use crate::syntax::tree::{Block, Choice, Declaration, ExprKind, Label, MethodKind, Statement};
use crate::syntax::tree::{StatementKind, Type, TypeKind};

impl<'a> Parser<'a, '_> {
    pub(super) fn block(&mut self) -> Parsed<Block<'a>> {
        let mut statements = Vec::new();
        loop {
            while self.accept(Kind::Semicolon) {}
            if self.is_at_block_end() {
                return Ok(self.keep_all(&statements));
            }
            let start = self.position;
            match self.nested(Self::statement) {
                Ok(statement) => statements.push(statement),
                Err(_) => self.recover(start, Item::Statement)?,
            }
        }
    }

    fn is_at_block_end(&self) -> bool {
        matches!(self.peek(), Kind::End | Kind::Else | Kind::Elsif | Kind::When | Kind::Except) || self.is_at_class()
    }

    fn is_at_statement_end(&self) -> bool {
        self.peek() == Kind::Semicolon || self.is_at_block_end()
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.span();
        let kind = match (self.peek(), self.peek_ahead(1)) {
            (Kind::Const, _) | (Kind::Identifier, Kind::Colon | Kind::Comma) => {
                self.declaration().map(|declaration| StatementKind::Declare(self.keep(declaration)))?
            }
            (Kind::Stream, _) => self.stream_declaration()?,
            (Kind::Begin | Kind::If | Kind::Case | Kind::Typecase | Kind::While | Kind::Loop, _) => {
                let compound = self.compound_statement()?;
                self.end_of(start)?;
                compound
            }
            _ if self.accept(Kind::Break) => StatementKind::Break,
            _ if self.accept(Kind::Resume) => StatementKind::Resume,
            _ if self.accept(Kind::Return) => StatementKind::Return,
            _ if self.accept(Kind::Assert) => StatementKind::Assert(self.kept_expression()?),
            _ if self.accept(Kind::Raise) => {
                let ty = (!self.is_at_statement_end()).then(|| self.ty()).transpose()?;
                StatementKind::Raise(ty.map(|ty| self.keep(ty)))
            }
            _ => {
                let expression = self.kept_expression()?;
                match self.after(Kind::Becomes, Self::kept_expression)? {
                    Some(value) => StatementKind::Assign(expression, value),
                    None => StatementKind::Evaluate(expression),
                }
            }
        };
        if self.is_at_statement_end() {
            Ok(Statement { kind, span: self.span_from(start) })
        } else {
            self.expected("`;`")
        }
    }

    pub(super) fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let (is_const, names) = (self.accept(Kind::Const), self.list(Self::name)?);
        self.expect(Kind::Colon)?;
        let has_constructor = matches!(self.peek(), Kind::Hash | Kind::DoubleHash);
        let (ty, value) = if has_constructor {
            let constructor = self.constructor().map(|constructor| self.keep(constructor))?;
            let class = match constructor.kind {
                ExprKind::Create(class) => Some(*class),
                ExprKind::Aggregate(aggregate) => aggregate.class,
                _ => None,
            };
            (class.map(|class| Type { kind: TypeKind::Exact(class), span: class.span }), Some(constructor))
        } else {
            (Some(self.ty()?), self.after(Kind::Becomes, Self::kept_expression)?)
        };
        if is_const && value.is_none() {
            return self.fail(Diagnostic::error(names[0].span, "a constant needs a value"));
        }
        Ok(Declaration { is_const, is_abbreviated: has_constructor && ty.is_some(), names, ty, value })
    }

    fn stream_declaration(&mut self) -> Parsed<StatementKind<'a>> {
        let (start, name) = (self.advance(), self.name()?);
        let kind = TypeKind::Method(MethodKind::StreamObject, self.method_type()?);
        let ty = Some(Type { kind, span: self.span_from(start) });
        self.expect(Kind::Becomes)?;
        let declaration = Declaration {
            is_const: false,
            is_abbreviated: false,
            names: self.keep_all(&[name]),
            ty,
            value: Some(self.kept_expression()?),
        };
        Ok(StatementKind::Declare(self.keep(declaration)))
    }

    /// All but its `end`.
    fn compound_statement(&mut self) -> Parsed<StatementKind<'a>> {
        let keyword = self.peek();
        self.advance();
        Ok(match keyword {
            Kind::Begin => StatementKind::Begin(
                self.block()?,
                self.after(Kind::Except, |it| Ok((it.name()?, it.choice(Self::ty)?)))?,
            ),
            Kind::If => {
                let mut branches = Vec::new();
                while branches.is_empty() || self.accept(Kind::Elsif) {
                    let condition = self.expression()?;
                    self.expect(Kind::Then)?;
                    branches.push((condition, self.block()?));
                }
                StatementKind::If(self.keep_all(&branches), self.after(Kind::Else, Self::block)?.unwrap_or_default())
            }
            Kind::Case => StatementKind::Case(self.kept_expression()?, self.choice(Self::label)?),
            Kind::Typecase => {
                let names = self.name().map(|name| self.keep_all(&[name]))?;
                let declaration = if self.peek() == Kind::Colon {
                    self.position -= 1;
                    self.declaration()?
                } else {
                    Declaration {
                        is_const: false,
                        is_abbreviated: false,
                        names,
                        ty: None,
                        value: self.after(Kind::Becomes, Self::kept_expression)?,
                    }
                };
                self.accept(Kind::Semicolon);
                StatementKind::Typecase(self.keep(declaration), self.choice(Self::ty)?)
            }
            Kind::While => {
                let condition = self.kept_expression()?;
                self.expect(Kind::Loop)?;
                StatementKind::Loop(Some(condition), self.block()?)
            }
            _ => StatementKind::Loop(None, self.block()?),
        })
    }

    fn choice<T: Copy>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Choice<'a, T>> {
        let mut clauses = Vec::new();
        while self.accept(Kind::When) {
            let items = self.list(item)?;
            self.expect(Kind::Then)?;
            clauses.push((items, self.block()?));
        }
        Ok(Choice { clauses: self.keep_all(&clauses), otherwise: self.after(Kind::Else, Self::block)? })
    }

    fn label(&mut self) -> Parsed<Label<'a>> {
        Ok(Label { first: self.unary()?, last: self.after(Kind::Minus, Self::unary)? })
    }
}
