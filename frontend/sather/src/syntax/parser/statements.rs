//! The statements of serial Sather.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed, TokenKind};
use svm_frontend_base::source::Span;

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::{Block, Branch, Expr, ExprKind, Literal, Parallel, Stmt, StmtKind};

impl<'a> Parser<'a, '_> {
    pub(super) fn block(&mut self) -> Block<'a> {
        self.block_until(|_| false)
    }

    /// Statements up to a keyword that ends them, or to what `is_last` accepts.
    pub(super) fn block_until(&mut self, is_last: fn(&Self) -> bool) -> Block<'a> {
        let is_last = |parser: &Self| match parser.peek() {
            Kind::End | Kind::Else | Kind::Elsif | Kind::When | Kind::Do => true,
            _ => parser.at_element() || is_last(parser),
        };
        self.sequence(is_last, |parser| parser.nested(Self::statement))
    }

    /// Whether a class or one of its elements starts here, which shows that an `end` is missing.
    pub(super) fn at_element(&self) -> bool {
        let next = self.peek_ahead(1);
        match self.peek() {
            Kind::Attr | Kind::Shared | Kind::Const | Kind::Include | Kind::Private | Kind::Readonly | Kind::Stub => {
                next == Kind::Identifier || next == Kind::IteratorName || next.is_reserved_word()
            }
            Kind::Identifier | Kind::IteratorName if matches!(next, Kind::Is | Kind::Colon | Kind::LeftParen) => {
                // A header has only names, types and modes before its `is`.
                const IN_HEADER: [Kind; 15] = {
                    use Kind::*;
                    [
                        Identifier,
                        AbstractName,
                        LeftParen,
                        RightParen,
                        LeftBrace,
                        RightBrace,
                        Comma,
                        Colon,
                        Same,
                        Rout,
                        Iter,
                        ForeignRout,
                        Out,
                        Inout,
                        Once,
                    ]
                };
                const LONGEST_HEADER: usize = 64;
                let after =
                    (1..LONGEST_HEADER).map(|ahead| self.peek_ahead(ahead)).find(|kind| !IN_HEADER.contains(kind));
                matches!(after, Some(Kind::Is | Kind::Pre | Kind::Post))
                    && self.starts_line()
                    && self.follows_semicolon()
            }
            _ => self.at_class(),
        }
    }

    fn follows_semicolon(&self) -> bool {
        self.bytes(self.previous_span()) == b";"
    }

    fn statement(&mut self) -> Parsed<Stmt<'a>> {
        let start = self.span();
        let kind = match (self.peek(), self.peek_ahead(1)) {
            (Kind::Identifier, Kind::Comma | Kind::Colon | Kind::Declare) => self.declaration()?,
            (word, Kind::Comma | Kind::Colon | Kind::Declare) if word.is_reserved_word() => {
                return self.expected_name();
            }
            (Kind::If | Kind::Case | Kind::Typecase | Kind::Protect | Kind::Loop, _) => self.compound_statement()?,
            (Kind::While, _) => StmtKind::While(self.keyword_argument()?),
            (Kind::Until, _) => StmtKind::Until(self.keyword_argument()?),
            _ if self.accept(Kind::Break) => StmtKind::Break,
            _ if self.accept(Kind::Quit) => StmtKind::Quit,
            _ if self.accept(Kind::Return) => StmtKind::Return(self.optional_expression()?),
            _ if self.accept(Kind::Yield) => StmtKind::Yield(self.optional_expression()?),
            _ if self.accept(Kind::Raise) => StmtKind::Raise(self.boxed_expression()?),
            _ if self.accept(Kind::Assert) => StmtKind::Assert(self.boxed_expression()?),
            _ => match self.parallel_statement()? {
                Some(statement) => StmtKind::Parallel(self.arena.alloc(statement)),
                None => self.expression_statement()?,
            },
        };
        Ok(Stmt { kind, span: self.span_from(start) })
    }

    fn optional_expression(&mut self) -> Parsed<Option<&'a Expr<'a>>> {
        let is_absent = matches!(self.peek(), Kind::Semicolon | Kind::End | Kind::Else | Kind::Elsif | Kind::When);
        (!is_absent && !self.at_guard()).then(|| self.boxed_expression()).transpose()
    }

    fn declaration(&mut self) -> Parsed<StmtKind<'a>> {
        let names = self.list(Self::identifier)?;
        let ty = if self.peek() == Kind::Declare {
            None
        } else {
            self.expect(Kind::Colon)?;
            (self.peek() != Kind::Assign).then(|| self.boxed_type()).transpose()?
        };
        match (names, ty) {
            (_, Some(ty)) if self.peek() != Kind::Assign => Ok(StmtKind::Declare(names, ty)),
            (&[name], _) => {
                self.advance();
                Ok(StmtKind::Define(name, ty, self.boxed_expression()?))
            }
            _ => self.fail(Diagnostic::error(self.span(), "only one variable at a time can be given a value")),
        }
    }

    fn expression_statement(&mut self) -> Parsed<StmtKind<'a>> {
        let first = self.boxed_expression()?;
        Ok(if self.accept(Kind::Assign) {
            StmtKind::Assign(first, self.boxed_expression()?)
        } else if self.accept(Kind::Attach) {
            StmtKind::Parallel(self.arena.alloc(Parallel::Attach(first, self.boxed_expression()?)))
        } else {
            StmtKind::Expr(first)
        })
    }

    fn compound_statement(&mut self) -> Parsed<StmtKind<'a>> {
        let (keyword, opening) = (self.peek(), self.advance());
        let kind = match keyword {
            Kind::If => {
                let mut branches = vec![self.conditional_branch()];
                while self.accept(Kind::Elsif) {
                    branches.push(self.conditional_branch());
                }
                StmtKind::If(self.arena.alloc_slice_copy(&branches), self.otherwise())
            }
            Kind::Case => {
                let subject = self.boxed_expression()?;
                StmtKind::Case(subject, self.branches(Kind::When, Self::expressions), self.otherwise())
            }
            Kind::Typecase => {
                if self.peek() != Kind::Identifier || matches!(self.peek_ahead(1), Kind::Dot | Kind::LeftBracket) {
                    let error = Diagnostic::error(self.span(), "`typecase` needs a local variable or an argument");
                    return self.fail(error.help("assign the value to a local variable first"));
                }
                StmtKind::Typecase(self.take_name(), self.branches(Kind::When, Self::ty), self.otherwise())
            }
            Kind::Protect => {
                let body = self.block();
                StmtKind::Protect(body, self.branches(Kind::When, |parser| parser.list(Self::ty)), self.otherwise())
            }
            _ => StmtKind::Loop(self.block()),
        };
        self.end(opening);
        Ok(kind)
    }

    /// A faulty condition counts as `true`, so that an editor can still look into the statements.
    fn conditional_branch(&mut self) -> Branch<'a, &'a Expr<'a>> {
        let stand_in = Expr { kind: ExprKind::Literal(Literal::Bool(true)), span: self.previous_span(), height: 1 };
        let (test, body) = self.branch(Self::boxed_expression);
        Branch { test: test.unwrap_or_else(|| self.arena.alloc(stand_in)), body }
    }

    /// `test then statements`. The statements are still parsed after an error in the test.
    fn branch<T>(&mut self, test: impl FnOnce(&mut Self) -> Parsed<T>) -> (Option<T>, Block<'a>) {
        let keyword = self.previous_span();
        let test = test(self).and_then(|test| self.then_after(keyword).map(|()| test));
        if test.is_err() {
            use Kind::{Case, Else, Elsif, End, EndOfFile, If, Loop, Semicolon, Then, When};
            while !matches!(self.peek(), Then | Semicolon | End | Else | Elsif | When | If | Case | Loop | EndOfFile) {
                self.advance();
            }
            self.accept(Then);
        }
        (test.ok(), self.block())
    }

    pub(super) fn then(&mut self) -> Parsed<()> {
        self.then_after(self.previous_span())
    }

    fn then_after(&mut self, keyword: Span) -> Parsed<()> {
        if self.peek() == Kind::Assign {
            return self.fail(self.unexpected("`then`").help("equality is written `=`"));
        }
        self.open_block(Kind::Then, keyword)
    }

    fn branches<T: Copy>(&mut self, keyword: Kind, test: impl Fn(&mut Self) -> Parsed<T>) -> &'a [Branch<'a, T>] {
        let mut branches = Vec::new();
        while self.accept(keyword) {
            let (test, body) = self.branch(&test);
            branches.extend(test.map(|test| Branch { test, body }));
        }
        self.arena.alloc_slice_copy(&branches)
    }

    pub(super) fn otherwise(&mut self) -> Option<Block<'a>> {
        self.accept(Kind::Else).then(|| {
            self.notice_else_if();
            self.block()
        })
    }
}
