//! `if`, `let`, `tagcase` and the two forms of `for`.

use super::super::token::Kind;
use super::super::tree::{Clause, Declaration, Definition, ExprKind, Gathering, Iteration, Order, Product};
use super::super::tree::{Range, Tagcase, Test};
use super::Parser;
use crate::diagnostics::Diagnostic;

const TESTS: [Kind; 2] = [Kind::While, Kind::Until];

impl Parser<'_> {
    pub(super) fn conditional(&mut self) -> Option<ExprKind> {
        let opener = self.advance();
        self.nested(|this| {
            let arms = this.separated(Kind::Elseif, |this| {
                this.descend(1)?;
                let test = this.expression()?;
                this.expect(Kind::Then)?;
                Some((test, this.expressions()?))
            })?;
            if !this.eat(Kind::Else) {
                return this
                    .fail(this.complaint("`elseif` or `else`").related(opener.span, "every `if` has an `else`"));
            }
            let otherwise = this.expressions()?;
            this.end(opener).map(|()| ExprKind::If { arms, otherwise })
        })
    }

    pub(super) fn let_in(&mut self) -> Option<ExprKind> {
        let opener = self.advance();
        let definitions = self.definitions(&[Kind::In])?;
        self.expect(Kind::In)?;
        let values = self.expressions()?;
        self.end(opener).map(|()| ExprKind::Let(definitions, values))
    }

    fn definitions(&mut self, followers: &[Kind]) -> Option<Vec<Definition>> {
        self.items(followers, Self::definition)
    }

    fn definition(&mut self) -> Option<Definition> {
        let names = self.names()?;
        if self.eat(Kind::Becomes) {
            return Some(Definition::Untyped(names, self.expressions()?));
        }
        if !self.eat(Kind::Colon) {
            return self.unexpected("`:=` or `:`");
        }
        let first = Declaration { names, spec: self.type_spec()? };
        if !matches!(self.peek(), Kind::Comma | Kind::Becomes | Kind::Equal) {
            return Some(Definition::Declared(first));
        }
        let mut declarations = vec![first];
        while self.eat(Kind::Comma) {
            declarations.push(self.declaration()?);
        }
        self.expect(Kind::Becomes)?;
        Some(Definition::Typed(declarations, self.expressions()?))
    }

    pub(super) fn tagcase(&mut self) -> Option<ExprKind> {
        let opener = self.advance();
        let mut name = None;
        if self.token(1).kind == Kind::Becomes {
            name = Some(self.name()?);
            self.advance();
        }
        let subject = self.expression()?;
        let values = |this: &mut Self| this.expect(Kind::Colon).and_then(|()| this.expressions());
        self.expect(Kind::Tag)?;
        let arms = self.separated(Kind::Tag, |this| Some((this.names()?, values(this)?)))?;
        let otherwise = if self.eat(Kind::Otherwise) { Some(values(self)?) } else { None };
        self.end(opener).map(|()| ExprKind::Tagcase(Box::new(Tagcase { name, subject, arms, otherwise })))
    }

    pub(super) fn for_loop(&mut self) -> Option<ExprKind> {
        let opener = self.advance();
        let kind = if self.eat(Kind::Initial) { self.iteration() } else { self.nested(Self::product) }?;
        self.end(opener).map(|()| kind)
    }

    fn iteration(&mut self) -> Option<ExprKind> {
        let initial = self.definitions(&[Kind::While, Kind::Until, Kind::Repeat])?;
        let is_tested_first = self.peek() != Kind::Repeat;
        let before = if is_tested_first { Some(self.test(TESTS, "`while`, `until` or `repeat`")?) } else { None };
        self.expect(Kind::Repeat)?;
        let body = self.definitions(&[Kind::While, Kind::Until, Kind::Returns])?;
        let test = before.or_else(|| self.test(TESTS, "`while` or `until`"))?;
        let clauses = self.clauses()?;
        Some(ExprKind::Iteration(Box::new(Iteration { initial, test, is_tested_first, body, clauses })))
    }

    fn test(&mut self, [plain, negated]: [Kind; 2], wanted: &str) -> Option<Test> {
        let is_negated = self.eat(negated);
        if !is_negated && !self.eat(plain) {
            return self.unexpected(wanted);
        }
        Some(Test { is_negated, condition: self.expression()? })
    }

    fn product(&mut self) -> Option<ExprKind> {
        let mut ranges = vec![self.range()?];
        let is_dotted = self.peek() == Kind::Dot;
        while self.eat(if is_dotted { Kind::Dot } else { Kind::Cross }) {
            ranges.push(self.range()?);
        }
        if matches!(self.peek(), Kind::Dot | Kind::Cross) {
            let error = Diagnostic::error(self.token(0).span, "one loop cannot have both `dot` and `cross`");
            return self.fail(error.help("nest one loop in another"));
        }
        let body = if self.peek() == Kind::Returns { Vec::new() } else { self.definitions(&[Kind::Returns])? };
        let clauses = self.clauses()?;
        Some(ExprKind::Product(Box::new(Product { is_dotted, ranges, body, clauses })))
    }

    fn range(&mut self) -> Option<Range> {
        let name = self.name()?;
        self.expect(Kind::In)?;
        let over = self.expressions()?;
        let indices = if self.eat(Kind::At) { self.names()? } else { Vec::new() };
        self.descend(indices.len().max(1))?;
        Some(Range { name, over, indices })
    }

    fn clauses(&mut self) -> Option<Vec<Clause>> {
        self.expect(Kind::Returns)?;
        let mut clauses = vec![self.clause()?];
        while matches!(self.peek(), Kind::Old | Kind::Value | Kind::Array | Kind::Stream) {
            clauses.push(self.clause()?);
        }
        if matches!(self.peek(), Kind::Comma | Kind::Semicolon) {
            return self.fail(self.complaint("`end for`").help("nothing separates the clauses after `returns`"));
        }
        Some(clauses)
    }

    fn clause(&mut self) -> Option<Clause> {
        let is_old = self.eat(Kind::Old);
        let gathering = match self.peek() {
            _ if self.eat(Kind::Array) => self.expect(Kind::Of).map(|()| Gathering::Array),
            _ if self.eat(Kind::Stream) => self.expect(Kind::Of).map(|()| Gathering::Stream),
            _ if self.eat(Kind::Value) => self.expect(Kind::Of).and_then(|()| self.reduction()),
            _ => self.unexpected("`value of`, `array of` or `stream of`"),
        }?;
        let (value, masks) = (self.expression()?, [Kind::When, Kind::Unless]);
        let mask = if masks.contains(&self.peek()) { Some(self.test(masks, "a mask")?) } else { None };
        Some(Clause { is_old, gathering, value, mask })
    }

    fn reduction(&mut self) -> Option<Gathering> {
        let orders = [(Kind::Left, Order::Left), (Kind::Right, Order::Right), (Kind::Tree, Order::Tree)];
        let written = orders.into_iter().find(|&(word, _)| self.eat(word)).map(|(_, order)| order);
        let order = written.unwrap_or(Order::Left);
        let gathering = match self.peek() {
            Kind::Sum => Gathering::Sum(order),
            Kind::Product => Gathering::Product(order),
            Kind::Least => Gathering::Least,
            Kind::Greatest => Gathering::Greatest,
            Kind::Catenate if order == Order::Right => {
                return self.fail(Diagnostic::error(self.token(0).span, "`right` cannot be used with `catenate`"));
            }
            Kind::Catenate => Gathering::Catenate,
            _ if written.is_some() => return self.unexpected("`sum`, `product`, `least`, `greatest` or `catenate`"),
            _ => return Some(Gathering::Last),
        };
        self.advance();
        Some(gathering)
    }
}
