//! `if`, `let`, `tagcase` and the two forms of `for`.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};

use super::super::token::Kind;
use super::super::tree::{Clause, Declaration, Definition, ExprKind, Gathering, Iteration, Order, Product};
use super::super::tree::{Range, Tagcase, Test};
use super::Parser;

const TESTS: [Kind; 2] = [Kind::While, Kind::Until];

impl Parser<'_, '_> {
    pub(super) fn conditional(&mut self) -> Parsed<ExprKind> {
        let opener = self.opener();
        self.nested(|this| {
            let arms = this.separated(Kind::Elseif, |this| {
                this.nest_rest(1)?;
                let test = this.expression()?;
                this.expect(Kind::Then)?;
                Ok((test, this.expressions()?))
            })?;
            if !this.accept(Kind::Else) {
                return this
                    .fail(this.unexpected("`elseif` or `else`").related(opener.span, "every `if` has an `else`"));
            }
            let otherwise = this.expressions()?;
            this.end(opener).map(|()| ExprKind::If { arms, otherwise })
        })
    }

    pub(super) fn let_in(&mut self) -> Parsed<ExprKind> {
        let opener = self.opener();
        let definitions = self.definitions(&[Kind::In])?;
        self.expect(Kind::In)?;
        let values = self.expressions()?;
        self.end(opener).map(|()| ExprKind::Let(definitions, values))
    }

    fn definitions(&mut self, followers: &[Kind]) -> Parsed<Vec<Definition>> {
        self.items(followers, Self::definition)
    }

    fn definition(&mut self) -> Parsed<Definition> {
        let names = self.names()?;
        if self.accept(Kind::Becomes) {
            return Ok(Definition::Untyped(names, self.expressions()?));
        }
        if !self.accept(Kind::Colon) {
            return self.expected("`:=` or `:`");
        }
        let first = Declaration { names, spec: self.type_spec()? };
        if !matches!(self.peek(), Kind::Comma | Kind::Becomes | Kind::Equal) {
            return Ok(Definition::Declared(first));
        }
        let mut declarations = vec![first];
        while self.accept(Kind::Comma) {
            declarations.push(self.declaration()?);
        }
        self.expect(Kind::Becomes)?;
        Ok(Definition::Typed(declarations, self.expressions()?))
    }

    pub(super) fn tagcase(&mut self) -> Parsed<ExprKind> {
        let opener = self.opener();
        let mut name = None;
        if self.peek_ahead(1) == Kind::Becomes {
            name = Some(self.name()?);
            self.advance();
        }
        let subject = self.expression()?;
        let values = |this: &mut Self| this.expect(Kind::Colon).and_then(|_| this.expressions());
        self.expect(Kind::Tag)?;
        let arms = self.separated(Kind::Tag, |this| Ok((this.names()?, values(this)?)))?;
        let otherwise = self.after(Kind::Otherwise, values)?;
        self.end(opener).map(|()| ExprKind::Tagcase(Box::new(Tagcase { name, subject, arms, otherwise })))
    }

    pub(super) fn for_loop(&mut self) -> Parsed<ExprKind> {
        let opener = self.opener();
        let kind = if self.accept(Kind::Initial) { self.iteration() } else { self.nested(Self::product) }?;
        self.end(opener).map(|()| kind)
    }

    fn iteration(&mut self) -> Parsed<ExprKind> {
        let initial = self.definitions(&[Kind::While, Kind::Until, Kind::Repeat])?;
        let is_tested_first = self.peek() != Kind::Repeat;
        let before = if is_tested_first { Some(self.test(TESTS, "`while`, `until` or `repeat`")?) } else { None };
        self.expect(Kind::Repeat)?;
        let body = self.definitions(&[Kind::While, Kind::Until, Kind::Returns])?;
        let test = before.map_or_else(|| self.test(TESTS, "`while` or `until`"), Ok)?;
        let clauses = self.clauses()?;
        Ok(ExprKind::Iteration(Box::new(Iteration { initial, test, is_tested_first, body, clauses })))
    }

    fn test(&mut self, [plain, negated]: [Kind; 2], wanted: &str) -> Parsed<Test> {
        let is_negated = self.accept(negated);
        if !is_negated && !self.accept(plain) {
            return self.expected(wanted);
        }
        Ok(Test { is_negated, condition: self.expression()? })
    }

    fn product(&mut self) -> Parsed<ExprKind> {
        let mut ranges = vec![self.range()?];
        let is_dotted = self.peek() == Kind::Dot;
        while self.accept(if is_dotted { Kind::Dot } else { Kind::Cross }) {
            ranges.push(self.range()?);
        }
        if matches!(self.peek(), Kind::Dot | Kind::Cross) {
            let error = Diagnostic::error(self.span(), "one loop cannot have both `dot` and `cross`");
            return self.fail(error.help("nest one loop in another"));
        }
        let body = if self.peek() == Kind::Returns { Vec::new() } else { self.definitions(&[Kind::Returns])? };
        let clauses = self.clauses()?;
        Ok(ExprKind::Product(Box::new(Product { is_dotted, ranges, body, clauses })))
    }

    fn range(&mut self) -> Parsed<Range> {
        let name = self.name()?;
        self.expect(Kind::In)?;
        let over = self.expressions()?;
        let indices = if self.accept(Kind::At) { self.names()? } else { Vec::new() };
        self.nest_rest(indices.len().max(1))?;
        Ok(Range { name, over, indices })
    }

    fn clauses(&mut self) -> Parsed<Vec<Clause>> {
        self.expect(Kind::Returns)?;
        let mut clauses = vec![self.clause()?];
        while matches!(self.peek(), Kind::Old | Kind::Value | Kind::Array | Kind::Stream) {
            clauses.push(self.clause()?);
        }
        if matches!(self.peek(), Kind::Comma | Kind::Semicolon) {
            return self.fail(self.unexpected("`end for`").help("nothing separates the clauses after `returns`"));
        }
        Ok(clauses)
    }

    fn clause(&mut self) -> Parsed<Clause> {
        let is_old = self.accept(Kind::Old);
        let gathering = match self.peek() {
            _ if self.accept(Kind::Array) => self.expect(Kind::Of).map(|_| Gathering::Array),
            _ if self.accept(Kind::Stream) => self.expect(Kind::Of).map(|_| Gathering::Stream),
            _ if self.accept(Kind::Value) => self.expect(Kind::Of).and_then(|_| self.reduction()),
            _ => self.expected("`value of`, `array of` or `stream of`"),
        }?;
        let (value, masks) = (self.expression()?, [Kind::When, Kind::Unless]);
        let mask = if masks.contains(&self.peek()) { Some(self.test(masks, "a mask")?) } else { None };
        Ok(Clause { is_old, gathering, value, mask })
    }

    fn reduction(&mut self) -> Parsed<Gathering> {
        let orders = [(Kind::Left, Order::Left), (Kind::Right, Order::Right), (Kind::Tree, Order::Tree)];
        let written = orders.into_iter().find(|&(word, _)| self.accept(word)).map(|(_, order)| order);
        let order = written.unwrap_or(Order::Left);
        let gathering = match self.peek() {
            Kind::Sum => Gathering::Sum(order),
            Kind::Product => Gathering::Product(order),
            Kind::Least => Gathering::Least,
            Kind::Greatest => Gathering::Greatest,
            Kind::Catenate if order == Order::Right => {
                return self.fail(Diagnostic::error(self.span(), "`right` cannot be used with `catenate`"));
            }
            Kind::Catenate => Gathering::Catenate,
            _ if written.is_some() => return self.expected("`sum`, `product`, `least`, `greatest` or `catenate`"),
            _ => return Ok(Gathering::Last),
        };
        self.advance();
        Ok(gathering)
    }
}
